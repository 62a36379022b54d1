import { Command } from "commander";
import { type ReplayFlags, ReplaySession } from "../../app/session/replay-session.ts";
import { isoTime, type Moment, parseMoment, resolveMoment } from "../../core/time.ts";
import { UserError } from "../../core/user-error.ts";
import { snapshotJson } from "../../export/snapshot-json.ts";
import { Cursor } from "../../history/cursor.ts";
import { printNotice } from "../../io/print-notice.ts";
import { ProgressBar } from "../../io/progress-bar.ts";
import { chartTimeframe } from "../chart-timeframe.ts";
import { addAlertOption } from "../options/alert-options.ts";
import { addChartOptions, type ChartFlags, resolveSettings } from "../options/config-options.ts";
import { levelsOption } from "../options/levels-option.ts";
import { addLookOptions, type LookFlags, lookOptions, parseSize } from "../options/screen-options.ts";
import { addSourceOptions } from "../options/source-options.ts";
import { addTraderOptions } from "../options/trader-options.ts";

interface SnapshotFlags extends ReplayFlags, ChartFlags, LookFlags {
  readonly at?: Moment;
  readonly size: string;
  readonly json?: boolean;
  readonly levels: number;
}

/** JSON needs nothing after its moment. A frame's scrubber shows the end of the source. */
async function readFarEnough(session: ReplaySession, { at, json }: SnapshotFlags): Promise<void> {
  const bar = new ProgressBar("Reading");
  const isPassed = (): boolean => {
    const [{ startTime, endTime }] = session.timelines;
    return at !== undefined && endTime > resolveMoment(at, startTime);
  };
  try {
    await session.until(() => {
      bar.update(session.progress ?? 1);
      return session.progress === null || (json === true && isPassed());
    });
  } finally {
    bar.clear();
  }
}

function cursorAt({ timelines, progress }: ReplaySession, at: Moment | undefined): Cursor {
  const [timeline] = timelines;
  const time = at ? resolveMoment(at, timeline.startTime, progress === null ? timeline.endTime : Infinity) : Infinity;
  const cursor = new Cursor(timeline, timeline.positionAt(time));
  if (cursor.time > time)
    throw new UserError(`There is no data by ${isoTime(time)}. It starts at ${isoTime(cursor.time)}.`);
  if (at && time > timeline.endTime)
    printNotice(`The data ends at ${isoTime(timeline.endTime)}. This is its last state.`);
  return cursor;
}

async function snapshot(paths: string[], flags: SnapshotFlags): Promise<void> {
  const size = parseSize(flags.size);
  const settings = await resolveSettings(flags);
  const session = new ReplaySession(flags, settings);
  try {
    await session.open(paths);
    const timeframe = chartTimeframe(flags, settings, session.timelines[0].market.candleTimeframe);
    const look = lookOptions(flags, { chart: settings.chart, timeframe });
    await readFarEnough(session, flags);
    const cursor = cursorAt(session, flags.at);
    if (session.timelines.length > 1 && flags.view !== "watchlist") {
      const names = session.timelines.map(({ instrument }) => instrument.name);
      printNotice(`This is ${names[0]}. For another, add --instrument: ${names.slice(1).join(", ")}.`);
    }
    if (flags.json) {
      process.stdout.write(`${JSON.stringify(snapshotJson(cursor, settings, timeframe, flags.levels))}\n`);
    } else {
      const { renderFrame } = await import("../../tui/app/render-frame.ts");
      process.stdout.write(`${await renderFrame(session, look, size, flags.at ?? null)}\n`);
    }
  } finally {
    session.takeUnheard().forEach(printNotice);
    await session.close();
  }
}

export const command = new Command("snapshot")
  .description("print the state at one moment, as a frame of the screen or as JSON")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .option("--at <time>", "ISO 8601, a date, a time of day or epoch time (default: the end)", parseMoment)
  .option("--size <size>", "of the frame, in columns and rows", "120x40")
  .option("--json", "print the book, order flow, indicators and signals as JSON")
  .addOption(levelsOption("the JSON"))
  .addHelpText(
    "after",
    `
Examples:
  tapedeck snapshot day.tape --at 14:30 --view heatmap --size 160x48
  tapedeck snapshot day.db --at 2024-08-08T23:55:00Z --levels 5 --json`,
  )
  .action(snapshot);

for (const addOptions of [addChartOptions, addTraderOptions, addAlertOption, addLookOptions, addSourceOptions]) {
  addOptions(command);
}
