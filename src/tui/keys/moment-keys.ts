import { listMoments } from "../../history/moments.ts";
import { type Refusal, STILL_READING } from "../../history/player.ts";
import { type MomentFilter, matcherOf, SIGNALS } from "../app/moment-filter.ts";
import type { ScreenState } from "../app/screen-state.ts";
import type { Action, Controls } from "./action.ts";

/** The most that one key may spend on listing moments, in rough microseconds. */
const LISTING_WORK = 300_000;

const filterOf = ({ momentFilter }: ScreenState): MomentFilter => momentFilter ?? { group: SIGNALS, text: "" };

function stepMoment(state: ScreenState, direction: 1 | -1): Refusal {
  const { player, session } = state;
  const { timeline, cursor } = player;
  const filter = filterOf(state);
  if (player.preview) return STILL_READING;
  // Signals and alerts are at hand, and the rest are read from the index.
  player.allowWork(filter.group === SIGNALS ? 0 : LISTING_WORK);
  const moments = listMoments(timeline, session.notes.all);
  if (filter.group !== SIGNALS && player.isUnfinished) return "The moments are still being listed. Press it again.";
  const isWanted = matcherOf(filter);
  const beyond = moments.filter((moment) => direction * (moment.position - cursor.position) > 0 && isWanted(moment));
  // They are listed by when they began, which need not be the order in which they are whole.
  const [nearest] = beyond.sort((a, b) => direction * (a.position - b.position));
  if (nearest) {
    state.goToMoment(timeline, nearest);
    return null;
  }
  const what = `${filter.group.long ?? filter.group.short}${filter.text && ` with "${filter.text}"`}`;
  if (direction < 0) return `There is no earlier ${what}.`;
  return `There is no later ${what}${session.progress === null ? "" : " in what has been read so far"}.`;
}

function toggleBookmark({ state }: Controls): void {
  const { player, status, zone, session, keys } = state;
  const { time } = player;
  const { notes } = session;
  const old = notes.all.find((note) => note.time === time);
  if (old) notes.remove(time);
  else notes.set({ instrument: state.market, time, text: "" });
  const set = `Bookmark set at ${zone.clock(time)}${notes.areKept ? "" : ", until you quit"}. ${keys.label("note")} adds a note.`;
  // Its words are shown once more, in case the key was a slip.
  status.show("news", old ? `Bookmark removed at ${zone.clock(time)}${old.text ? `: ${old.text}` : "."}` : set);
}

/** After the last comes the first. */
function nextBookmark({ state }: Controls): Refusal {
  const { player, status, session, keys } = state;
  const { all } = session.notes;
  const from = Math.max(player.destination, player.sharedTime);
  const note =
    all.find(({ time }) => time > from && (player.isReading || time <= player.timeline.endTime)) ?? all.at(0);
  if (!note) return `There is no bookmark yet. ${keys.label("bookmark")} sets one.`;
  player.goTo(note.time);
  player.isPaused = true;
  status.show("step", `Bookmark ${all.indexOf(note) + 1} of ${all.length}${note.text && `: ${note.text}`}`);
  return null;
}

function mark(end: "in" | "out", state: ScreenState): void {
  const { player, marks, zone, keys } = state;
  const isSet = marks[end] !== player.time;
  state.marks = { ...marks, [end]: isSet ? player.time : undefined };
  const other = end === "in" ? "out" : "in";
  const next = marks[other] === undefined ? `${keys.label(`mark-${other}`)} marks ${other}, and ` : "";
  const done = `Marked ${end} at ${zone.clock(player.time)}. ${next}${keys.label("clip")} saves the clip.`;
  state.status.show("news", isSet ? done : `The mark ${end} is removed.`);
}

/** Finding what happened, and keeping it. */
export const MOMENT_KEYS: readonly Action[] = [
  {
    name: "moments",
    keys: "f",
    does: "find a moment",
    more: "A list of large sweeps, walls eaten and pulled, fast moves, liquidations, gaps, signals, alerts and bookmarks.",
    hint: { rank: 2, does: "find" },
    run: ({ openDialog }) => openDialog("moments"),
  },
  {
    name: "next-moment",
    keys: "n",
    does: "next signal or moment",
    more: "It stops at signals and alerts until you use the list, and then follows the list's filter.",
    hint: { rank: 5, does: (state) => filterOf(state).group.short, with: "previous-moment" },
    run: ({ state }) => stepMoment(state, 1),
  },
  { name: "previous-moment", keys: "N", does: "previous signal or moment", run: ({ state }) => stepMoment(state, -1) },
  {
    name: "bookmark",
    keys: "m",
    does: "bookmark",
    more: "Setting one again removes it. Bookmarks are kept beside the source.",
    run: toggleBookmark,
  },
  {
    name: "note",
    keys: '"',
    does: "bookmark with a note",
    more: "On a bookmark, it changes the note.",
    run: ({ openDialog }) => openDialog("note"),
  },
  { name: "next-bookmark", keys: "'", does: "next bookmark", run: nextBookmark },
  {
    name: "mark-in",
    keys: "I",
    does: "mark a clip's start",
    more: "Marking the same time again removes the mark.",
    run: ({ state }) => mark("in", state),
  },
  { name: "mark-out", keys: "O", does: "mark a clip's end", run: ({ state }) => mark("out", state) },
  {
    name: "clip",
    keys: "c",
    does: "save a clip",
    more: "It holds what is marked, or else 30 seconds on each side of the cursor.",
    hint: {
      rank: 4,
      does: "clip",
      when: ({ player, selection, visited }) => visited?.time === player.time || selection !== null,
    },
    run: ({ openDialog }) => openDialog("clip"),
  },
];
