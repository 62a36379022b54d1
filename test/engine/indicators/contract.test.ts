import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { serialize } from "node:v8";
import { BUILT_IN_INDICATORS, findDefinition, parseIndicator } from "../../../src/engine/indicators/catalogue.ts";
import { FEATURE_INDICATORS } from "../../../src/engine/indicators/feature-indicators.ts";
import { assertNear } from "../../support/near.ts";
import { randomBars } from "../../support/random-bars.ts";
import { REFERENCE } from "./reference.ts";

// Each with the bar at which it must be ready.
const CASES = {
  sma: 20,
  "sma:1": 1,
  "sma:2": 2,
  ema: 20,
  "ema:1": 1,
  rsi: 15,
  "rsi:7:sma": 8,
  "rsi:7:ema": 8,
  "rsi:1": 2,
  atr: 14,
  "atr:5:sma": 5,
  "atr:5:ema": 5,
  bollinger_bands: 20,
  "bollinger_bands:3:1.5:population:0.01": 3,
  "bollinger_bands:1": 1,
  macd: 34,
  "macd:1:2:1": 2,
  stochastic: 16,
  "stochastic:8:4:3": 13,
  "stochastic:1:1:1": 1,
  supertrend: 10,
  "supertrend:7:1:wilder": 7,
  "supertrend:7:0.5:sma": 7,
  meta_trend: 12,
  vwap: 1,
  volume: 20,
  adx: 28,
  "adx:2": 4,
  cci: 20,
  "cci:1": 1,
  mfi: 15,
  "mfi:1": 2,
  sar: 2,
  "sar:0.3:0.1": 2,
  tema: 88,
  "tema:2": 4,
  wma: 30,
  "wma:1": 1,
  "wma:2": 2,
  obv: 1,
  roc: 11,
  "roc:1": 2,
  williams_r: 14,
  donchian: 20,
  keltner: 20,
  "keltner:3:1.5:7": 7,
  heikin_ashi: 1,
  false_breakout: 20,
  "false_breakout:4:1:3:true": 4,
};

const RANGE = ["high", "low", "close"];
const FIELDS_READ = {
  vwap: ["start", ...RANGE, "volume"],
  volume: ["volume"],
  mfi: [...RANGE, "volume"],
  obv: ["close", "volume"],
  heikin_ashi: ["open", ...RANGE],
};
// These have none until the first extreme.
const LATER_OUTPUTS = ["trigger", "age"];

const bars = randomBars(300);
const others = randomBars(300, { seed: 2 });
const rowsOf = (columns, some) => some.map((bar) => [...columns.update(bar)]);

test("every built-in indicator is held to the contract", () => {
  // Features are read off the bar, and have no state.
  const calculated = BUILT_IN_INDICATORS.definitions.filter((definition) => !FEATURE_INDICATORS.includes(definition));
  for (const { template } of calculated) assert.ok(template.type in CASES, template.type);
});

for (const [text, readyAt] of Object.entries(CASES)) {
  const spec = parseIndicator(text);
  const create = () => findDefinition(spec.type, BUILT_IN_INDICATORS).create(spec.parameters);
  const inputOf = (bar) => (spec.price === null ? bar : bar.close);
  const fields = FIELDS_READ[spec.type] ?? (spec.price === null ? RANGE : ["close"]);
  const run = (indicator, some) => some.map((bar) => indicator.update(inputOf(bar)));

  function assertAgrees(rows, expected, from, scale = 1) {
    for (const [column, output] of spec.outputs.entries()) {
      // Prices are compared in units of the price, so that the tolerance means the same for cheap tokens.
      const unit = Math.max(...expected[output].slice(from).map(Math.abs)) < 1000 * scale ? scale : 1;
      for (let at = from; at < rows.length; at++) assertNear(rows[at][column] / unit, expected[output][at] / unit);
    }
  }

  describe(text, () => {
    test(`has no value before bar ${readyAt}, and every output from then on`, () => {
      assert.equal(spec.readyAt, readyAt);
      const indicator = create();
      assert.deepEqual([indicator.value, indicator.isReady], [null, false]);
      for (const [at, row] of rowsOf(spec.create(), bars).entries()) {
        const isReady = at + 1 >= readyAt;
        assert.deepEqual(indicator.update(inputOf(bars[at])), indicator.value);
        assert.equal(indicator.isReady, isReady);
        assert.ok(
          row.every((cell, column) =>
            isReady ? Number.isFinite(cell) || LATER_OUTPUTS.includes(spec.outputs[column]) : cell === null,
          ),
          `bar ${at + 1}: ${row}`,
        );
      }
    });

    test("equals its definition, at 60,000 and at 0.00001", () => {
      for (const price of [60_000, 0.00001]) {
        const some = randomBars(300, { price });
        assertAgrees(
          rowsOf(spec.create(), some),
          REFERENCE[spec.type](some, spec.parameters),
          readyAt - 1,
          Math.min(1, price),
        );
      }
    });

    test("peek gives what update then does, and changes nothing", () => {
      const indicator = create();
      for (const [at, expected] of run(create(), bars).entries()) {
        indicator.peek(inputOf(others[at]));
        assert.deepEqual(indicator.peek(inputOf(bars[at])), expected);
        assert.deepEqual(indicator.update(inputOf(bars[at])), expected);
      }
    });

    test("after a reset it is as new", () => {
      const indicator = create();
      run(indicator, others.slice(0, 47));
      indicator.reset();
      assert.deepEqual(indicator.summary(), { bars: 0, readyAt, isReady: false, value: null });
      assert.deepEqual(run(indicator, bars), run(create(), bars));
    });

    test("a copy goes on as the original would, whatever the original does next", () => {
      const expected = rowsOf(spec.create(), bars);
      for (const cut of [0, 3, 47]) {
        const original = spec.create();
        rowsOf(original, bars.slice(0, cut));
        const twin = original.copy();
        rowsOf(original, others.slice(cut));
        assert.deepEqual([...twin.peek(bars[cut])], expected[cut]);
        assert.deepEqual(rowsOf(twin, bars.slice(cut)), expected.slice(cut));
      }
    });

    test("a non-finite input or an upside-down candle throws and leaves the state as it was", () => {
      const indicator = create();
      for (const [at, expected] of run(create(), bars.slice(0, 40)).entries()) {
        const bad = [Number.NaN, Infinity, -Infinity, undefined, null, "1"][at % 6];
        for (const field of fields) {
          const input = inputOf({ ...bars[at], [field]: bad });
          assert.throws(() => indicator.update(input), /needs a finite number/);
          assert.throws(() => indicator.peek(input), /needs a finite number/);
        }
        const upsideDown = { ...bars[at], high: bars[at].low, low: bars[at].high };
        if (fields.includes("low")) assert.throws(() => indicator.update(upsideDown), /low, .*, is over its high/);
        assert.deepEqual(indicator.update(inputOf(bars[at])), expected);
      }
    });

    test("does not drift or grow through a 1e9 outlier, a flat run and a long stream", () => {
      const level = (bar, value) => ({ ...bar, open: value, high: value, low: value, close: value, volume: value });
      const stream = randomBars(12_000, { price: 100 }).map((bar, at) =>
        at === 100 ? level(bar, 1e9) : at > 200 && at < 900 ? level(bar, 100.1) : bar,
      );
      const indicator = create();
      run(indicator, stream.slice(0, 1000));
      const size = serialize(indicator).length;
      run(indicator, stream.slice(1000));
      assert.ok(serialize(indicator).length < size + 100);

      // A running total is the one kind that should remember.
      const fresh = spec.type === "obv" ? stream : stream.slice(-1000);
      const rows = rowsOf(spec.create(), stream).slice(-fresh.length);
      assertAgrees(rows, REFERENCE[spec.type](fresh, spec.parameters), fresh.length - 100);
    });
  });
}
