import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { parseStrategy } from "../../../src/engine/strategies/catalogue.ts";
import { Trader } from "../../../src/engine/trader.ts";
import { instrumentOf, listingAt, symbolOf } from "../../../src/feeds/simulator/listings.ts";
import { openMarket } from "../../../src/feeds/simulator/market-past.ts";
import { T0 } from "../../support/events.ts";
import { readBars, runPipeline } from "../../support/pipelines.ts";
import { auditMarket } from "./audit.ts";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

for (const index of [0, 1, 3, 4]) {
  const listing = listingAt(index);
  const now = T0 + index * 19_003_777;
  const { past } = openMarket({ listing, instrument: "TEST", seed: index, now, direction: index % 2 ? -1 : 1 });

  const barsOf = (timeframe) => {
    return readBars(past, timeframe).closed;
  };

  test(`${symbolOf(listing)}'s past is a sound market that ends at the moment asked for`, () => {
    auditMarket(past, instrumentOf(listing, "TEST"));
    assert.equal(past.at(-1).time, now);
  });

  test(`${symbolOf(listing)}'s past fills a chart of 250 bars, with no seam between candles and trades`, () => {
    for (const minutes of [1, 3, 5, 15, 60]) {
      const bars = barsOf(minutes * MINUTE).slice(-250);
      assert.equal(bars.at(-1).end - bars[0].start, 250 * minutes * MINUTE);
      assert.ok(bars.every(({ partial, close }) => !partial && close !== null));
      for (let at = 1; at < bars.length; at++) {
        assert.ok(Math.abs(bars[at].open / bars[at - 1].close - 1) < 4 * listing.volatility);
      }
    }
    const volumeOf = (isBackfill) =>
      mean(barsOf(MINUTE).flatMap((bar) => (bar.backfill === isBackfill ? bar.volume : [])));
    assert.ok(Math.abs(Math.log2(volumeOf(false) / volumeOf(true))) < 1.5);
  });

  test(`${symbolOf(listing)}'s last hour and a half has signals of the demo's strategies`, () => {
    const names = ["bbrs", "meta-trend", "orderflow"];
    const signals = [];
    const trader = new Trader(
      { strategies: names.map((name) => parseStrategy(name)) },
      { signal: (signal) => signals.push(signal) },
    );
    runPipeline(past, [trader]);
    const recent = signals.filter(({ time }) => time > now - 1.5 * HOUR).map(({ strategy }) => strategy);
    assert.deepEqual([...new Set(recent)].sort(), names);
  });
}
