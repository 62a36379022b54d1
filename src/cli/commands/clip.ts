import { Command, Option } from "commander";
import { type ClipOptions, clipSource } from "../../app/clip-source.ts";
import { resolveSettings } from "../../app/settings.ts";
import { parseMoment } from "../../core/time.ts";
import { formatDuration, parseTimeframe } from "../../core/timeframe.ts";
import { VIEW_NAMES } from "../../tui/views/scene.ts";
import { addSourceOptions } from "../options.ts";

async function clip(paths: string[], flags: ClipOptions & { view?: string }): Promise<void> {
  const look = { view: flags.view, timeframe: flags.timeframe && formatDuration(flags.timeframe) };
  await clipSource(paths, flags, await resolveSettings(flags), look);
}

export const command = new Command("clip")
  .description("save a stretch as a small tape that opens at its moment, with its notes")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .option("--at <time>", "where it opens; without --from and --to, it holds a minute on each side", parseMoment)
  .option("--note <text>", "a note at that moment")
  .addOption(new Option("--view <name>", "the view that it opens in").choices(VIEW_NAMES))
  .option("-t, --timeframe <length>", "of the bars that it opens with", parseTimeframe)
  .option("--out <file>", "the file to write (default: a new name in this folder)")
  .option("--force", "replace a file that exists")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck clip day.tape --at 23:58:22 --view heatmap --note "167 BTC sold at once"
  tapedeck clip tapes/ --instrument BTC-USDT --from 2024-08-08T14:00 --to 2024-08-08T14:30 --out fed.clip`,
  )
  .action(clip);

addSourceOptions(command);
