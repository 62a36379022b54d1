import { Command } from "commander";
import { takeInventory } from "../../app/inventory.ts";
import { openFiles, reportSkipped, type SourceOptions } from "../../app/sources.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { reportText } from "../info-text.ts";
import { addBarOptions, addSourceOptions } from "../options.ts";

async function describeSource(
  paths: string[],
  flags: SourceOptions & MarketOptions & { json?: boolean },
): Promise<void> {
  const source = await openFiles(paths, flags);
  const report = await takeInventory(source, flags);
  process.stdout.write(
    flags.json ? `${JSON.stringify(report, null, 2)}\n` : reportText(report, process.stdout.columns),
  );
  // On a terminal the text has just said it.
  if (flags.json || !process.stdout.isTTY) reportSkipped(source);
}

export const command = new Command("info")
  .description("say what a source holds, how it was read, and what was skipped and why")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .option("--json", "print it as JSON")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck info day.tape
  tapedeck info candles.csv --source-tz Europe/Berlin
  tapedeck info data/ --instrument BTC-USDT --from 2024-08-08 --to 2024-08-09 --json`,
  )
  .action(describeSource);

// It makes no bars, but its summary is of the same OBI and CVD.
const { options } = addBarOptions(new Command());
for (const option of options)
  if (option.long === "--obi-depth" || option.long === "--cvd-reset") command.addOption(option);
addSourceOptions(command);
