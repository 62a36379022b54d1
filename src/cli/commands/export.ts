import { Command, Option } from "commander";
import { exportSource } from "../../app/export.ts";
import { TABLE_FORMATS } from "../../export/table-formats.ts";
import { TABLES } from "../../export/tables.ts";
import { addChartOptions, addSourceOptions, addTraderOptions, levelsOption } from "../options.ts";

export const command = new Command("export")
  .description("write candles, indicators, signals, trades, sweeps, walls, the book and more as a table")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .addOption(
    new Option("--what <kind>", "the table")
      .choices([...Object.keys(TABLES), "sqlite", "dashboard"])
      .makeOptionMandatory(),
  )
  .option("--out <path>", "the file to write (default: standard output)")
  .addOption(new Option("--format <format>", "(default: by the ending of --out, else csv)").choices(TABLE_FORMATS))
  .option("--force", "replace a file that exists")
  .addOption(levelsOption("the dashboard files"))
  .addHelpText(
    "after",
    `
Examples:
  tapedeck export day.tape --what candles -t 5m --out candles.csv
  tapedeck export candles.csv --what indicators -i rsi:14 -i macd:12:26:9
  tapedeck export candles.csv --what signals -s meta-trend --format json
  tapedeck export day.tape --what walls --wall-size 50
  tapedeck export day.tape --what sqlite --out day.db`,
  )
  .action(exportSource);

for (const addOptions of [addChartOptions, addTraderOptions, addSourceOptions]) addOptions(command);
