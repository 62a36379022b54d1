import { MINUTE } from "../../../src/core/timeframe.ts";
import { Pipelines } from "../../../src/engine/pipeline.ts";
import { BarCollector } from "../../../src/research/regress/data/bar-collector.ts";
import { parseFormula } from "../../../src/research/regress/formula/parse-formula.ts";
import { runStudy } from "../../../src/research/regress/study.ts";
import { candle, T0 } from "../../support/events.ts";
import { instrumentOf } from "../../support/pipelines.ts";

/** One-minute candles from columns. Any but `high`, `low`, `close`, `volume` and `minute` is an extra one. */
export function candlesOf({ close, high, low, volume, minute, ...extras }, instrument = "TEST") {
  const { length } = close ?? Object.values(extras)[0];
  return Array.from({ length }, (_, at) => {
    const price = close?.[at] ?? 1;
    const values = [price, high?.[at] ?? price, low?.[at] ?? price, price, volume?.[at] ?? 1];
    const own = Object.fromEntries(Object.entries(extras).map(([name, column]) => [name, column[at]]));
    return candle(T0 + (minute?.[at] ?? at) * MINUTE, MINUTE, values, { instrument, extras: own });
  });
}

export function tablesOf(formula, events, timeframe = null) {
  const collector = new BarCollector(formula, timeframe);
  const names = new Set(events.map(({ instrument }) => instrument));
  const instruments = [...names].map((name) => [
    name,
    instrumentOf(events.filter(({ instrument }) => instrument === name)),
  ]);
  new Pipelines(new Map(instruments), {}, (instrument) => [collector.observerOf(instrument)]).apply(events);
  return collector.tables();
}

/** `data` is one instrument's columns, or events. */
export function studyOf(text, data, options = {}, timeframe = null) {
  const formula = parseFormula(text);
  const events = Array.isArray(data) ? data : candlesOf(data);
  return runStudy(formula, tablesOf(formula, events, timeframe), { ...DEFAULT_OPTIONS, ...options });
}

export const DEFAULT_OPTIONS = {
  from: -Infinity,
  to: Infinity,
  instrument: null,
  intercept: true,
  binning: null,
  lags: null,
};
