import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { seededRandom } from "../../src/core/random.ts";
import { barStart, HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { hasCandle } from "../../src/engine/flow/bar.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { Player } from "../../src/history/player.ts";
import { candle, status, T0 } from "../support/events.ts";
import { assertNear } from "../support/near.ts";
import { asPerpetual } from "../support/perpetual-events.ts";
import { readBars } from "../support/pipelines.ts";
import { cursorAt, timelineOf, traderOf } from "../support/timelines.ts";
import { allKnownAt, INDICATORS } from "./all-known.ts";

const SPAN = 25 * MINUTE;
const TRADER = { strategies: ["random:timeframe=5s", "bbrs:timeframe=5s", "orderflow"], alerts: ["obi > 0.1 for 2s"] };
const TIMEFRAMES = [SECOND, 5 * SECOND, MINUTE, 5 * MINUTE];

/** A live feed as they really are: backfill first, trades late and twice, tickers, liquidations and a gap. */
function untidyEvents() {
  const random = seededRandom(5);
  const [first, ...rest] = simulatedEvents({
    seed: 5,
    start: T0 + 20_000,
    duration: SPAN,
    instrument: "TEST",
    bookRate: 3,
    tradeRate: 2,
  });
  const price = first.bids[0];
  const past = (minute, more) =>
    candle(T0 - minute * MINUTE, MINUTE, [price, price + 9, price - 9, price + minute], { backfill: true, ...more });
  const events = [past(3), past(2), past(1), past(0, { time: first.time }), status(first.time, "connected"), first];
  for (const event of asPerpetual(rest, 5)) {
    const chance = event.kind === "trade" ? random() : 1;
    events.push(chance < 0.05 ? { ...event, time: event.time - 3000 } : event);
    if (chance > 0.97 && event.kind === "trade") events.push(event);
  }
  events.splice(-300, 0, status(events.at(-301).time, "gap"));
  return events;
}

const events = untidyEvents();
const whole = timelineOf(events, TRADER);

const move = fc.oneof(
  fc.integer({ min: -4 * MINUTE, max: SPAN + MINUTE }).map((offset) => (player) => player.goTo(T0 + offset)),
  fc
    .integer({ min: -12, max: 12 })
    .filter(Boolean)
    .map((bars) => (player) => player.stepBars(bars, 5 * SECOND)),
  fc
    .integer({ min: -40, max: 40 })
    .filter(Boolean)
    .map((count) => (player) => player.stepEvents(count)),
  fc.nat(50).map((nth) => (player) => player.goTo(player.timeline.traderHistory.markers[nth]?.time ?? T0)),
  fc.nat(20_000).map((elapsed) => (player) => player.toggleReverse() ?? player.tick(elapsed)),
);

test("however the cursor came to a position, it knows what a plain run up to there knows", () => {
  assert.ok(
    whole.traderHistory.markers.length > 20 &&
      whole.market.counts.lateTrades > 20 &&
      events.filter(({ kind }) => kind === "trade").length > whole.market.counts.trades + 20,
  );
  const { sweeps, walls, liquidations, openInterest } = allKnownAt(cursorAt(whole), MINUTE);
  assert.ok(sweeps[1].length > 2 && walls[1].length > 5 && liquidations.length > 5 && openInterest > 0);
  const player = new Player({ timelines: [whole], isLive: false, progress: null });
  const property = fc.property(
    fc.array(move, { minLength: 1, maxLength: 5 }),
    fc.constantFrom(...TIMEFRAMES),
    (moves, timeframe) => {
      for (const makeMove of moves) {
        makeMove(player);
        allKnownAt(player.cursor, timeframe);
      }
      const plain = timelineOf(events.slice(0, player.cursor.position), TRADER);
      assert.deepEqual(allKnownAt(player.cursor, timeframe), allKnownAt(cursorAt(plain), timeframe));
    },
  );
  fc.assert(property, { seed: 7, numRuns: 40 });
});

test("a position is the last whose engine time is at most T", () => {
  for (const time of [T0 + 20_000, T0 + 7 * MINUTE, events[4000].time, events[4000].time - 1]) {
    assert.equal(
      whole.positionAt(time),
      events.findIndex((event) => event.time > time),
    );
  }
});

test("the chart's bars, indicators and footprints are those of a single pass with no history", () => {
  for (const timeframe of TIMEFRAMES) {
    const bars = readBars(events.slice(0, 5000), timeframe).bars.filter(hasCandle);
    const ema = INDICATORS[0].create();
    const averages = bars.map((bar) => ema.update(bar)[0]);

    const cursor = new Cursor(whole, 5000);
    const columns = cursor.columns(timeframe, 5000);
    const values = cursor.indicator(INDICATORS[0], columns);
    const shown = columns.flatMap(({ bar }, i) => (bar && hasCandle(bar) ? { bar, average: values[i][0] } : []));
    assert.deepEqual(
      shown.map(({ average }) => average),
      averages,
    );
    bars.forEach(
      (
        { volume, buyVolume, sellVolume, delta, ofi, liquidations, long_liquidations, short_liquidations, ...exact },
        i,
      ) => {
        assert.deepEqual({ ...shown[i].bar, ...exact }, shown[i].bar);
        assertNear(shown[i].bar.volume, volume);
        assertNear(shown[i].bar.liquidations ?? 0, liquidations ?? 0);
        assertNear(shown[i].bar.ofi ?? 0, ofi ?? 0);
      },
    );
    for (const { start, end, trades } of bars.filter((bar) => bar.start > T0 + 20_000).slice(-20)) {
      assert.equal(cursor.footprint(start, end).trades, trades);
    }
  }
});

test("a rewound live feed stands still while strategies go on at the edge", () => {
  const growing = events.slice(0, 3000);
  const timeline = timelineOf(growing, TRADER);
  const player = new Player({ timelines: [timeline], isLive: true, progress: null });
  player.togglePause();
  const [before, marks] = [allKnownAt(player.cursor, MINUTE), timeline.traderHistory.markers.length];
  growing.push(...events.slice(3000));
  timeline.read();
  assert.deepEqual(allKnownAt(player.cursor, MINUTE), before);
  assert.ok(timeline.traderHistory.markers.length > marks);
  player.toEnd();
  assert.deepEqual(allKnownAt(player.cursor, MINUTE), allKnownAt(cursorAt(whole), MINUTE));
});

test("strategies added later are run over the past in small steps, and give what they would have from the start", () => {
  const timeline = timelineOf(events);
  timeline.setTrader(traderOf(TRADER));
  timeline.read(100);
  assert.ok(timeline.rerunProgress < 0.1);
  assert.deepEqual(cursorAt(timeline).markers(), []);
  while (!timeline.isCaughtUp) timeline.read(100);
  for (const time of [T0 + 9 * MINUTE, Infinity]) {
    assert.deepEqual(allKnownAt(cursorAt(timeline, time), MINUTE), allKnownAt(cursorAt(whole, time), MINUTE));
  }
});

test("a limit on budget spreads the history over frames, and changes none of it", () => {
  const timeline = timelineOf(events, TRADER);
  let frames = 0;
  let known = null;
  do {
    frames++;
    timeline.budget.allow(300);
    known = allKnownAt(cursorAt(timeline), SECOND);
  } while (timeline.budget.isUnfinished);
  assert.ok(frames > 3);
  assert.deepEqual(known, allKnownAt(cursorAt(whole), SECOND));
});

test("when the log is trimmed, the cursor stops at what is left, and bars and warm-up reach further back", () => {
  const timeline = timelineOf(events, TRADER);
  timeline.past.log.first = 3000;
  const oldest = cursorAt(timeline, 0);
  assert.ok(oldest.position >= 3000 && oldest.position < events.length);
  assert.deepEqual(oldest.columns(MINUTE, 99), new Cursor(whole, oldest.position).columns(MINUTE, 99));
  assert.equal(oldest.footprint(barStart(T0, HOUR), T0 + HOUR), null);

  timeline.setTrader(traderOf({ strategies: ["bbrs:timeframe=5s"] }));
  timeline.read();
  const signalsOf = (source) =>
    cursorAt(source)
      .signalsSince(0)
      .filter(({ strategy }) => strategy.startsWith("bbrs"))
      .map(({ time }) => time);
  assert.deepEqual(signalsOf(timeline), signalsOf(whole));
});
