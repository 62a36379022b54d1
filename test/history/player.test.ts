import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { Player } from "../../src/history/player.ts";
import { candle, T0, trade } from "../support/events.ts";
import { timelineOf } from "../support/timelines.ts";

/** A trade at each of these seconds, priced at 100 plus the second. */
const tradesAt = (seconds) => seconds.map((second) => trade(T0 + second * SECOND, 100 + second));
const everySecond = (count) => tradesAt(Array.from({ length: count }, (_, second) => second));
const playerOf = (timelines, rest = {}) => new Player({ timelines, isLive: false, progress: null, ...rest });
const secondOf = (player) => (player.time - T0) / SECOND;

test("it plays at its speed in either direction, and pauses at each end", () => {
  const player = playerOf([timelineOf(everySecond(100))]);
  player.tick(2500);
  assert.deepEqual([secondOf(player), player.cursor.market.lastPrice], [2.5, 102]);
  player.changeSpeed(1);
  player.tick(10_000);
  assert.equal(secondOf(player), 22.5);
  player.toggleReverse();
  player.tick(1000);
  assert.equal(secondOf(player), 20.5);
  player.tick(HOUR);
  assert.deepEqual([secondOf(player), player.isPaused], [0, true]);
  player.togglePause();
  player.tick(HOUR);
  assert.deepEqual([secondOf(player), player.isPaused], [99, true]);
  assert.match(player.togglePause(), /the end/);
});

test("steps land on bar boundaries and pass over a stretch with no event", () => {
  const player = playerOf([timelineOf(tradesAt([3, 12, 25, 3605, 3615]))]);
  const seconds = [1, 1, 1, 1, 1, -1, -1, -10].map((bars) => {
    player.stepBars(bars, 10 * SECOND);
    return secondOf(player);
  });
  assert.deepEqual(seconds, [20, 30, 3610, 3615, 3615, 3610, 3600, 20]);
});

test("a move that can do nothing says why", () => {
  const player = playerOf([timelineOf(everySecond(3))]);
  assert.match(player.stepEvents(-1), /the start/);
  assert.match(player.focusNext(), /only one/);
  assert.match(playerOf([timelineOf(everySecond(3))], { isLive: true }).stepBars(1, MINUTE), /live edge/);
});

test("an alert shows from where it became known, and not one event before", () => {
  const player = playerOf([timelineOf(everySecond(60), { alerts: ["price > 129.5"] })]);
  player.pauseAt(player.timeline.traderHistory.markers[0].position);
  assert.deepEqual([secondOf(player), player.cursor.markers().length], [30, 1]);
  player.stepEvents(-1);
  assert.equal(player.cursor.markers().length, 0);
});

test("a time that has not been read yet is gone to when it has", () => {
  const events = everySecond(10);
  const source = { timelines: [timelineOf(events)], isLive: false, progress: 0.1 };
  const player = new Player(source);
  player.goTo(T0 + 50 * SECOND);
  assert.deepEqual([secondOf(player), player.isSeeking], [9, true]);
  events.push(...everySecond(100).slice(10));
  source.timelines[0].read();
  player.tick(1000);
  assert.deepEqual([secondOf(player), player.isSeeking], [50, false]);
});

test("playing up to a live edge stays there", () => {
  const events = everySecond(10);
  const timeline = timelineOf(events);
  const player = playerOf([timeline], { isLive: true });
  player.stepEvents(-3);
  player.togglePause();
  player.tick(5000);
  events.push(...tradesAt([20]));
  timeline.read();
  assert.deepEqual([player.isAtLiveEdge, secondOf(player)], [true, 20]);
});

test("other instruments are shown at the same time, and not before they begin", () => {
  const player = playerOf([timelineOf(everySecond(60)), timelineOf(tradesAt([20, 30, 40]))]);
  assert.equal(player.cursors.length, 1);
  player.goTo(T0 + 35 * SECOND);
  assert.deepEqual(
    player.cursors.map((cursor) => cursor.market.lastPrice),
    [135, 130],
  );
  player.focusNext();
  assert.deepEqual([secondOf(player), player.cursor.market.lastPrice], [35, 130]);
});

test("a file of candles opens with bars behind it, and plays about one a second", () => {
  const hours = Array.from({ length: 500 }, (_, hour) => candle(T0 + hour * HOUR, HOUR, [1, 1, 1, 1]));
  const player = playerOf([timelineOf(hours)]);
  player.openForViewing(HOUR);
  const opening = player.cursor.position;
  assert.ok(opening > 50);
  player.tick(3000);
  assert.equal(player.cursor.position, opening + 3);
});
