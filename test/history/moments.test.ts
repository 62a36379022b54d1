import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { parseIndicator } from "../../src/engine/indicators/catalogue.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { describeMoment, largestMoments, listMoments } from "../../src/history/moments.ts";
import { volumeStrip } from "../../src/history/volume-strip.ts";
import { candleWalk } from "../support/candle-walk.ts";
import { clock, delta, liquidation, snapshot, status, T0, trade } from "../support/events.ts";
import { assertNear } from "../support/near.ts";
import { asPerpetual } from "../support/perpetual-events.ts";
import { runPipeline } from "../support/pipelines.ts";
import { cursorAt, timelineOf } from "../support/timelines.ts";

const START = T0 + HOUR - 6 * MINUTE;
const simulation = { seed: 9, start: START, duration: 12 * MINUTE, instrument: "TEST", bookRate: 2, tradeRate: 10 };
const events = [...asPerpetual(simulatedEvents(simulation), 9)];
const whole = timelineOf(events);

/** From a pipeline with no index. */
function plainlyFound(events) {
  const [sweeps, walls] = [[], []];
  const onEvent = (_, __, { market }) => sweeps.push(...market.sweeps.ended) + walls.push(...market.walls.ended);
  const { market } = runPipeline(events, [{ onEvent }]);
  return { sweeps: [...sweeps, ...market.sweeps.open], walls: [...walls, ...market.walls.open] };
}

const all = plainlyFound(events);
const largest = (sweeps, count) => sweeps.toSorted((a, b) => b.notional - a.notional).slice(0, count);
const recordsOf = (moments, wanted) => moments.filter(({ kind }) => kind === wanted).map(({ record }) => record);

test("a cursor has every sweep, wall and liquidation so far, though the index keeps only large sweeps", () => {
  assert.ok(whole.findings.read(whole.findings.stretchAfter(1)).leftOut > 0);
  for (const position of [events.length, 700, 5000, 4000]) {
    const [cursor, { sweeps, walls }] = [new Cursor(whole, position), plainlyFound(events.slice(0, position))];
    assert.deepEqual(cursor.sweeps({ count: Infinity }), sweeps.toReversed());
    const [leastNotional, since] = [largest(sweeps, 20).at(-1).notional, cursor.time - 3 * MINUTE];
    assert.deepEqual(
      cursor.sweeps({ count: 5, leastNotional, since }),
      sweeps
        .filter(({ time, notional }) => time >= since && notional >= leastNotional)
        .slice(-5)
        .reverse(),
    );
    assert.deepEqual(new Set(cursor.walls(since)), new Set(walls.filter(({ end }) => end === null || end >= since)));
    const forced = events.slice(0, position).filter(({ kind }) => kind === "liquidation");
    assert.deepEqual(
      cursor.liquidations({ count: 999 }),
      forced.map(({ kind, instrument, ...rest }) => rest).reverse(),
    );
  }
});

test("the list has each hour's ten largest sweeps, each at a position that shows it whole", () => {
  const moments = listMoments(whole);
  const hours = [all.sweeps.filter(({ time }) => time < T0 + HOUR), all.sweeps.filter(({ time }) => time >= T0 + HOUR)];
  const right = hours.flatMap((sweeps) => largest(sweeps, 10)).sort((a, b) => a.time - b.time);
  assert.deepEqual(recordsOf(moments, "sweep"), right);
  for (const { kind, record, position } of moments) {
    if (kind !== "sweep") continue;
    assert.deepEqual(
      new Cursor(whole, position)
        .sweeps({ count: 3 })
        .find(({ time, side }) => time === record.time && side === record.side),
      record,
    );
  }
});

test("the list is the same when it is asked for as the edge grows, or spread over frames", () => {
  const growing = events.slice(0, 1);
  const timeline = timelineOf(growing);
  while (growing.length < events.length) {
    growing.push(...events.slice(growing.length, growing.length + 777));
    timeline.read();
    assert.equal(listMoments(timeline), listMoments(timeline));
  }
  assert.deepEqual(listMoments(timeline), listMoments(whole));
  const limited = timelineOf(events);
  do {
    limited.budget.allow(200);
    listMoments(limited);
  } while (limited.budget.isUnfinished);
  assert.ok(limited.budget.refusals > 2);
  assert.deepEqual(listMoments(limited), listMoments(whole));
});

test("the largest of all are exact, however many are asked for", () => {
  for (const count of [3, 900]) {
    const found = largestMoments(whole, [], count, ({ kind }) => kind === "sweep");
    assert.deepEqual(
      found.map(({ notional }) => notional),
      largest(all.sweeps, count).map(({ notional }) => notional),
    );
  }
});

test("stepping by sweep visits each in turn, forwards and back", () => {
  const leastNotional = largest(all.sweeps, 600).at(-1).notional;
  const walk = (from, direction) => {
    const found = whole.findings.sweepFrom(from, direction, leastNotional);
    return found ? [found.sweep, ...walk(found.position, direction)] : [];
  };
  const forwards = walk(0, 1);
  assert.deepEqual(new Set(forwards), new Set(all.sweeps.filter(({ notional }) => notional >= leastNotional)));
  assert.deepEqual(walk(events.length + 1, -1), forwards.toReversed());
});

test("each kind of moment is found, and says what it was", () => {
  const timeline = timelineOf(
    [
      snapshot(
        T0,
        [
          [61_600, 25],
          [61_000, 1],
        ],
        [
          [61_700, 1],
          [61_900, 500],
          [62_000, 1],
        ],
      ),
      trade(T0 + 1000, 61_663, 100, "sell"),
      trade(T0 + 1002, 61_600, 25, "sell"),
      delta(T0 + 1100, [[61_600, 0]], []),
      liquidation(T0 + 2000, 61_500, 4, "sell"),
      delta(T0 + 9000, [], [[61_900, 0]]),
      status(T0 + 20_000, "lost", "the socket closed"),
      clock(T0 + 30_000),
    ],
    { market: { wallSize: 20 }, alerts: ["price < 61650"] },
  );
  const notes = ["TEST", null, "OTHER"].map((instrument, nth) => ({
    instrument,
    time: T0 + 3000 + nth,
    text: `note ${nth}`,
  }));
  assert.deepEqual(
    listMoments(timeline, notes).map((moment) => `${moment.time - T0} ${moment.kind} ${describeMoment(moment)}`),
    [
      "1000 sweep SELL 125 $7.71M 61,663→61,600 ×2",
      "1000 move -0.10% in 1 second 61,663→61,600",
      "1002 alert price < 61650: price 61,600 is below 61,650",
      "1100 wall bid 25 $1.54M at 61,600 eaten after 1.1 seconds, 25 traded",
      "2000 liquidation long 4 $246k liquidated at 61,500",
      "3000 bookmark note 0",
      "3001 bookmark note 1",
      "9000 wall ask 500 $31M at 61,900 pulled after 9 seconds",
      "20000 gap the socket closed",
    ],
  );
});

test("a fall over several seconds is one move, from its top to its bottom", () => {
  const prices = [100, 100, 101, 99, 99, 96, 97, 97, 97, 97];
  const timeline = timelineOf(prices.map((price, second) => trade(T0 + second * SECOND, price)));
  assert.deepEqual(recordsOf(listMoments(timeline), "move")[0], { time: T0 + 2000, end: T0 + 6000, from: 101, to: 96 });
});

test("among candles, the fastest moves are those with the longest bodies", () => {
  const candles = [...candleWalk(3000)];
  const [fastest] = largestMoments(timelineOf(candles), [], 1, () => true);
  const change = ({ open, close }) => Math.abs(close / open - 1);
  assert.equal(fastest.time, candles.toSorted((a, b) => change(b) - change(a))[0].start);
});

test("the strip of volume has each part's trades, and over a long span each block's", () => {
  const volumeIn = (from, to) =>
    events.reduce((sum, { kind, time, size }) => sum + (kind === "trade" && time >= from && time < to ? size : 0), 0);
  for (const width of [10 * SECOND, 2 * MINUTE]) {
    volumeStrip(whole, START, START + 5 * width, 5).forEach((volume, nth) => {
      assertNear(volume, volumeIn(START + nth * width, START + (nth + 1) * width));
    });
  }
  const candles = [...candleWalk(40_000)];
  const strip = volumeStrip(timelineOf(candles), candles[0].start, candles.at(-1).time, 2);
  const firstHalf = candles.slice(0, 20_000).reduce((sum, { volume }) => sum + volume, 0);
  assert.ok(Math.abs(strip[0] / firstHalf - 1) < 0.02);
});

test("a chart's OBI at any depth is that of a plain run's bars", () => {
  for (const depth of [7, 10]) {
    const bars = [];
    const observer = { timeframes: [MINUTE], obiDepths: [depth], onBars: (closed) => bars.push(...closed) };
    bars.push(...runPipeline(events, [observer]).openBars(MINUTE));
    const cursor = cursorAt(whole);
    const values = cursor.indicator(parseIndicator(`obi_${depth}`), cursor.columns(MINUTE, 99));
    assert.deepEqual(
      values.flat(),
      bars.map((bar) => bar[`obi_${depth}`]),
    );
  }
});
