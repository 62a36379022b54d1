import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE } from "../../src/core/timeframe.ts";
import { parseAlert } from "../../src/engine/alerts/parse-alert.ts";
import { parseStrategy } from "../../src/engine/strategies/catalogue.ts";
import { Trader } from "../../src/engine/trader.ts";
import { snapshot, status, T0, trade } from "../support/events.ts";
import { runPipeline } from "../support/pipelines.ts";
import { runTrader, testStrategy } from "../support/trader.ts";

const book = snapshot(T0, [[99, 3]], [[101, 1]]);
const minuteTrades = (prices) => prices.map((price, minute) => trade(T0 + minute * MINUTE + 30_000, price));

test("an alert's indicator counts the bar that the feed began inside, as the chart and the export do", () => {
  const events = [status(T0 + 20_000, "connected"), ...minuteTrades([10, 20, 30])];
  const { alerts } = runTrader(events, { alerts: [parseAlert("sma:2 > 0")] });
  assert.deepEqual(
    alerts.map(({ time, value }) => [time, value]),
    [[T0 + 2 * MINUTE + 30_000, 15]],
  );
});

const ATTEMPTS = {
  applyDelta: (seen) => seen.applyDelta([[99, 500]], [], 0),
  applySnapshot: (seen) => seen.applySnapshot([], [], 0),
  "a side's update": (seen) => seen.bids.update(Float64Array.of(99, 500)),
  "a side's truncate": (seen) => seen.side("ask").truncate(0),
  "a side's own array": (seen) => seen.bids.pairs.fill(7),
  "a new side": (seen) => Object.assign(seen, { bids: seen.asks }),
};

for (const [name, attempt] of Object.entries(ATTEMPTS)) {
  test(`a strategy cannot change the market's book by ${name}`, () => {
    const meddler = testStrategy({ create: () => ({ onBar: (_, seen) => void (seen && attempt(seen)) }) });
    const { pipeline, notices } = runTrader([book, ...minuteTrades([100, 100])], { strategies: [meddler] });
    assert.equal(pipeline.market.obi, 0.5);
    assert.match(notices[0].message, /was rebuilt after an error/);
  });
}

test("a strategy's book answers every query as the market's does", () => {
  const answers = (of) => [
    of.toObject(),
    of.mid,
    of.microprice,
    of.vamp(50),
    of.cumulative("bid", 0),
    of.bids.volume(),
  ];
  const seen = [];
  const reader = testStrategy({
    create: () => ({ onBar: (_, given) => void seen.push(...answers(given)) }),
  });
  const { pipeline } = runTrader([book, ...minuteTrades([100, 100])], { strategies: [reader] });
  assert.deepEqual(seen, answers(pipeline.market.book.levels));
});

test("what a user's strategy does to a bar or a trade reaches nothing else", () => {
  const spoil = (thing) => {
    for (const part of [thing.obi ?? {}, thing]) Object.assign(part, { close: 0, price: 0 });
  };
  const meddler = { ...testStrategy({ create: () => ({ onBar: spoil, onTrade: spoil }) }), file: "./mine.ts" };
  const bars = [];
  const { market } = runPipeline(
    [book, ...minuteTrades([100, 101])],
    [new Trader({ strategies: [meddler] }, {}), { onEvent: (_, closed) => bars.push(...closed) }],
  );
  assert.deepEqual([bars[0].close, bars[0].obi.close, market.recentTrades()[0].price], [100, 0.5, 101]);
});

test("a combined signal does not depend on the bars that other observers want", () => {
  const events = Array.from({ length: 600 }, (_, second) => trade(T0 + second * 1000, 100 + Math.sin(second / 9)));
  const reportsBeside = (...others) => {
    const reports = [];
    const strategies = ["random:timeframe=10s", "meta-trend:timeframe=10s"].map((text) => parseStrategy(text));
    const trader = new Trader({ strategies, combine: { name: "any" } }, { strategy: (report) => reports.push(report) });
    runPipeline(events, [...others, trader]);
    return reports;
  };
  assert.ok(reportsBeside().length > 150);
  assert.deepEqual(reportsBeside({ timeframes: [1000, 7000] }), reportsBeside());
});
