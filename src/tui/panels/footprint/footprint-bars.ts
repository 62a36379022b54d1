import { type Bar, hasCandle } from "../../../engine/flow/bar.ts";
import type { VolumeByPrice } from "../../../engine/flow/volume-profile.ts";
import { rangeOf } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { groupFootprint, lowestRow, rowBelow, stepHolding } from "../price-rows.ts";

export interface FootprintBar {
  readonly start: number;
  readonly candle: Bar | null;
  /** By row, counted in steps. Empty where its trades are not known, as for a backfilled candle. */
  readonly rows: VolumeByPrice;
}

/** The bars in sight, and the rows of price that they share with the profile. */
export interface FootprintGrid {
  readonly bars: readonly FootprintBar[];
  readonly step: number;
  readonly rows: number;
  /** The top row's price, in steps. */
  readonly highestRow: number;
}

const IMBALANCE = 3;
// From 2 straight to 5 would leave more than half of the rows empty.
const CLOSE_STEPS = [1, 2, 3, 4, 5, 8];

/**
 * Buyers lift the ask while sellers hit the bid a row below, so each side is compared with its diagonal neighbour. It
 * takes three times that volume, and at least `least`, so that dust is not marked.
 */
export function isImbalance(rows: VolumeByPrice, row: number, side: "buy" | "sell", least: number): boolean {
  const own = rows.get(row)?.[side] ?? 0;
  const neighbour = rows.get(side === "buy" ? row - 1 : row + 1);
  return (
    neighbour !== undefined && own > 0 && own >= least && own >= IMBALANCE * neighbour[side === "buy" ? "sell" : "buy"]
  );
}

/** Of the last `count` bars. It has none where none of them has a trade. */
export function footprintGrid(scene: Scene, count: number, rows: number): FootprintGrid {
  const { cursor, timeframe, grouping } = scene;
  const { tick } = scene.digits;
  const columns = cursor.columns(timeframe, count);
  const candles = columns.map(({ bar }) => (bar && hasCandle(bar) ? bar : null));
  const range = rangeOf(candles.flatMap((candle) => (candle ? [candle.low, candle.high] : [])));
  if (range === null) return { bars: [], step: tick, rows, highestRow: 0 };
  const step = Math.max(
    tick,
    grouping ?? stepHolding((range.max - range.min) / Math.max(1, rows - 1), tick, CLOSE_STEPS),
  );
  const current = rowBelow(cursor.market.lastPrice ?? range.max, step);
  const bars = columns.map(({ start, end }, index) => {
    const footprint = candles[index] && cursor.footprint(start, end);
    return { start, candle: candles[index], rows: footprint ? groupFootprint(footprint, step) : new Map() };
  });
  const lowest = lowestRow(rowBelow(range.min, step), rowBelow(range.max, step), current, rows);
  return { bars, step, rows, highestRow: lowest + rows - 1 };
}
