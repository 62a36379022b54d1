// A clip is a small tape that opens at its moment, in its view, with its notes.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isKeyframe, type MarketEvent } from "../core/events.ts";
import type { Note, OpeningView } from "../core/notes.ts";
import { isoTime } from "../core/time.ts";
import { UserError } from "../core/user-error.ts";
import { fileStem } from "../export/export-screen.ts";
import { isPlainTape } from "../feeds/files/formats.ts";
import { mergeByTime } from "../feeds/files/merge.ts";
import type { Timeline } from "../history/timeline.ts";
import { type OverwriteRules, writeAtomically } from "../io/atomic-file.ts";
import { DAY_FILE } from "../tape/daily-tapes.ts";
import { TapeReader } from "../tape/tape-reader.ts";
import { writeTape } from "./import.ts";

// Not `.tape`, or a clip that is saved among recordings would be read as a part of their folder.
const ENDING = ".clip";
const EVENTS_AT_ONCE = 2000;

export interface Clip {
  readonly timelines: readonly Timeline[];
  /** Both ends are included. */
  readonly from: number;
  readonly to: number;
  readonly view: OpeningView;
  /** Those of other times and markets are left out. */
  readonly notes: readonly Note[];
}

interface Stretch {
  readonly timeline: Timeline;
  readonly start: number;
  readonly end: number;
  /** What the market had gathered before the stretch. */
  readonly opening: readonly MarketEvent[];
}

function stretchOf(timeline: Timeline, { from, to }: Clip): Stretch {
  const { past, instrument } = timeline;
  const [start, end] = [past.positionAt(from - 1), past.positionAt(to)];
  const market = timeline.marketAt(start);
  const book = market.book.keyframe(instrument.name, Math.max(from, market.time));
  return {
    timeline,
    start,
    end,
    opening: [...(market.perp?.keyframes(instrument.name) ?? []), ...(book ? [book] : [])],
  };
}

async function* eventsOf({ timeline, start, end, opening }: Stretch): AsyncGenerator<readonly MarketEvent[]> {
  yield opening;
  for (let at = start; at < end; at += EVENTS_AT_ONCE) {
    const events: MarketEvent[] = [];
    timeline.past.scan(at, Math.min(end, at + EVENTS_AT_ONCE), (event) => events.push(event) > 0);
    yield events;
    // A live feed goes on meanwhile.
    await nextTurn();
  }
}

function freeName({ instrument, time }: OpeningView): string {
  return `${fileStem(instrument, time, (stem) => existsSync(stem + ENDING))}${ENDING}`;
}

export interface SavedClip {
  readonly path: string;
  readonly events: number;
  readonly notes: number;
}

/** Without a path, it gets a new name in the current folder. */
export async function saveClip(clip: Clip, out?: string, rules: OverwriteRules = {}): Promise<SavedClip> {
  const stretches = clip.timelines.map((timeline) => stretchOf(timeline, clip)).filter(({ start, end }) => end > start);
  if (stretches.length === 0) {
    throw new UserError(`Nothing happened from ${isoTime(clip.from)} to ${isoTime(clip.to)}, so there is no clip.`);
  }
  const instruments = new Map(stretches.map(({ timeline: { instrument } }) => [instrument.name, instrument]));
  const notes = clip.notes.filter(
    ({ instrument, time }) =>
      time >= clip.from && time <= clip.to && (instrument === null || instruments.has(instrument)),
  );
  const view = { ...clip.view, time: Math.min(clip.to, Math.max(clip.from, clip.view.time)) };
  const runs = stretches.map((stretch) => ({ earliest: -Infinity, open: () => eventsOf(stretch) }));
  const path = out ?? freeName(view);
  let events = 0;
  await writeAtomically(path, rules, (draft) =>
    writeTape(draft, instruments, async (append, extras) => {
      for await (const batch of mergeByTime(runs)) {
        append(batch);
        events += batch.filter((event) => !isKeyframe(event)).length;
      }
      for (const note of notes) extras.addNote(note);
      extras.setOpeningView(view);
    }),
  );
  return { path, events, notes: notes.length };
}

/** The notes inside those of the files that are clips, and where the source opens if it is one clip. */
export function readClips(files: readonly string[]): { notes: Note[]; view: OpeningView | null } {
  const found = files.flatMap((path) => {
    let reader: TapeReader | undefined;
    try {
      if (DAY_FILE.test(basename(path)) || !isPlainTape(path)) return [];
      reader = TapeReader.open(path);
      return { notes: reader.extras.notes(), view: reader.extras.openingView() };
    } catch {
      // Reading its events says what is wrong with it.
      return [];
    } finally {
      reader?.close();
    }
  });
  return { notes: found.flatMap(({ notes }) => notes), view: files.length === 1 ? (found[0]?.view ?? null) : null };
}
