// Candles that come after the live events must give the bars that they would have given, had they come first.
import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../src/core/random.ts";
import { DAY, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { parseAlert } from "../../src/engine/alerts/parse-alert.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { candle, clock, snapshot, status, T0, trade } from "../support/events.ts";
import { timelineOf } from "../support/timelines.ts";
import { runTrader, testStrategy } from "../support/trader.ts";

const awaiting = (time) => ({ ...clock(time), awaitsBackfill: true });
const backfilled = (start, price, rest) =>
  candle(start, MINUTE, [price, price, price, price, 64], { backfill: true, ...rest });

/** One run's events in both orders. It may follow an earlier run, and midnight falls somewhere in it. */
function bothOrders(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const ticks = (from, to) => {
    const events = [];
    for (let time = from; time < to; time += 1 + below(3000)) {
      const book = snapshot(time, [[99, 1 + below(5)]], [[101, 1]]);
      events.push(below(3) ? trade(time, 90 + below(20), 1 + below(4), below(2) ? "buy" : "sell") : book);
    }
    return events;
  };
  const start = T0 + DAY - below(10) * MINUTE;
  const earlier = below(2) ? [...ticks(start, start + 20 * SECOND), status(start + 20 * SECOND, "lost")] : [];
  const cut = start + 4 * MINUTE + 1 + below(MINUTE - 1);
  const buyVolume = below(2) ? 40 : null;
  const candles = [0, 1, 2, 3, 4].map((n) =>
    backfilled(start + n * MINUTE, 80 + n, { buyVolume, time: Math.min(cut, start + (n + 1) * MINUTE) }),
  );
  const end = cut + below(3 * MINUTE);
  const held = [status(cut, "connected"), ...ticks(cut, end)];
  const after = [clock(end), ...ticks(end, end + 2 * MINUTE)];
  return {
    first: [...earlier, ...candles, ...held, ...after],
    late: [...earlier, awaiting(cut), ...held, ...candles, ...after],
    cut,
  };
}

function viewOf(timeline, position = timeline.edge) {
  const cursor = new Cursor(timeline, position);
  const columns = [SECOND, MINUTE, 5 * MINUTE].map((timeframe) => cursor.columns(timeframe, 1000));
  const footprints = columns[1].map(({ start, end }) => cursor.footprint(start, end)?.trades);
  return { columns, footprints, cvd: cursor.market.cvd, price: cursor.market.lastPrice };
}

test("bars, CVD, footprints and the price end up as if the candles had come first", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const { first, late } = bothOrders(seed);
    const market = { cvdReset: seed % 2 ? "day" : "never" };
    const [got, wanted] = [late, first].map((events) => viewOf(timelineOf(events, { market })));
    // A footprint is only given for a bar that the log has from its start.
    for (const view of [got, wanted]) view.footprints = view.footprints.slice(1);
    assert.deepEqual(got, wanted, `seed ${seed}`);
  }
});

test("a rewind into the wait shows what was known then", () => {
  for (let seed = 1; seed <= 10; seed++) {
    const { late } = bothOrders(seed);
    const whole = timelineOf(late);
    for (let position = late.length; position > 1; position -= 13) {
      assert.deepEqual(viewOf(whole, position), viewOf(timelineOf(late.slice(0, position))), `${seed} at ${position}`);
    }
  }
});

const LATE = [
  trade(T0, 100),
  status(T0, "lost"),
  awaiting(T0 + 2 * MINUTE),
  trade(T0 + 2 * MINUTE, 110),
  trade(T0 + 3 * MINUTE, 111),
  trade(T0 + 4 * MINUTE + 10 * SECOND, 112),
  backfilled(T0 + MINUTE, 50),
  clock(T0 + 4 * MINUTE + 10 * SECOND),
  trade(T0 + 4 * MINUTE + 20 * SECOND, 113),
  trade(T0 + 5 * MINUTE, 114),
];

test("alerts on the price ring during the wait, those on indicators and CVD after it, and none for a candle", () => {
  const rules = ["price > 105", "price < 60", "price > sma:1", "cvd > 1.5", "price > 99 for 3m"];
  const { alerts } = runTrader(LATE, { alerts: rules.map((text) => parseAlert(text)) });
  assert.deepEqual(
    alerts.map(({ rule, time }) => `${rule} at ${(time - T0) / SECOND}`),
    ["price > 105 at 120", "price > sma:1 at 250", "cvd > 1.5 at 250", "price > 99 for 3m at 300"],
  );
});

test("a strategy gets every bar in order, and those that had to wait as backfill", () => {
  const strategy = testStrategy({ create: () => ({ onBar: () => ({ action: "entry", reason: "always" }) }) });
  const { signals } = runTrader(LATE, { strategies: [strategy] });
  assert.deepEqual(
    signals.map(({ price, backfill }) => `${price}${backfill ? " backfill" : ""}`),
    ["100 backfill", "50 backfill", "110 backfill", "111 backfill", "113"],
  );
});
