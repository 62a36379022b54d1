import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { VIEW_NAMES } from "../views/scene.ts";
import type { Action, Binding, Controls, DialogName, FooterHint } from "./binding.ts";

const on = (keys: string, run: Action["run"]): Action => ({ keys: keys.split(" "), run });
const opens = (key: string, dialog: DialogName): Action[] => [on(key, (controls) => controls.openDialog(dialog))];

const hint =
  (rank: number, keys: string, does: string, isUseful = (_: ScreenState) => true) =>
  (state: ScreenState): FooterHint | null =>
    isUseful(state) ? { keys, does, rank } : null;

const isRewound = ({ session, player }: ScreenState): boolean => session.isLive && !player.isAtLiveEdge;

function toStart({ state: { player } }: Controls): Refusal {
  const { timeline, isSeeking } = player;
  if (player.isPaused && player.time === timeline.startTime && !isSeeking) return "This is the start.";
  player.toStart();
  return null;
}

function toEnd({ state: { player, session } }: Controls): Refusal {
  if (player.isAtLiveEdge) return "This is the live edge.";
  const isAtEnd = !session.isLive && session.progress === null && player.cursor.position === player.timeline.edge;
  player.toEnd();
  return isAtEnd ? "This is the end." : null;
}

function toggleBookmark({ state: { player, status, zone, session } }: Controls): void {
  const isSet = player.toggleBookmark();
  session.visit?.setBookmark(player.time, isSet);
  status.show("news", `Bookmark ${isSet ? "set" : "removed"} at ${zone.clock(player.time)}.`);
}

function nextBookmark({ state: { player, status } }: Controls): Refusal {
  if (player.nextBookmark() !== null) return "There is no bookmark yet. m sets one.";
  const number = player.bookmarks.filter((time) => time <= player.time).length;
  status.show("news", `Bookmark ${Math.max(1, number)} of ${player.bookmarks.length}.`);
  return null;
}

const addMarket: Action["run"] = ({ state, openDialog }) =>
  state.session.addMarket ? openDialog("market") : "Markets can be added to a live feed only.";

const listMarkets: Action["run"] = ({ state, openDialog }) =>
  state.session.removeMarket ? openDialog("markets") : "Markets can be removed from a live feed only.";

/** Every key of the screen. Dispatch, the footer, the help and `docs/keys.md` are all made from this. */
export const KEY_TABLE: readonly Binding[] = [
  {
    group: "Time",
    actions: [on("space", ({ state }) => state.player.togglePause())],
    does: "play or pause",
    more: "A live view freezes, while recording, strategies and alerts go on.",
    hint: ({ player }) => ({ keys: "space", does: player.isPaused ? "play" : "pause", rank: 2 }),
  },
  {
    group: "Time",
    actions: [on("left h", ({ state }) => state.stepBars(-1)), on("right l", ({ state }) => state.stepBars(1))],
    does: "a bar back, ahead",
    more: "Every step pauses.",
    hint: (state) => ({
      keys: state.theme.ascii ? "h l" : "←→",
      does: state.crosshair !== null ? "point" : state.player.isAtLiveEdge ? "rewind" : "bar",
      rank: 3,
    }),
  },
  {
    group: "Time",
    actions: [on("H", ({ state }) => state.stepBars(-10)), on("L", ({ state }) => state.stepBars(10))],
    does: "ten bars back, ahead",
  },
  {
    group: "Time",
    actions: [on(",", ({ state }) => state.player.stepEvents(-1)), on(".", ({ state }) => state.player.stepEvents(1))],
    does: "an event back, ahead",
    more: "An event is a trade, a change of the book or a candle.",
    hint: hint(14, ",.", "event", ({ player }) => player.isPaused),
  },
  {
    group: "Time",
    actions: [
      on("n", ({ state }) => state.player.stepToMarker(1)),
      on("N", ({ state }) => state.player.stepToMarker(-1)),
    ],
    does: "next, previous signal",
    more: "It stops at alerts too. A signal repeated on successive bars is one stop.",
    hint: ({ player }) => ({ keys: player.isAtLiveEdge ? "N" : "n N", does: "signal", rank: 5 }),
  },
  {
    group: "Time",
    actions: opens("g", "go-to"),
    does: "go to a time",
    more: "A time of day or a date in the screen's zone, ISO 8601, an epoch, or a distance such as `-5m`.",
    hint: hint(9, "g", "go to"),
  },
  {
    group: "Time",
    actions: [on("home 0", toStart), on("end $", toEnd)],
    does: "start; end or live",
    hint: hint(1, "End", "live", isRewound),
  },
  {
    group: "Time",
    actions: [
      on("+ =", ({ state }) => state.player.changeSpeed(1)),
      on("-", ({ state }) => state.player.changeSpeed(-1)),
    ],
    does: "faster, slower",
    more: "From 0.1× to as fast as it can.",
    hint: hint(8, "+-", "speed", ({ player }) => !player.isAtLiveEdge),
  },
  { group: "Time", actions: [on("r", ({ state }) => state.player.toggleReverse())], does: "play in reverse" },
  {
    group: "Time",
    actions: [on("m", toggleBookmark), on("'", nextBookmark)],
    does: "bookmark; go to next",
    more: "Setting one again removes it. Bookmarks last until you quit, or with `attach` for good.",
  },
  {
    group: "Look",
    actions: VIEW_NAMES.map((view, index) => on(`${index + 1}`, ({ state }) => state.showView(view))),
    label: `1-${VIEW_NAMES.length}`,
    does: "choose a view",
    more: `In order: ${VIEW_NAMES.join(", ")}.`,
    hint: hint(4, `1-${VIEW_NAMES.length}`, "views"),
  },
  {
    group: "Look",
    actions: [
      on("[", ({ state }) => state.changeTimeframe("shorter")),
      on("]", ({ state }) => state.changeTimeframe("longer")),
    ],
    does: "shorter, longer bars",
    more: "It changes the chart's timeframe. Strategies keep their own.",
    hint: hint(7, "[ ]", "timeframe"),
  },
  {
    group: "Look",
    actions: [on("z", ({ state }) => state.regroup("coarser")), on("Z", ({ state }) => state.regroup("finer"))],
    does: "coarser, finer prices",
    more: "A row holds 1, 2, 5, 10 ticks and so on. Each view and instrument keeps its own.",
    hint: hint(11, "z Z", "group"),
  },
  { group: "Look", actions: [on("*", ({ state }) => state.ungroup())], does: "automatic grouping" },
  {
    group: "Look",
    actions: [on("x", ({ state }) => state.toggleCrosshair())],
    does: "crosshair on, off",
    more: "It shows a bar's values, and the keys that step by bars move it.",
    hint: ({ crosshair }) =>
      crosshair === null ? { keys: "x", does: "crosshair", rank: 12 } : { keys: "x", does: "crosshair off", rank: 1 },
  },
  {
    group: "Look",
    actions: [on("o", ({ state }) => state.cycleObiStyle())],
    does: "OBI: line, candles, raw",
  },
  {
    group: "Look",
    actions: [
      on("tab down", ({ state }) => state.player.focusNext(1)),
      on("shift+tab up", ({ state }) => state.player.focusNext(-1)),
    ],
    does: "next, previous market",
    hint: hint(6, "Tab", "market", ({ session }) => session.timelines.length > 1),
  },
  {
    group: "Set up",
    actions: [on("/", addMarket), on("M", listMarkets)],
    does: "add; remove a market",
    more: "Adding searches the venues as you type. Live feeds only.",
    hint: hint(16, "/", "add market", ({ session }) => session.addMarket !== undefined),
  },
  {
    group: "Set up",
    actions: opens("i", "indicators"),
    does: "indicators",
    more: "Add, change, hide or remove them.",
    hint: hint(10, "i", "indicators"),
  },
  {
    group: "Set up",
    actions: opens("s", "strategies"),
    does: "strategies",
    more: "A built-in or your own file. A new one runs over the past too.",
    hint: hint(13, "s", "strategies"),
  },
  { group: "Set up", actions: opens("a", "alerts"), does: "alerts", hint: hint(15, "a", "alerts") },
  {
    group: "Set up",
    actions: opens("e", "export"),
    does: "export what is on screen",
    more: "The frame's text and its bars go to new files.",
  },
  {
    group: "Set up",
    actions: opens("w", "save"),
    does: "save the set-up",
    more: "The chart, timeframe, strategies and alerts go to your configuration.",
  },
  { group: "Program", actions: opens("?", "help"), does: "help", hint: hint(0, "?", "help") },
  {
    group: "Program",
    actions: [on("q", (controls) => controls.quit())],
    does: "quit",
    more: "A background monitor keeps running.",
    hint: ({ session }) => ({ keys: "q", does: session.visit ? "detach" : "quit", rank: 6 }),
  },
  {
    group: "Program",
    actions: [on("ctrl+c", (controls) => controls.quit())],
    does: "quit from anywhere",
    isEverywhere: true,
  },
  {
    group: "Program",
    actions: [on("ctrl+z", (controls) => controls.suspend())],
    does: "suspend; fg returns",
    more: "The feed of `live` stops with it, and that of `attach` does not.",
    isEverywhere: true,
  },
  { group: "Program", actions: [on("ctrl+l", (controls) => controls.redraw())], does: "redraw", isEverywhere: true },
];
