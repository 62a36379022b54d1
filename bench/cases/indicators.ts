// Each indicator's update beside trading-signals, on the same bars. The two must agree on every bar once the
// differences in how they start have faded.
import assert from "node:assert/strict";
import {
  ATR,
  EMA,
  MACD,
  BollingerBands as PeerBands,
  RSI,
  SMA,
  StochasticOscillator,
  SuperTrend,
  VWAP,
} from "trading-signals";
import type { Bar } from "../../src/engine/flow/bar.ts";
import { Atr } from "../../src/engine/indicators/atr.ts";
import { BollingerBands } from "../../src/engine/indicators/bollinger-bands.ts";
import { Ema } from "../../src/engine/indicators/ema.ts";
import { Macd } from "../../src/engine/indicators/macd.ts";
import { Rsi } from "../../src/engine/indicators/rsi.ts";
import { Sma } from "../../src/engine/indicators/sma.ts";
import { Stochastic } from "../../src/engine/indicators/stochastic.ts";
import { Supertrend } from "../../src/engine/indicators/supertrend.ts";
import { Volume } from "../../src/engine/indicators/volume.ts";
import { Vwap } from "../../src/engine/indicators/vwap.ts";
import { randomBars } from "../../test/support/random-bars.ts";
import { bestOf, figure, peakMegabytes } from "../measure.ts";

// All within one day, because the peer's VWAP never starts again.
const BARS: Bar[] = randomBars(20_000, { timeframe: 1000 });
const SETTLED = 1000;
const ROUNDS = 60;

/** Runs a fresh indicator over the bars. Each has a loop of its own, as it would in a program that used it. */
type Run = (results: Float64Array) => void;

const PAIRS: Record<string, { ours: Run; peer: Run }> = {
  "sma 20": {
    ours(results) {
      const indicator = new Sma(20);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i].close) ?? 0;
    },
    peer(results) {
      const indicator = new SMA(20);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i].close) ?? 0;
    },
  },
  "ema 20": {
    ours(results) {
      const indicator = new Ema(20);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i].close) ?? 0;
    },
    peer(results) {
      const indicator = new EMA(20);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i].close) ?? 0;
    },
  },
  "rsi 14": {
    ours(results) {
      const indicator = new Rsi(14);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i].close) ?? 0;
    },
    peer(results) {
      const indicator = new RSI(14);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i].close) ?? 0;
    },
  },
  "atr 14": {
    ours(results) {
      const indicator = new Atr(14);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i]) ?? 0;
    },
    peer(results) {
      const indicator = new ATR(14);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i]) ?? 0;
    },
  },
  "bollinger_bands 20, 2": {
    ours(results) {
      const indicator = new BollingerBands(20, 2, "population");
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i].close)?.upper ?? 0;
    },
    peer(results) {
      const indicator = new PeerBands(20, 2);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i].close)?.upper ?? 0;
    },
  },
  "macd 12, 26, 9": {
    ours(results) {
      const indicator = new Macd(12, 26, 9);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i].close)?.signal ?? 0;
    },
    peer(results) {
      const indicator = new MACD(new EMA(12), new EMA(26), new EMA(9));
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i].close)?.signal ?? 0;
    },
  },
  "stochastic 14, 3, 3": {
    ours(results) {
      const indicator = new Stochastic(14, 3, 3);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i])?.d ?? 0;
    },
    peer(results) {
      const indicator = new StochasticOscillator({ kPeriod: 14, dPeriod: 3, kSlowingPeriod: 3 });
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i])?.stochD ?? 0;
    },
  },
  "supertrend 10, 3": {
    ours(results) {
      const indicator = new Supertrend(10, 3, "wilder");
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i])?.value ?? 0;
    },
    peer(results) {
      const indicator = new SuperTrend({ interval: 10, multiplier: 3 });
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i])?.supertrend ?? 0;
    },
  },
  vwap: {
    ours(results) {
      const indicator = new Vwap();
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i]) ?? 0;
    },
    peer(results) {
      const indicator = new VWAP();
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i]) ?? 0;
    },
  },
  "volume 20": {
    ours(results) {
      const indicator = new Volume(20);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.update(BARS[i])?.sma ?? 0;
    },
    peer(results) {
      const indicator = new SMA(20);
      for (let i = 0; i < BARS.length; i++) results[i] = indicator.add(BARS[i].volume) ?? 0;
    },
  },
};

async function measure(run: Run): Promise<{ nanoseconds: number; results: Float64Array }> {
  const results = new Float64Array(BARS.length);
  const { ms } = await bestOf(ROUNDS, () => run(results));
  return { nanoseconds: (ms * 1e6) / BARS.length, results: results.subarray(SETTLED) };
}

const ratios: number[] = [];
for (const [name, pair] of Object.entries(PAIRS)) {
  const ours = await measure(pair.ours);
  const peer = await measure(pair.peer);
  const gapAt = (value: number, bar: number): number =>
    Math.abs(value - peer.results[bar]) / Math.max(1, Math.abs(value));
  const gap = ours.results.reduce((widest, value, bar) => Math.max(widest, gapAt(value, bar)), 0);
  assert.ok(gap < 1e-9, `${name} differs from trading-signals by ${gap}`);
  ratios.push(peer.nanoseconds / ours.nanoseconds);
  const times = `${ours.nanoseconds.toFixed(1)} ns against ${peer.nanoseconds.toFixed(1)}`;
  figure(`${name}: ${times}, equal to ${gap.toExponential(0)}`, ratios[ratios.length - 1], "× faster", { atLeast: 1 });
}
const geometricMean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
figure("geometric mean, beside trading-signals", geometricMean, "× faster", { atLeast: 3 });
figure("peak memory", peakMegabytes(), "MB");
