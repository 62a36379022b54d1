import { Command } from "commander";
import { importSource } from "../../app/import.ts";
import { addSourceOptions } from "../options.ts";

export const command = new Command("import")
  .description("turn any source into a tape, which is smaller and opens at once")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .requiredOption("--out <file>", "the tape to write")
  .option("--force", "replace a file that exists")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck import BTC-USDT-24-08-08.db --out day.tape
  tapedeck import data/ --instrument BTC-USDT --from 2024-08-01 --to 2024-08-07 --out week.tape
  tapedeck import frames.ndjson.gz --venue okx --out capture.tape`,
  )
  .action(importSource);

addSourceOptions(command);
