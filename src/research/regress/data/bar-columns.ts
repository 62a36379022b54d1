import type { Bar } from "../../../engine/flow/bar.ts";

export interface Prices {
  readonly high: Float64Array;
  readonly low: Float64Array;
  readonly close: Float64Array;
}

/** One instrument's closed bars, as columns. */
export interface BarColumns {
  readonly instrument: string;
  readonly timeframe: number;
  readonly starts: Float64Array;
  readonly prices: Prices;
  /** The fields that were asked for and that some bar has. */
  readonly fields: ReadonlyMap<string, Float64Array>;
  /** The source's other numeric columns, asked for or not. */
  readonly otherColumns: readonly string[];
}

interface BarField {
  /** The data that it is made from, where candles are not enough. */
  readonly needs?: string;
  read(bar: Bar): number | null;
}

export const BAR_FIELDS: ReadonlyMap<string, BarField> = new Map<string, BarField>([
  ["open", { read: (bar) => bar.open }],
  ["high", { read: (bar) => bar.high }],
  ["low", { read: (bar) => bar.low }],
  ["close", { read: (bar) => bar.close }],
  ["volume", { read: (bar) => bar.volume }],
  ["obi", { needs: "an order book", read: (bar) => bar.obi?.close ?? null }],
  ["cvd", { needs: "trades with their sides", read: (bar) => bar.cvd }],
  ["delta", { needs: "trades with their sides", read: (bar) => bar.delta }],
  ["spread", { needs: "an order book", read: (bar) => bar.spread }],
]);
