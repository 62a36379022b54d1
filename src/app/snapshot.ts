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

const NAMES_LISTED = 20;

export interface SnapshotOptions extends ReplayOptions {
  readonly at?: Moment;
  readonly json?: boolean;
  readonly format?: "text" | "svg";
  readonly levels: number;
}

/** JSON needs nothing after its moment. A frame's scrubber shows the end of the source. */
async function readFarEnough(replay: Replay, { at, json }: SnapshotOptions): Promise<void> {
  const bar = new ProgressBar("Reading");
  const isPassed = (): boolean => {
    const [timeline] = replay.timelines.shown;
    const time = at ? resolveMoment(at, timeline.startTime) : Infinity;
    return timeline.endTime > time && timeline.traderPosition >= timeline.positionAt(time);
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
  const replay = new Replay(options, settings, frame.look.view === "watchlist" ? undefined : 1);
  const { timelines } = replay;
  try {
    await replay.open(paths);
    const { timeframe } = replay;
    await readFarEnough(replay, options);
    const cursor = cursorAt(replay, options.at);
    const [name, ...others] = replay.names;
    if (others.length > 0 && !options.merge && frame.look.view !== "watchlist") {
      const more = others.length > NAMES_LISTED ? ` and ${others.length - NAMES_LISTED} more` : "";
      printNotice(
        `This is ${name}. For another, add --instrument: ${others.slice(0, NAMES_LISTED).join(", ")}${more}.`,
      );
    }
    const { userIndicators } = timelines;
    const json = (): object => snapshotJson(cursor, reportedIndicators(settings), timeframe, options.levels);
    if (options.json) return JSON.stringify(await userIndicators.whenKnown(json));
    const { renderFrame } = await import("../tui/app/render-frame.ts");
    const session = sessionOf(timelines, replay.source);
    return await userIndicators.whenKnown(() =>
      renderFrame(session, { ...frame.look, timeframe }, frame.size, options.at ?? null, options.format),
    );
  } finally {
    timelines.drainUnheard().forEach(printNotice);
    await replay.close();
  }
}
