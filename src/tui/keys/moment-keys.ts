import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import type { Action, Controls } from "./action.ts";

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
    name: "next-moment",
    keys: "n",
    does: "next signal",
    more: "It stops at alerts too. A signal repeated on successive bars is one stop.",
    hint: { rank: 5, does: "signal", with: "previous-moment" },
    run: ({ state }) => state.player.stepToMarker(1),
  },
  { name: "previous-moment", keys: "N", does: "previous signal", run: ({ state }) => state.player.stepToMarker(-1) },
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
    hint: { rank: 4, does: "clip", when: ({ player, selection }) => player.isPaused || selection !== null },
    run: ({ openDialog }) => openDialog("clip"),
  },
];
