import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { UserError } from "../../../src/core/user-error.ts";
import { BUILT_IN_INDICATORS, parseIndicator, withDefinitions } from "../../../src/engine/indicators/catalogue.ts";
import { defineIndicator } from "../../../src/engine/indicators/define-indicator.ts";
import { Sma } from "../../../src/engine/indicators/sma.ts";
import { settingsOf, specOf, typedSettings } from "../../../src/engine/indicators/spec.ts";
import { calledByPath, userIndicator } from "../../../src/engine/indicators/user-indicator.ts";

const candle = { start: 0, open: 3, high: 12, low: 2, close: 10, volume: 99 };

test("parameters come in order or by name, and the rest take their defaults", () => {
  const spec = parseIndicator("macd:5::signal=4");
  assert.deepEqual(spec.parameters, { fast: 5, slow: 26, signal: 4 });
  assert.deepEqual(
    [spec.name, spec.label, spec.outputs],
    ["macd:5::signal=4", "MACD 5,26,4", ["macd", "signal", "histogram"]],
  );
});

test("an input price and a timeframe are named", () => {
  const spec = parseIndicator("ema:1:price=typical:timeframe=60min");
  assert.deepEqual(
    [spec.timeframe, spec.label, spec.key],
    [3_600_000, "EMA 1 typical 1h", "ema:1:price=typical:timeframe=1h"],
  );
  assert.deepEqual(spec.create().update(candle), [8]);
});

test("spellings of one indicator share a key, and different indicators do not", () => {
  const keys = (...texts) => new Set(texts.map((text) => parseIndicator(text).key)).size;
  assert.equal(keys("bb_20_20", "bb", "Bollinger-Bands:20:2.0", "bollinger_bands:std_dev=2,price=close"), 1);
  assert.equal(keys("rsi", "rsi:15", "rsi:14:sma", "rsi:price=high", "rsi:timeframe=1h"), 5);
});

test("any name of a preset's form works, and can be adjusted", () => {
  assert.equal(parseIndicator("ema_8").key, "ema:8");
  assert.equal(parseIndicator("bb_10_15").parameters.std_dev, 1.5);
  assert.equal(parseIndicator("macd_5_13_4").key, "macd:5:13:4");
  assert.equal(parseIndicator("stoch_9:timeframe=4h").key, "stochastic:9:3:1:timeframe=4h");
});

test("a mistake is named, with the nearest right spelling", () => {
  const mistakes = {
    supertrnd: /no indicator "supertrnd". Did you mean "supertrend"\?/,
    ema20: /Did you mean "ema_20"\?/,
    ichimoku: /Choose from: sma, ema, rsi/,
    "rsi:perod=3": /no parameter "perod". Did you mean "period"\?/,
    "rsi:timefram=1h": /Did you mean "timeframe"\?/,
    "rsi:14:period=7": /period is given twice/,
    "sma:20:1h": /takes only period, so "1h" is one too many/,
    "atr:price=high": /no parameter "price"/,
    "ema:timeframe=1y": /timeframe must be a timeframe from 1s to 1w/,
    ema_0: /period must be a whole number from 1/,
    constructor: /no indicator "constructor"/,
  };
  for (const [text, message] of Object.entries(mistakes)) assert.throws(() => parseIndicator(text), message);
});

test("a form made from any template gives the same indicator back, and the template is plain data", () => {
  for (const definition of BUILT_IN_INDICATORS.definitions) {
    const spec = specOf(definition);
    assert.deepEqual(Object.keys(typedSettings(spec)), Object.keys(settingsOf(spec.template)));
    assert.equal(specOf(definition, typedSettings(spec)).key, spec.key);
    assert.deepEqual(JSON.parse(JSON.stringify(spec.template)), spec.template);
    assert.equal(userIndicator(definition, "built-in"), definition);
  }
});

test("any text gives a clear error, or an indicator whose key reads back as itself", () => {
  const heads = fc.constantFrom("sma", "rsi", "bb", "macd_3_9_2", "vwap", "supertrend", "", "x.ts");
  const words = fc.oneof(
    fc.constantFrom("", "3", "1e1", "0.5", "-1", "sma", "price=low", "timeframe=5s", "__proto__=1", "="),
    fc.string(),
  );
  const property = fc.property(heads, fc.array(words, { maxLength: 3 }), (head, rest) => {
    let spec = null;
    try {
      spec = parseIndicator([head, ...rest].join(":"));
    } catch (error) {
      return error instanceof UserError;
    }
    return parseIndicator(spec.key).key === spec.key;
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("a user's indicator needs only a type and an update", () => {
  const double = defineIndicator({ type: "double", create: () => ({ update: (price) => price * 2 }) });
  const columns = parseIndicator("double:price=low", withDefinitions(BUILT_IN_INDICATORS, [double])).create();
  assert.deepEqual(columns.update(candle), [4]);
  assert.deepEqual(columns.peek(candle), [null]);
  assert.equal(columns.copy(), null);
});

test("a user's file is named by its path, and gets the same checks as a built-in", () => {
  const mine = defineIndicator({
    type: "mine",
    parameter_schema: { length: { type: "integer", min: 2 } },
    create: ({ length }) => new Sma(length),
  });
  const catalogue = withDefinitions(BUILT_IN_INDICATORS, [calledByPath(mine, "C:\\mine.ts")]);
  const spec = parseIndicator("C:\\mine.ts:5", catalogue);
  assert.deepEqual([spec.label, spec.readyAt], ["mine 5", 5]);
  assert.throws(() => parseIndicator("C:\\mine.ts", catalogue), /length is required: a whole number of 2 or more/);
});

test("an output that is missing or not finite is null", () => {
  const update = ({ close }) => ({ fine: close, broken: close / 0 });
  const odd = defineIndicator({
    type: "odd",
    input: "bar",
    outputs: ["fine", "broken", "absent"],
    create: () => ({ update }),
  });
  assert.deepEqual(specOf(odd).create().update(candle), [10, null, null]);
});

test("a file that holds no usable indicator is refused with the reason", () => {
  const create = () => new Sma();
  const refuses = (exported, message) => assert.throws(() => userIndicator(exported, "mine.ts"), message);
  refuses(undefined, /mine.ts holds no indicator/);
  refuses(defineIndicator({ type: "a:b", create }), /type must be one word/);
  refuses(
    defineIndicator({ type: "a", create, parameter_schema: { timeframe: { type: "timeframe" } } }),
    /"timeframe" is a setting/,
  );
  refuses(defineIndicator({ type: "a", create, plots: [{ output: "b", shape: "line" }] }), /plots "b"/);
});
