import { bestPriceChange } from "../../history/best-prices.ts";
import { type Refusal, STILL_READING } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { bestPriceWords, eventWords } from "../app/step-words.ts";
import { usualLeastNotional } from "../panels/trades.ts";
import type { Action, Controls } from "./action.ts";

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

function stepEvent({ player, status }: ScreenState, direction: 1 | -1): Refusal {
  const from = player.cursor.position;
  const refusal = player.stepEvents(direction);
  if (refusal !== null) return refusal;
  const words = eventWords(player.timeline, Math.max(from, player.cursor.position));
  status.show("step", direction > 0 ? words : `back over ${words}`);
  return null;
}

function stepBestPrice({ player, status }: ScreenState, direction: 1 | -1): Refusal {
  const { timeline, cursor } = player;
  if (player.preview) return STILL_READING;
  if (timeline.market.book.status === "syncing") return "Best prices need a book, and this source has none.";
  const position = bestPriceChange(timeline, cursor.position, direction);
  if (position === null) return `The best prices do not change shortly ${direction > 0 ? "after" : "before"} here.`;
  player.pauseAt(position);
  status.show("step", bestPriceWords(timeline, position));
  return null;
}

function stepSweep(state: ScreenState, direction: 1 | -1): Refusal {
  const { timeline, cursor, preview } = state.player;
  if (preview) return STILL_READING;
  if (timeline.market.counts.trades === 0) return "Sweeps need trades, and this source has none.";
  const least = state.pane.look.least_notional ?? usualLeastNotional(cursor);
  const found = timeline.findings.sweepFrom(cursor.position, direction, least);
  if (found === null) return `There is no ${direction > 0 ? "later" : "earlier"} sweep of that size.`;
  const { position, sweep } = found;
  state.goToMoment(timeline, { kind: "sweep", time: sweep.time, position, notional: sweep.notional, record: sweep });
  return null;
}

/** Playing and stepping. */
export const TIME_KEYS: readonly Action[] = [
  {
    name: "play",
    keys: "space",
    does: "play or pause",
    more: "A live view freezes, while recording, strategies and alerts go on.",
    hint: { rank: 2, does: ({ player }) => (player.isPaused ? "play" : "pause") },
    run: ({ state }) => state.player.togglePause(),
  },
  {
    name: "bar-back",
    keys: "left h",
    does: "a bar back",
    more: "Every step pauses.",
    hint: {
      rank: 3,
      with: "bar-ahead",
      does: ({ pane, player }) => (pane.crosshair !== null ? "point" : player.isAtLiveEdge ? "rewind" : "bar"),
    },
    run: ({ state }) => state.stepBars(-1),
  },
  { name: "bar-ahead", keys: "right l", does: "a bar ahead", run: ({ state }) => state.stepBars(1) },
  { name: "ten-back", keys: "H", does: "ten bars back", run: ({ state }) => state.stepBars(-10) },
  { name: "ten-ahead", keys: "L", does: "ten bars ahead", run: ({ state }) => state.stepBars(10) },
  {
    name: "event-back",
    keys: ",",
    does: "an event back",
    more: "An event is a trade, a change of the book or a candle. The step says which it was.",
    hint: { rank: 14, does: "event", with: "event-ahead", when: ({ player }) => player.isPaused },
    run: ({ state }) => stepEvent(state, -1),
  },
  { name: "event-ahead", keys: ".", does: "an event ahead", run: ({ state }) => stepEvent(state, 1) },
  {
    name: "sweep-back",
    keys: "<",
    does: "a sweep back",
    more: "It stops at those that are large enough for Trades.",
    run: ({ state }) => stepSweep(state, -1),
  },
  { name: "sweep-ahead", keys: ">", does: "a sweep ahead", run: ({ state }) => stepSweep(state, 1) },
  { name: "price-back", keys: "(", does: "back to a new best price", run: ({ state }) => stepBestPrice(state, -1) },
  { name: "price-ahead", keys: ")", does: "ahead to a new best price", run: ({ state }) => stepBestPrice(state, 1) },
  {
    name: "go-to",
    keys: "g",
    does: "go to a time",
    more: "A time of day or a date in the screen's zone, ISO 8601, an epoch, or a distance such as `-5m`.",
    hint: { rank: 9, does: "go to" },
    run: ({ openDialog }) => openDialog("go-to"),
  },
  { name: "start", keys: "home 0", does: "the start", run: toStart },
  {
    name: "end",
    keys: "end $",
    does: "the end, or live",
    hint: { rank: 1, does: "live", when: ({ session, player }) => session.isLive && !player.isAtLiveEdge },
    run: toEnd,
  },
  {
    name: "faster",
    keys: "+ =",
    does: "faster",
    more: "From 0.1× to as fast as it can.",
    hint: { rank: 8, does: "speed", with: "slower", when: ({ player }) => !player.isAtLiveEdge },
    run: ({ state }) => state.player.changeSpeed(1),
  },
  { name: "slower", keys: "-", does: "slower", run: ({ state }) => state.player.changeSpeed(-1) },
  { name: "reverse", keys: "r", does: "play in reverse", run: ({ state }) => state.player.toggleReverse() },
];
