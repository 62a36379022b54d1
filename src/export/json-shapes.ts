// The engine's records under the keys that exports, `snapshot --json` and `live --json` share.

import type { Instrument } from "../core/instrument.ts";
import { isoTime } from "../core/time.ts";
import { hasCandle, type Interval } from "../engine/flow/bar.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { Alert, Signal } from "../engine/records.ts";
import type { Cell } from "./table-formats.ts";

export type Row = Readonly<Record<string, Cell>>;

export const TIME_KEYS = ["timestamp", "time"];
const CANDLE_KEYS = ["open", "high", "low", "close", "volume", "closed"];
const FLOW_KEYS = ["buy_volume", "sell_volume", "trades", "delta", "cvd"];
const OBI_KEYS = ["obi_open", "obi_high", "obi_low", "obi_close"];
export const SIGNAL_KEYS = [
  "strategy",
  "action",
  "price",
  "confidence",
  "reason",
  "stop",
  "target",
  "intent",
  "size",
  "limit",
  "metadata",
];

export function candleColumns(rows: readonly Row[]): string[] {
  const hasFlow = rows.some((row) => row.trades !== null || row.delta !== null);
  const hasBook = rows.some((row) => row.obi_close !== null);
  return [...TIME_KEYS, ...CANDLE_KEYS, ...(hasFlow ? FLOW_KEYS : []), ...(hasBook ? OBI_KEYS : [])];
}

export function indicatorColumns({ name, outputs }: IndicatorSpec): string[] {
  return outputs.length === 1 ? [name] : outputs.map((output) => `${name}.${output}`);
}

export const timeJson = (timestamp: number): Row => ({ timestamp, time: isoTime(timestamp) });

export function barJson(bar: Interval): Row {
  const candle = hasCandle(bar) ? bar : null;
  return {
    timestamp: bar.start,
    time: isoTime(bar.start),
    open: candle?.open ?? null,
    high: candle?.high ?? null,
    low: candle?.low ?? null,
    close: bar.close,
    volume: candle?.volume ?? null,
    closed: bar.closed,
    buy_volume: bar.buyVolume,
    sell_volume: bar.sellVolume,
    trades: bar.trades,
    delta: bar.delta,
    cvd: bar.cvd,
    obi_open: bar.obi?.open ?? null,
    obi_high: bar.obi?.high ?? null,
    obi_low: bar.obi?.low ?? null,
    obi_close: bar.obi?.close ?? null,
  };
}

export function signalJson(signal: Signal): Row {
  const { time, strategy, action, price, confidence, reason, stop, target, intent, size, limit, metadata } = signal;
  return {
    ...timeJson(time),
    strategy,
    action,
    price,
    confidence,
    reason,
    stop,
    target,
    intent,
    size,
    limit,
    metadata,
  };
}

export function alertJson({ time, rule, value, message }: Alert): Row {
  return { ...timeJson(time), rule, value, message };
}

/** A line of `live --json`, or the body of a webhook. */
export function lineJson(type: "bar" | "signal" | "alert" | "status", { name, simulated }: Instrument, row: Row): Row {
  return { type, instrument: name, ...row, simulated };
}
