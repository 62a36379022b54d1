import { Atr } from "../../../engine/indicators/atr.ts";
import { RollingExtreme } from "../../../engine/indicators/blocks/rolling-extreme.ts";
import { RollingSum } from "../../../engine/indicators/blocks/rolling-sum.ts";
import { RollingVariance } from "../../../engine/indicators/blocks/rolling-variance.ts";
import { Ema } from "../../../engine/indicators/ema.ts";
import { Rsi } from "../../../engine/indicators/rsi.ts";
import type { Prices } from "../data/bar-columns.ts";
import {
  type Definitions,
  eachInstrument,
  type FunctionDefinition,
  rankAmong,
  type Series,
  seriesOf,
} from "./definition.ts";

/** The value `offset` bars later. */
function shifted(x: Series, offset: number): Series {
  return seriesOf(x.length, (at) => (at + offset >= 0 && at + offset < x.length ? x[at + offset] : Number.NaN));
}

/** Sets each value against the one `bars` before it. */
function change(x: Series, bars: number, compare: (now: number, before: number) => number): Series {
  return seriesOf(x.length, (at) => (at < bars ? Number.NaN : compare(x[at], x[at - bars])));
}

function shift(reach: FunctionDefinition["reach"], compute: (x: Series, bars: number) => Series): FunctionDefinition {
  return { parameters: ["x"], fewestBars: 1, reach, compute: eachInstrument(([x], bars) => compute(x, bars)) };
}

export const SHIFTS: Definitions = {
  forward: shift((bars) => ({ first: bars, last: bars }), shifted),
  delay: shift(
    (bars) => ({ first: -bars, last: -bars }),
    (x, bars) => shifted(x, -bars),
  ),
  delta: shift(
    (bars) => ({ first: -bars, last: 0 }),
    (x, bars) => change(x, bars, (now, before) => now - before),
  ),
};

interface Rolling {
  add(value: number): number;
  reset(): void;
}

/** Reads a window after each value. A missing value empties it, so no window that would hold one has a result. */
function roll<Window extends Rolling>(
  x: Series,
  window: Window,
  read: (window: Window, value: number) => number,
): Series {
  return seriesOf(x.length, (at) => {
    if (!Number.isFinite(x[at])) {
      window.reset();
      return Number.NaN;
    }
    window.add(x[at]);
    return read(window, x[at]);
  });
}

/** The same rule for statistics that read their whole window, [from, to), at each bar. */
function scan(args: readonly Series[], bars: number, read: (from: number, to: number) => number): Series {
  let present = 0;
  return seriesOf(args[0].length, (at) => {
    present = args.every((x) => Number.isFinite(x[at])) ? present + 1 : 0;
    return present < bars ? Number.NaN : read(at + 1 - bars, at + 1);
  });
}

/** Sums of products about the means. Measuring from the window's own first values keeps the digits of large prices. */
function comoments(x: Series, y: Series, from: number, to: number): { xx: number; xy: number; yy: number } {
  let [sumX, sumY, xx, xy, yy] = [0, 0, 0, 0, 0];
  for (let at = from; at < to; at++) {
    const dx = x[at] - x[from];
    const dy = y[at] - y[from];
    sumX += dx;
    sumY += dy;
    xx += dx * dx;
    xy += dx * dy;
    yy += dy * dy;
  }
  const count = to - from;
  return { xx: xx - (sumX * sumX) / count, xy: xy - (sumX * sumY) / count, yy: yy - (sumY * sumY) / count };
}

function overWindow(
  fewestBars: number,
  compute: (args: readonly Series[], bars: number) => Series,
  parameters = ["x"],
): FunctionDefinition {
  return { parameters, fewestBars, reach: (bars) => ({ first: 1 - bars, last: 0 }), compute: eachInstrument(compute) };
}

const extreme = (kind: "highest" | "lowest"): FunctionDefinition =>
  overWindow(1, ([x], bars) => roll(x, new RollingExtreme(bars, kind), ({ value }) => value));

const placeOfExtreme = (kind: "highest" | "lowest"): FunctionDefinition =>
  overWindow(1, ([x], bars) => roll(x, new RollingExtreme(bars, kind), ({ age }) => bars - 1 - age));

const rollingDeviation = (x: Series, bars: number): Series =>
  roll(x, new RollingVariance(bars), ({ deviation }) => deviation);

export const WINDOWS: Definitions = {
  mean: overWindow(1, ([x], bars) => roll(x, new RollingSum(bars), ({ mean }) => mean)),
  sum: overWindow(1, ([x], bars) => roll(x, new RollingSum(bars), ({ sum }) => sum)),
  std: overWindow(2, ([x], bars) => rollingDeviation(x, bars)),
  var: overWindow(2, ([x], bars) => roll(x, new RollingVariance(bars), ({ variance }) => variance)),
  // It has no window to empty, so it steps over a missing value.
  ema: overWindow(1, ([x], bars) => {
    const ema = new Ema(bars);
    return seriesOf(x.length, (at) => (Number.isFinite(x[at]) ? ema.update(x[at]) : null) ?? Number.NaN);
  }),
  tsmin: extreme("lowest"),
  tsmax: extreme("highest"),
  tszscore: overWindow(2, ([x], bars) =>
    roll(x, new RollingVariance(bars), ({ mean, deviation }, value) => (value - mean) / deviation),
  ),
  tsrank: overWindow(1, ([x], bars) => scan([x], bars, (from, to) => rankAmong(x, from, to, x[to - 1]))),
  tsargmax: placeOfExtreme("highest"),
  tsargmin: placeOfExtreme("lowest"),
  cor: overWindow(
    2,
    ([x, y], bars) =>
      scan([x, y], bars, (from, to) => {
        const { xx, xy, yy } = comoments(x, y, from, to);
        return xy / Math.sqrt(xx * yy);
      }),
    ["x", "y"],
  ),
  cov: overWindow(2, ([x, y], bars) => scan([x, y], bars, (from, to) => comoments(x, y, from, to).xy / (bars - 1)), [
    "x",
    "y",
  ]),
};

function ofPrice(fewestBars: number, compute: (prices: Prices, bars: number) => Series): FunctionDefinition {
  return {
    parameters: [],
    fewestBars,
    reach: (bars) => ({ first: -bars, last: 0 }),
    compute: eachInstrument((_, bars, table) => compute(table.prices, bars)),
  };
}

const logReturn = (close: Series, bars: number): Series => change(close, bars, (now, before) => Math.log(now / before));

export const OF_PRICE: Definitions = {
  logret: ofPrice(1, ({ close }, bars) => logReturn(close, bars)),
  netret: ofPrice(1, ({ close }, bars) => change(close, bars, (now, before) => now / before - 1)),
  volatility: ofPrice(2, ({ close }, bars) => rollingDeviation(logReturn(close, 1), bars)),
  rsi: ofPrice(1, ({ close }, bars) => {
    const rsi = new Rsi(bars);
    return seriesOf(close.length, (at) => rsi.update(close[at]) ?? Number.NaN);
  }),
  atr: ofPrice(1, ({ high, low, close }, bars) => {
    const atr = new Atr(bars);
    return seriesOf(close.length, (at) => atr.update({ high: high[at], low: low[at], close: close[at] }) ?? Number.NaN);
  }),
};
