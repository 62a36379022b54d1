import assert from "node:assert/strict";
import { test } from "node:test";
import { Atr } from "../../../src/engine/indicators/atr.ts";
import { BollingerBands } from "../../../src/engine/indicators/bollinger-bands.ts";
import { Ema } from "../../../src/engine/indicators/ema.ts";
import { Macd } from "../../../src/engine/indicators/macd.ts";
import { MetaTrend } from "../../../src/engine/indicators/meta-trend.ts";
import { PRICES, priceOf } from "../../../src/engine/indicators/price.ts";
import { Rsi } from "../../../src/engine/indicators/rsi.ts";
import { Sma } from "../../../src/engine/indicators/sma.ts";
import { Stochastic } from "../../../src/engine/indicators/stochastic.ts";
import { Supertrend } from "../../../src/engine/indicators/supertrend.ts";
import { Vwap } from "../../../src/engine/indicators/vwap.ts";
import { T0 } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";

const run = (indicator, inputs) => inputs.map((input) => indicator.update(input));
const last = (indicator, inputs) => run(indicator, inputs).at(-1);
const bar = (high, low, close) => ({ high, low, close });

test("an SMA is the mean of its window", () => {
  assert.deepEqual(run(new Sma(3), [1, 2, 6, 10, 2]), [null, null, 3, 6, 6]);
});

test("an EMA runs from the first value, though it shows none before its period", () => {
  // The weight is 1/2: 10, 15, 22.5, 13.25.
  assert.deepEqual(run(new Ema(3), [10, 20, 30, 4]), [null, null, 22.5, 13.25]);
});

test("the RSI's three smoothings each give their own value", () => {
  // Gains are 2, 0, 3 and losses 0, 1, 0.
  const closes = [10, 12, 11, 14];
  assertNear(last(new Rsi(2), closes), (100 * 2) / (2 + 0.25));
  assertNear(last(new Rsi(2, "sma"), closes), (100 * 1.5) / (1.5 + 0.5));
  assertNear(last(new Rsi(2, "ema"), closes), (100 * (20 / 9)) / (20 / 9 + 2 / 9));
});

test("a true range reaches to the close before it, and the first is high less low", () => {
  // Ranges: 2, then 15 − 10, then 14 − 7.
  assert.deepEqual(run(new Atr(2), [bar(11, 9, 10), bar(15, 14, 14), bar(8, 7, 8)]), [null, 3.5, 5.25]);
});

test("bands give their width, squeeze and where a price stands", () => {
  const values = [2, 4, 4, 4, 5, 5, 7, 9];
  const bands = new BollingerBands(8, 2, "population");
  const expected = { middle: 5, upper: 9, lower: 1, bandwidth: 1.6, deviation: 2, position: 1, squeeze: false };
  assert.deepEqual(last(bands, values), expected);
  assert.deepEqual(
    [-1, 5, 11].map((price) => bands.positionOf(price)),
    [-0.25, 0.5, 1.25],
  );
  assert.deepEqual(bands.summary(), { bars: 8, readyAt: 8, isReady: true, ...expected });
  assertNear(last(new BollingerBands(8), values).deviation, Math.sqrt(32 / 7));
  assert.equal(last(new BollingerBands(3), [100, 101, 102]).squeeze, true);
});

test("the MACD's signal runs from the first bar", () => {
  // Slow: 8, 12, 16, 20. MACD: 0, 4, 4, 4. Signal: 0, 2, 3, 3.5.
  assert.deepEqual(run(new Macd(1, 3, 3), [8, 16, 20, 24, 28]).slice(3), [
    null,
    { macd: 4, signal: 3.75, histogram: 0.25 },
  ]);
});

test("the stochastic places the close in the range of highs and lows", () => {
  const bars = [bar(10, 6, 8), bar(14, 8, 12), bar(12, 4, 9)];
  assert.deepEqual(run(new Stochastic(2, 2), bars), [null, null, { k: 50, d: 62.5 }]);
});

test("a Supertrend's band only tightens, and a close that touches it turns the trend", () => {
  const bars = [bar(11, 9, 10), bar(12, 10, 12), bar(12, 9, 10), bar(10, 9, 9), bar(12, 10, 12)];
  const readings = run(new Supertrend(1, 1), bars).map(({ value, trend }) => [value, trend]);
  assert.deepEqual(readings, [
    [8, 1],
    [9, 1],
    [9, 1],
    [10.5, -1],
    [9, 1],
  ]);
});

test("a dead market does not turn a Supertrend on every bar", () => {
  const trends = run(new Supertrend(1, 3), Array(10).fill(bar(5, 5, 5))).map(({ trend }) => trend);
  assert.equal(new Set(trends).size, 1);
});

test("a meta-trend is 0 while its Supertrends disagree", () => {
  const meta = new MetaTrend([new Supertrend(1, 1), new Supertrend(1, 5)]);
  assert.deepEqual(run(meta, [bar(101, 99, 100), bar(99, 97, 97), bar(82, 80, 80)]), [1, 0, -1]);
});

test("VWAP starts again at midnight UTC, and has no value until the day has volume", () => {
  const at = (hours, price, volume) => ({ ...bar(price + 1, price - 1, price), start: T0 + hours * 3_600_000, volume });
  const bars = [at(22, 10, 1), at(23, 20, 3), at(24, 50, 0), at(25, 40, 2)];
  assert.deepEqual(run(new Vwap(), bars), [10, 17.5, null, 40]);
});

test("each input price has its own formula", () => {
  const candle = { open: 3, high: 12, low: 2, close: 10, volume: 99 };
  const expected = { close: 10, open: 3, high: 12, low: 2, volume: 99, median: 7, typical: 8, weighted: 8.5 };
  assert.deepEqual(Object.fromEntries(PRICES.map((price) => [price, priceOf(candle, price)])), expected);
});

test("a constructor refuses a wrong parameter by its name", () => {
  assert.throws(() => new Sma(0), /sma: period must be a whole number from 1 to 100000, not 0/);
  assert.throws(() => new Ema(2.5), /period must be a whole number/);
  assert.throws(() => new Rsi(14, "wild"), /smoothing must be one of wilder, ema, sma/);
  assert.throws(() => new BollingerBands(20, Number.NaN), /std_dev must be a number above 0.*not NaN/);
  assert.throws(() => new Macd(26, 12), /fast \(26\) must be less than slow \(12\)/);
});

test("unchanged prices give an RSI of 50, a stochastic of 50 and a bandwidth of 0", () => {
  for (const price of [100, 0.1, 0.00001234]) {
    const closes = Array(30).fill(price);
    for (const smoothing of ["wilder", "ema", "sma"]) assert.equal(last(new Rsi(14, smoothing), closes), 50);
    assert.deepEqual(last(new Stochastic(), Array(30).fill(bar(price, price, price))), { k: 50, d: 50 });
    assert.equal(last(new BollingerBands(), closes).bandwidth, 0);
    for (const average of [new Sma(), new Ema()]) assert.equal(last(average, closes), price);
  }
});

test("prices that never fall give an RSI of 100 on bar 15, and none on bar 14", () => {
  const closes = [1, 1, 2, 2, 2, 3, 4, 4, 5, 5, 5, 6, 7, 7, 8];
  for (const smoothing of ["wilder", "ema", "sma"])
    assert.deepEqual(run(new Rsi(14, smoothing), closes).slice(13), [null, 100]);
});
