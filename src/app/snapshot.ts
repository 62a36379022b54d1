import { isoTime, type Moment, resolveMoment } from "../core/time.ts";
import { UserError } from "../core/user-error.ts";
import { snapshotJson } from "../export/snapshot-json.ts";
import { Cursor } from "../history/cursor.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";
import type { Size } from "../render/draw/surface.ts";
import type { LookOptions } from "../tui/app/options.ts";
import { Replay, type ReplayOptions } from "./replay.ts";
import { sessionOf } from "./screen.ts";
import { reportedIndicators, type Settings } from "./settings.ts";

export interface SnapshotOptions extends ReplayOptions {
  readonly at?: Moment;
  readonly json?: boolean;
  readonly levels: number;
}

/** JSON needs nothing after its moment. A frame's scrubber shows the end of the source. */
async function readFarEnough(replay: Replay, { at, json }: SnapshotOptions): Promise<void> {
  const bar = new ProgressBar("Reading");
  const isPassed = (): boolean => {
    const [{ startTime, endTime }] = replay.timelines.shown;
    return at !== undefined && endTime > resolveMoment(at, startTime);
  };
  try {
    await replay.timelines.until(() => {
      bar.update(replay.progress ?? 1);
      return replay.progress === null || (json === true && isPassed());
    });
  } finally {
    bar.clear();
  }
}

function cursorAt({ timelines, progress }: Replay, at: Moment | undefined): Cursor {
  const [timeline] = timelines.shown;
  const time = at ? resolveMoment(at, timeline.startTime, progress === null ? timeline.endTime : Infinity) : Infinity;
  const cursor = new Cursor(timeline, timeline.positionAt(time));
  if (cursor.time > time)
    throw new UserError(`There is no data by ${isoTime(time)}. It starts at ${isoTime(cursor.time)}.`);
  if (at && time > timeline.endTime)
    printNotice(`The data ends at ${isoTime(timeline.endTime)}. This is its last state.`);
  return cursor;
}

/** The state at one moment, as JSON or as a frame of the screen. */
export async function snapshot(
  paths: readonly string[],
  options: SnapshotOptions,
  settings: Settings,
  frame: { readonly look: LookOptions; readonly size: Size },
): Promise<string> {
  const replay = new Replay(options, settings);
  const { timelines } = replay;
  try {
    await replay.open(paths);
    const { timeframe } = replay;
    await readFarEnough(replay, options);
    const cursor = cursorAt(replay, options.at);
    if (timelines.shown.length > 1 && frame.look.view !== "watchlist") {
      const names = timelines.shown.map(({ instrument }) => instrument.name);
      printNotice(`This is ${names[0]}. For another, add --instrument: ${names.slice(1).join(", ")}.`);
    }
    if (options.json)
      return JSON.stringify(snapshotJson(cursor, reportedIndicators(settings), timeframe, options.levels));
    const { renderFrame } = await import("../tui/app/render-frame.ts");
    const session = sessionOf(timelines, replay.source);
    return await renderFrame(session, { ...frame.look, timeframe }, frame.size, options.at ?? null);
  } finally {
    timelines.drainUnheard().forEach(printNotice);
    await replay.close();
  }
}
