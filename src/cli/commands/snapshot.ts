import { Command, Option } from "commander";
import { resolveSettings } from "../../app/settings.ts";
import { type SnapshotOptions, snapshot } from "../../app/snapshot.ts";
import { parseMoment } from "../../core/time.ts";
import { addAlertOption, addChartOptions, addSourceOptions, addTraderOptions, levelsOption } from "../options.ts";
import { addLookOptions, type LookFlags, lookOptions, parseSize } from "../screen-options.ts";

async function printSnapshot(paths: string[], flags: SnapshotOptions & LookFlags & { size: string }): Promise<void> {
  const size = parseSize(flags.size);
  const settings = await resolveSettings(flags);
  // A picture has all colours, whatever the terminal that it is printed from.
  const look = lookOptions(flags.format === "svg" ? { color: "true", ...flags } : flags, settings);
  process.stdout.write(`${await snapshot(paths, flags, settings, { look, size })}\n`);
}

export const command = new Command("snapshot")
  .description("print the state at one moment, as a frame of the screen or as JSON")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .option("--at <time>", "ISO 8601, a date, a time of day or epoch time (default: the end)", parseMoment)
  .option("--size <size>", "of the frame, in columns and rows", "120x40")
  .addOption(
    new Option("--format <kind>", "of the frame: svg is a coloured picture").choices(["text", "svg"]).conflicts("json"),
  )
  .option("--json", "print the book, order flow, indicators and signals as JSON")
  .addOption(levelsOption("the JSON"))
  .addHelpText(
    "after",
    `
Examples:
  tapedeck snapshot day.tape --at 14:30 --view heatmap --size 160x48
  tapedeck snapshot day.tape --at 14:30 --format svg > frame.svg
  tapedeck snapshot day.db --at 2024-08-08T23:55:00Z --levels 5 --json`,
  )
  .action(printSnapshot);

for (const addOptions of [addChartOptions, addTraderOptions, addAlertOption, addLookOptions, addSourceOptions]) {
  addOptions(command);
}
