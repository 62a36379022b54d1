// `tapedeck clip`: a clip of a recorded source.
import type { Note } from "../core/notes.ts";
import { isoTime, type Moment, parseMoment, resolveEnd, resolveMoment } from "../core/time.ts";
import { MINUTE } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { counted } from "../core/wording.ts";
import { checkOverwrite } from "../io/atomic-file.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";
import { readClips, saveClip } from "./clip.ts";
import { openNotes } from "./notes.ts";
import { Replay, type ReplayOptions } from "./replay.ts";
import type { Settings } from "./settings.ts";
import { orDataPath } from "./sources.ts";

const AROUND_THE_MOMENT = MINUTE;

export interface ClipOptions extends ReplayOptions {
  readonly out?: string;
  readonly force?: boolean;
  readonly at?: Moment;
  readonly note?: string;
}

/** `to` is included here, unlike in the flag. */
function timesOf(options: ClipOptions, start: number, end: number): { from: number; to: number; at: number } {
  const from = options.from === undefined ? null : resolveMoment(parseMoment(options.from), start, end);
  const at = options.at ? resolveMoment(options.at, from ?? start, end) : null;
  const to = options.to === undefined ? null : resolveEnd(parseMoment(options.to), from ?? start) - 1;
  const times = {
    from: Math.max(start, from ?? (at === null ? start : at - AROUND_THE_MOMENT)),
    to: Math.min(end, to ?? (at === null ? end : at + AROUND_THE_MOMENT)),
  };
  if (from !== null && to !== null && to < from) throw new UserError("--to must come after --from.");
  if (times.to < times.from) {
    throw new UserError(`There is no data at that time. The source runs from ${isoTime(start)} to ${isoTime(end)}.`);
  }
  if (at !== null && (at < times.from || at > times.to)) {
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
    const start = Math.min(...shown.map(({ startTime }) => startTime));
    const { from, to, at } = timesOf(options, start, Math.max(...shown.map(({ endTime }) => endTime)));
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
