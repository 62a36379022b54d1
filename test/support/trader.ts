import { parseStrategy } from "../../src/engine/strategies/catalogue.ts";
import { defineStrategy } from "../../src/engine/strategies/strategy.ts";
import { strategySpec } from "../../src/engine/strategies/strategy-spec.ts";
import { Trader } from "../../src/engine/trader.ts";
import { candle, T0 } from "./events.ts";
import { runPipeline } from "./pipelines.ts";

/** Runs events through the engine, and returns all that the trader told. A strategy may be given as its text. */
export function runTrader(events, { strategies = [], ...setup } = {}) {
  const told = { signal: [], fill: [], alert: [], notice: [], strategy: [], account: [] };
  const listener = Object.fromEntries(Object.entries(told).map(([kind, list]) => [kind, (one) => list.push(one)]));
  const specs = strategies.map((one) => (typeof one === "string" ? parseStrategy(one) : one));
  const trader = new Trader({ strategies: specs, ...setup }, listener);
  const pipeline = runPipeline([...events], [trader]);
  const { signal: signals, fill: fills, alert: alerts, notice: notices, strategy: reports, account: accounts } = told;
  return { signals, fills, alerts, notices, reports, accounts, pipeline, trader };
}

/** A strategy written in the test. `settings` is as in `-s`: `weight=2`. */
export function testStrategy(options, settings = "") {
  const { name = "test" } = options;
  return strategySpec(defineStrategy({ warmUp: 1, ...options, name }), `${name}:${settings}`);
}

/** Answers by the number of the bar, counted from 0 at T0. */
export const scripted = (answers, options = {}, settings = "") =>
  testStrategy(
    { create: () => ({ onBar: ({ start, end }) => answers[(start - T0) / (end - start)] }), ...options },
    settings,
  );

/** One-minute candles from T0. Each is [open, high, low, close, volume], or one price, or null for none. */
export const minutes = (rows, rest = {}) =>
  rows.flatMap((row, index) =>
    row === null ? [] : candle(T0 + index * 60_000, 60_000, Array.isArray(row) ? row : [row, row, row, row], rest),
  );
