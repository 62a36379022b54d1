import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { FEATURES, findFeature } from "../../../src/engine/flow/features.ts";
import { Pipeline } from "../../../src/engine/pipeline.ts";
import {
  candle,
  clock,
  delta,
  keyframe,
  liquidation,
  snapshot,
  status,
  T0,
  ticker,
  trade,
} from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { readBars, runPipeline } from "../../support/pipelines.ts";

const book = snapshot(
  T0,
  [
    [99, 3],
    [98, 5],
    [97, 12],
  ],
  [
    [101, 1],
    [102, 4],
    [103, 5],
  ],
);
const column = (events, name, timeframe = MINUTE) => readBars(events, timeframe).bars.map(findFeature(name).ofBar);

function pipelineOf(instrument, events) {
  const pipeline = new Pipeline({ name: "TEST", ...instrument }).observe({ timeframes: [MINUTE] });
  for (const event of events) pipeline.apply(event);
  return pipeline;
}

test("a bar has the book as of its last trusted update, and the market says the same of that moment", () => {
  const pipeline = runPipeline([book], [{ timeframes: [MINUTE], obiDepths: [2] }], { notional: 305 });
  const vamp = (305 / (3 + 8 / 98) + 305 / 3) / 2;
  const right = { mid: 100, microprice: 100.5, spread: 2, obi_1: 0.5, obi_2: 3 / 13, obi_10: 1 / 3, obi: 1 / 3, vamp };
  for (const [name, value] of Object.entries(right)) assertNear(findFeature(name).now(pipeline.market), value);
  pipeline.apply(delta(T0 + 1, [[101, 9]], []));
  for (const [name, value] of Object.entries(right)) {
    assertNear(findFeature(name).ofBar(pipeline.openBars(MINUTE)[0]), value);
    assert.equal(findFeature(name).now(pipeline.market), null);
  }
});

test("each feature but OBI is a field of the same name on a strategy's bar, and no other name is one", () => {
  const [bar] = readBars([book, trade(T0, 100)], MINUTE).bars;
  for (const { name, ofBar } of FEATURES) if (name !== "obi") assert.equal(bar[name], ofBar(bar), name);
  assert.deepEqual(["obi_0", "obi_", "obi_1.5", "constructor"].map(findFeature), Array(4).fill(undefined));
});

test("OFI sums what joins and leaves the best prices, and the first update of a trusted book adds nothing", () => {
  const events = [
    book,
    delta(T0 + 1000, [[99, 7]], []),
    delta(T0 + 2000, [[100, 2]], []),
    delta(T0 + 3000, [], [[101, 0]]),
    delta(T0 + 4000, [[100, 0]], [[101, 6]]),
    delta(T0 + 5000, [[98, 50]], []),
    status(T0 + 6000, "gap"),
    { ...book, time: T0 + 7000 },
  ];
  assert.deepEqual(column(events, "ofi", SECOND), [0, 4, 2, 1, -8, 0, 0]);
  assert.deepEqual(column(events, "ofi"), [-1]);
});

test("volatility is the deviation of the mid's moves between the ends of the last sixty seconds", () => {
  const midAt = (second, mid) => snapshot(T0 + second * SECOND, [[mid - 1, 1]], [[mid + 1, 1]]);
  const events = [midAt(0, 100), midAt(1, 900), midAt(1.5, 103), midAt(5, 102), midAt(6, 106), midAt(7, 500)];
  // The moves are 3, −1 and 4. The second that has not ended does not count.
  assertNear(column(events, "volatility")[0], Math.sqrt(7));
  assert.equal(column([...events, midAt(67, 500)], "volatility")[1], null);
});

test("a bar has a perpetual's values from before its end, though later ones come before it closes", () => {
  const events = [
    ticker(T0, { openInterest: 100, fundingRate: 0.0001 }),
    ticker(T0 + 30_000, { openInterest: 104, markPrice: 101, indexPrice: 100 }),
    ticker(T0 + MINUTE, { openInterest: 90, fundingRate: -0.0002 }),
    trade(T0 + 2 * MINUTE, 100),
  ];
  assert.deepEqual(column(events, "open_interest"), [104, 90, 90]);
  assert.deepEqual(column(events, "oi_change"), [4, -14, 0]);
  assert.deepEqual(column(events, "funding"), [0.0001, -0.0002, -0.0002]);
  assertNear(column(events, "basis")[2], 0.01);
  assert.deepEqual(column([trade(T0, 100)], "open_interest"), [null]);
});

test("backfilled tickers reach the candles of their time, and leave newer live values alone", () => {
  const start = T0 + 3 * MINUTE;
  const past = (minute, openInterest) => ticker(T0 + minute * MINUTE, { openInterest, backfill: true });
  const { bars, market } = readBars(
    [
      { ...clock(start), awaitsBackfill: true },
      ticker(start, { openInterest: 50 }),
      past(0, 10),
      past(2, 30),
      ...[0, 1, 2].map((minute) => candle(T0 + minute * MINUTE, MINUTE, [1, 1, 1, 1], { backfill: true })),
      clock(start + 1),
    ],
    MINUTE,
  );
  assert.deepEqual(
    bars.map((bar) => bar.open_interest),
    [10, 10, 30, 50],
  );
  assert.deepEqual([market.perp.value("openInterest"), market.perp.timeOf("openInterest")], [50, start]);
});

test("candles take their funding from a file of rates, and their other columns from their own", () => {
  const hour = (nth, extras) => candle(T0 + nth * HOUR, HOUR, [1, 1, 1, 1], { extras });
  const events = [hour(0, { a: 1, b: 2 }), ticker(T0 + 1.5 * HOUR, { fundingRate: 0.001 }), hour(1, { a: 3 }), hour(2)];
  assert.deepEqual(column(events, "funding", HOUR), [null, 0.001, 0.001]);
  assert.deepEqual(
    readBars(events, 2 * HOUR).bars.map(({ extras }) => extras),
    [{ a: 3, b: 2 }, {}],
  );
});

test("liquidations are summed by side, add no volume, and are 0 only where there is a feed of them", () => {
  const events = [
    trade(T0, 100),
    liquidation(T0 + MINUTE, 100, 2, "sell"),
    liquidation(T0 + MINUTE + 5000, 100, 3, "buy"),
    trade(T0 + 2 * MINUTE, 100),
  ];
  assert.deepEqual(column(events, "long_liquidations").slice(1), [2, 0]);
  assert.deepEqual(column(events, "short_liquidations").slice(1), [3, 0]);
  assert.deepEqual([column(events, "liquidations")[1], readBars(events, MINUTE).market.cvd], [5, 2]);
  const quiet = (liquidations) =>
    pipelineOf({ perpetual: { liquidations } }, [events[0]]).openBars(MINUTE)[0].liquidations;
  assert.deepEqual(["all", "sample", "none"].map(quiet), [0, 0, null]);
});

test("a value that has stopped coming is stale, and then unknown to an alert", () => {
  const news = { openInterest: 5, markPrice: 1, fundingRate: 0.001, nextFundingTime: T0 + HOUR };
  const { market } = pipelineOf({ perpetual: { liquidations: "none", openInterestStaleAfter: 30_000 } }, [
    ticker(T0, news),
    clock(T0 + 31_000),
  ]);
  const staleAt = (age) =>
    ["openInterest", "markPrice", "fundingRate"].filter((field) => market.perp.isStale(field, T0 + age));
  assert.deepEqual(
    [30_000, 31_000, 2 * MINUTE, 2 * HOUR].map((age) => staleAt(age).length),
    [0, 1, 2, 3],
  );
  assert.deepEqual([market.perp.value("openInterest"), findFeature("open_interest").now(market)], [5, null]);
});

test("a merged market may be crossed: OBI and walls go on, it has no mid, and its candles follow the merged price", () => {
  const merged = { members: { names: ["a", "b"], quotes: ["USDT"] } };
  const crossed = snapshot(T0, [[102, 3]], [[101, 1]]);
  const pipeline = pipelineOf(merged, [
    crossed,
    { ...trade(T0, 102), mergedPrice: 101.5 },
    { ...clock(T0), leftOut: ["b"] },
  ]);
  const [{ market }, [bar]] = [pipeline, pipeline.openBars(MINUTE)];
  assert.deepEqual([market.book.status, market.obi, market.leftOut, market.lastPrice], ["ok", 0.5, ["b"], 101.5]);
  assert.deepEqual([bar.mid, bar.microprice, bar.vamp, bar.spread, bar.close], [null, null, null, -1, 101.5]);
  pipeline.apply(delta(T0 + 1, [[100, 900]], []));
  pipeline.apply(
    keyframe(
      T0 + 2,
      [
        [102, 3],
        [90, 1],
      ],
      [[101, 1]],
    ),
  );
  assert.deepEqual(
    market.walls.open.map(({ outcome }) => outcome),
    ["unknown"],
  );
});
