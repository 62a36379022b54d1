import { Atr } from "../../../engine/indicators/atr.ts";
import { Rsi } from "../../../engine/indicators/rsi.ts";
import type { Prices } from "../data/bar-columns.ts";
import { type Definitions, eachInstrument, type FunctionDefinition, type Series, seriesOf } from "./definition.ts";
import { change } from "./shifts.ts";
import { rollingDeviation } from "./windows.ts";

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
