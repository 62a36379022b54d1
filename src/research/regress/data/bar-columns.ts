import type { Bar } from "../../../engine/flow/bar.ts";
import { FEATURES, type Feature, findFeature } from "../../../engine/flow/features.ts";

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

/** A feature, or a part of the candle, which needs nothing more. */
export type BarField = Partial<Pick<Feature, "needs" | "obiDepth">> & { ofBar(bar: Bar): number | null };

const CANDLE_FIELDS = ["open", "high", "low", "close", "volume"] as const;

export const FIELD_NAMES: readonly string[] = [...CANDLE_FIELDS, ...FEATURES.map(({ name }) => name)];

export function findField(name: string): BarField | undefined {
  const part = CANDLE_FIELDS.find((each) => each === name);
  return part ? { ofBar: (bar) => bar[part] } : findFeature(name);
}
