// The rows of `export --what fills` and `--what equity`.
import type { AccountReport, Fill } from "../engine/records.ts";
import { type Row, TIME_KEYS, timeJson } from "./json-shapes.ts";

export const FILL_COLUMNS = [
  ...TIME_KEYS,
  ...["strategy", "side", "price", "size", "fee", "maker", "slippage", "reason", "pnl", "return", "funding"],
];

export const EQUITY_COLUMNS = [...TIME_KEYS, "strategy", "equity", "cash", "size", "price", "stop", "target"];

export const fillJson = ({ time, beyondBook: _, ...rest }: Fill): Row => ({ ...timeJson(time), ...rest });

export function equityJson({ time, strategy, equity, cash, size, price, stop, target }: AccountReport): Row {
  return { ...timeJson(time), strategy, equity, cash, size, price, stop, target };
}
