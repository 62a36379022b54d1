import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { MetricRows, MetricSummary } from "../../../src/engine/flow/metric-rows.ts";
import { TradedVolume } from "../../../src/engine/flow/traded-volume.ts";
import { groupVolumes, volumeProfile } from "../../../src/engine/flow/volume-profile.ts";
import { addVolumes, encodeVolumes } from "../../../src/history/index-codec.ts";
import { delta, keyframe, trade } from "../../support/events.ts";
import { runPipeline } from "../../support/pipelines.ts";

function rowsOf(events) {
  const rows = [];
  runPipeline(events, [new MetricRows((row) => rows.push(row))]).end();
  return rows;
}

const EVENTS = [
  keyframe(0, [[99, 1]], [[101, 1]]),
  delta(10, [[99, 3]], []),
  trade(10, 101, 2),
  delta(20, [[101, 1]], []),
  trade(25, 99, 5, "sell"),
  delta(
    30,
    [
      [101, 0],
      [99, 1],
    ],
    [],
  ),
  trade(35, 101, 1),
];

test("a metric row is one trusted update, with the trades up to the next", () => {
  assert.deepEqual(rowsOf(EVENTS), [
    { snapshotId: 1, time: 10, obi: 0.5, cvd: 2, bestBid: 99, bestAsk: 101 },
    { snapshotId: 3, time: 30, obi: 0, cvd: -2, bestBid: 99, bestAsk: 101 },
  ]);
});

test("the summary spans the rows", () => {
  const summary = new MetricSummary();
  assert.equal(summary.figures(), null);
  for (const row of rowsOf(EVENTS)) summary.add(row);
  assert.deepEqual(summary.figures(), {
    ...{ obi_min: 0, obi_max: 0.5, obi_avg: 0.25, cvd_start: 2, cvd_end: -2, cvd_change: -4 },
    ...{ total_snapshots: 2, imbalanced_snapshots: 1 },
  });
});

const volumes = (totals) => new Map(totals.map((total, i) => [100 + i, { buy: total, sell: 0, total }]));

test("the value area grows from the point of control by the heavier neighbour until it holds 70 %", () => {
  // 40, then 20 above, then 15 below, of 100.
  const { pointOfControl, valueAreaLow, valueAreaHigh } = volumeProfile(volumes([10, 15, 40, 20, 5, 10]));
  assert.deepEqual([pointOfControl, valueAreaLow, valueAreaHigh], [102, 101, 103]);
  assert.equal(volumeProfile(new Map()), null);
});

test("volumes of several bars add up under grouped prices", () => {
  const grouped = groupVolumes([volumes([1, 2, 4]), volumes([8])], (price) => price - (price % 2));
  assert.deepEqual(
    [...grouped].map(([price, { total }]) => [price, total]),
    [
      [100, 11],
      [102, 4],
    ],
  );
});

test("traded volume equals a plain sum at each price, also when it is put together from its bytes", () => {
  const fill = fc.tuple(
    fc.integer({ min: 1, max: 400 }),
    fc.integer({ min: 1, max: 9999 }),
    fc.constantFrom("buy", "sell", null),
  );
  const property = fc.property(fc.array(fill, { maxLength: 900, size: "max" }), (fills) => {
    const [volume, copy, right] = [new TradedVolume(), new TradedVolume(), new Map()];
    for (const [cents, lots, side] of fills) {
      volume.addTrade(trade(0, 61_000 + cents / 100, lots / 1e5, side), 0);
      const [buy, sell, total] = right.get(61_000 + cents / 100) ?? [0, 0, 0];
      right.set(61_000 + cents / 100, [
        buy + (side === "buy" ? lots : 0),
        sell + (side === "sell" ? lots : 0),
        total + lots,
      ]);
    }
    addVolumes(copy, encodeVolumes(new Map([4, 5, 6].map((minute) => [minute, volume]))), 5, 6);
    const inCoins = new Map(
      [...right].map(([price, [buy, sell, total]]) => [
        price,
        { buy: buy / 1e5, sell: sell / 1e5, total: total / 1e5 },
      ]),
    );
    for (const each of [volume, copy])
      assert.deepEqual([each.trades, each.byPrice((price) => price)], [fills.length, inCoins]);
  });
  fc.assert(property, { seed: 4, numRuns: 30 });
});
