import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { barStart, DAY, HOUR, MINUTE, WEEK } from "../../../../src/core/timeframe.ts";
import { coinbase } from "../../../../src/feeds/venues/adapters/coinbase.ts";
import { kraken } from "../../../../src/feeds/venues/adapters/kraken.ts";
import { okx } from "../../../../src/feeds/venues/adapters/okx.ts";
import { planBackfill } from "../../../../src/feeds/venues/backfill/plan.ts";
import { T0 } from "../../../support/events.ts";

const CUT = T0 + 18 * HOUR + 7 * MINUTE + 30_000;
const spans = ({ stretches }) => stretches.map(({ interval, from, to }) => [interval, from - T0, to - T0]);

test("the run gets finer as each need begins, on a boundary of the coarser candles", () => {
  const needs = [
    { timeframe: MINUTE, bars: 30 },
    { timeframe: DAY, bars: 2 },
    { timeframe: 30 * MINUTE, bars: 4 },
  ];
  assert.deepEqual(spans(planBackfill(needs, okx.candles, CUT, null)), [
    ["1Dutc", -2 * DAY, 0],
    ["15m", 0, 17.5 * HOUR],
    ["1m", 17.5 * HOUR, 18 * HOUR + 8 * MINUTE],
  ]);
});

test("where a venue keeps too few fine candles to reach that boundary, a length in between does", () => {
  const plan = planBackfill(
    [
      { timeframe: MINUTE, bars: 30 },
      { timeframe: DAY, bars: 2 },
    ],
    kraken.candles,
    CUT,
    null,
  );
  assert.deepEqual(
    spans(plan).map(([interval]) => interval),
    ["1440", "5", "1"],
  );
  assert.deepEqual(plan.short, []);
});

test("after an outage only its span is fetched, and no candle serves a need of seconds", () => {
  const needs = [{ timeframe: HOUR, bars: 100 }];
  assert.deepEqual(spans(planBackfill(needs, okx.candles, CUT, CUT - 2 * MINUTE)), [
    ["1m", 18 * HOUR + 5 * MINUTE, 18 * HOUR + 8 * MINUTE],
  ]);
  assert.deepEqual(spans(planBackfill([{ timeframe: 5000, bars: 100 }], okx.candles, CUT, null)), []);
});

test("any plan is one run up to the cut, of candles that exist, and gives each need its bars or says not", () => {
  const timeframe = fc.constantFrom(MINUTE, 3 * MINUTE, 5 * MINUTE, 45 * MINUTE, HOUR, 4 * HOUR, 6 * HOUR, DAY, WEEK);
  const needs = fc.array(fc.record({ timeframe, bars: fc.integer({ min: 0, max: 1500 }) }), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(needs, fc.nat(WEEK), fc.constantFrom(okx, kraken, coinbase), (wanted, offset, venue) => {
    const cut = T0 + offset;
    const { stretches, short, most } = planBackfill(wanted, venue.candles, cut, null);
    stretches.forEach(({ timeframe: length, from, to }, index) => {
      assert.ok(from < to && from % length === 0 && to % length === 0 && from > cut - most * length);
      const next = stretches[index + 1];
      assert.ok(next ? next.from === to && next.timeframe < length && to <= cut : to - length <= cut && cut < to);
    });
    for (const need of short.length === 0 ? wanted : []) {
      const from = barStart(cut, need.timeframe) - need.bars * need.timeframe;
      assert.ok(stretches[0].from <= from);
      assert.ok(stretches.every(({ to, timeframe: length }) => to <= from || need.timeframe % length === 0));
    }
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});
