// `tapedeck clip`: a clip of a recorded source.
import { contentsOf } from "../core/instrument.ts";
import type { Note } from "../core/notes.ts";
import { isoTime, type Moment, parseMoment, resolveEnd, resolveMoment } from "../core/time.ts";
import { MINUTE } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { counted } from "../core/wording.ts";
import type { Timeline } from "../history/timeline.ts";
import { checkOverwrite } from "../io/atomic-file.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";
import { readClips, saveClip } from "./clip.ts";
import { openNotes } from "./notes.ts";
import { Replay, type ReplayOptions } from "./replay.ts";
import type { Settings } from "./settings.ts";
import { orDataPath } from "./sources.ts";

const AROUND_THE_MOMENT = MINUTE;
const CANDLES_AROUND = 100;

export interface ClipOptions extends ReplayOptions {
  readonly out?: string;
  readonly force?: boolean;
  readonly at?: Moment;
  readonly note?: string;
}

/** `to` is included here, unlike in the flag. */
function timesOf(options: ClipOptions, timelines: readonly Timeline[]): { from: number; to: number; at: number } {
  const start = Math.min(...timelines.map(({ startTime }) => startTime));
  const end = Math.max(...timelines.map(({ endTime }) => endTime));
  // The flags go by a candle's start, and a timeline by its end.
  const shift = timelines.every(({ instrument }) => contentsOf(instrument).candles !== null) ? 1 : 0;
  const from = options.from === undefined ? null : resolveMoment(parseMoment(options.from), start, end) + shift;
  const at = options.at ? resolveMoment(options.at, from ?? start, end) : null;
  const to = options.to === undefined ? null : resolveEnd(parseMoment(options.to), from ?? start) - 1 + shift;
  const around = shift ? CANDLES_AROUND * (contentsOf(timelines[0].instrument).candles ?? 0) : AROUND_THE_MOMENT;
  const times = {
    from: Math.max(start, from ?? (at === null ? start : at - around)),
    to: Math.min(end, to ?? (at === null ? end : at + around)),
  };
  if (from !== null && to !== null && to < from) throw new UserError("--to must come after --from.");
  if (times.to < times.from) {
    throw new UserError(`There is no data at that time. The source runs from ${isoTime(start)} to ${isoTime(end)}.`);
  }
  if (at !== null && (at < times.from - shift || at > times.to)) {
    throw new UserError(`--at lies outside the clip, which runs from ${isoTime(times.from)} to ${isoTime(times.to)}.`);
  }
  return { ...times, at: at ?? times.from };
}

/** `look` is what the clip opens in, in the keys of the configuration file. */
export async function clipSource(
  paths: readonly string[],
  options: ClipOptions,
  settings: Settings,
  look: Readonly<Record<string, unknown>>,
): Promise<void> {
  if ((options.from ?? options.to ?? options.at) === undefined) {
    throw new UserError("Say what to clip, with --at TIME for a minute on each side of it, or --from and --to.");
  }
  const replay = new Replay({ ...options, from: undefined, to: undefined, strategy: ["none"], alert: [] }, settings);
  const { timelines } = replay;
  const bar = new ProgressBar("Reading");
  try {
    await replay.open(paths);
    const rules = { force: options.force, sources: replay.files };
    if (options.out) checkOverwrite(options.out, rules);
    await timelines.until(() => {
      bar.update(replay.progress ?? 1);
      return replay.progress === null;
    });
    bar.clear();
    const { shown } = timelines;
    const { from, to, at } = timesOf(options, shown);
    const kept = openNotes([...orDataPath(paths), ...replay.files], printNotice, readClips(replay.files).notes).all;
    const typed: Note[] = options.note === undefined ? [] : [{ instrument: null, time: at, text: options.note }];
    const view = { instrument: shown[0].instrument.name, time: at, settings: look };
    const saved = await saveClip({ timelines: shown, from, to, view, notes: [...kept, ...typed] }, options.out, rules);
    const simulated = shown.some(({ instrument }) => instrument.simulated) ? " (simulated)" : "";
    const contents = `${counted(saved.events, "event")}${simulated} and ${counted(saved.notes, "note")}`;
    printNotice(`Wrote ${contents} to ${saved.path}. It opens at ${isoTime(at)}.`);
  } finally {
    bar.clear();
    timelines.drainUnheard().forEach(printNotice);
    await replay.close();
  }
}
