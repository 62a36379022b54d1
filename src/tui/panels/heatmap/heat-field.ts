import type { VolumeByPrice } from "../../../engine/flow/volume-profile.ts";
import { type Range, rangeOf, roundStepAbove } from "../../../render/plots/scale.ts";
import { groupFootprint, lowestRow, rowBelow, stepHolding } from "../price-rows.ts";
import { type HeatColumn, restingSizes } from "./heat-columns.ts";
import { HeatScale } from "./heat-scale.ts";

/** A heatmap's numbers. A row of the screen holds two steps of price, one in each half of its cells. */
export interface HeatField {
  readonly columns: readonly HeatColumn[];
  readonly step: number;
  readonly rows: number;
  /** The bottom row's price, in rows. */
  readonly lowestRow: number;
  /** For each column, the resting size in each step from the bottom up. */
  readonly sizes: readonly (Float32Array | null)[];
  /** For each column, what was traded in each row. */
  readonly traded: readonly (VolumeByPrice | null)[];
  readonly heat: HeatScale;
  /** The traded volume from which a cell gets a large dot. Null where nothing was traded. */
  readonly largeVolume: number | null;
}

const SAMPLED_COLUMNS = 12;
const ROOM_AROUND_THE_PRICE = 1.2;
// In a still market the price's own path is no guide to what is worth seeing, so this many levels a side are kept in sight.
const LEVELS_IN_SIGHT = 15;

/** Empty where there are no values. */
function quantiles(values: number[], ...shares: number[]): number[] {
  const sorted = new Float64Array(values).sort();
  return values.length > 0 ? shares.map((share) => sorted[Math.floor(share * (values.length - 1))]) : [];
}

function automaticStep(columns: readonly HeatColumn[], path: Range, rows: number, tick: number): number {
  const widths = columns.flatMap(({ book }) => {
    const at = book ? Math.min(2 * LEVELS_IN_SIGHT, book.bids.length, book.asks.length) - 2 : 0;
    return book ? book.asks[at] - book.bids[at] : [];
  });
  const span = Math.max(ROOM_AROUND_THE_PRICE * (path.max - path.min), ...quantiles(widths, 0.5));
  return stepHolding(span / (2 * rows), tick);
}

/** From a sample of the closed columns, so that the colours of the past do not flicker with the present. */
function heatScale(columns: readonly HeatColumn[], sizes: HeatField["sizes"], length: number): HeatScale {
  const stride = Math.ceil(columns.length / SAMPLED_COLUMNS);
  const sample: number[] = [];
  for (const [index, { start }] of columns.entries()) {
    const isSampled = index < columns.length - 1 ? Math.round(start / length) % stride === 0 : sample.length === 0;
    if (isSampled) for (const size of sizes[index] ?? []) if (size > 0) sample.push(size);
  }
  // The median would be one of the crumbs far from the price.
  const [usual = 1, wall = 1] = quantiles(sample, 0.75, 0.994);
  return new HeatScale(usual, wall);
}

/** Null where no column has a book. */
export function heatField(
  columns: readonly HeatColumn[],
  length: number,
  rows: number,
  { tick, grouping }: { tick: number; grouping: number | null },
): HeatField | null {
  const mids = columns.map(({ book }) => book?.mid ?? null);
  const path = rangeOf(mids);
  if (path === null) return null;
  const step = grouping === null ? automaticStep(columns, path, rows, tick) : Math.max(tick, grouping);
  const rowOf = (price: number): number => rowBelow(price, 2 * step);
  const lowest = lowestRow(rowOf(path.min), rowOf(path.max), rowOf(mids.findLast((mid) => mid !== null) ?? 0), rows);
  const sizes = columns.map(({ book }) => book && restingSizes(book, step, 2 * lowest, 2 * rows));
  const traded = columns.map(({ trades }) => trades && groupFootprint(trades, 2 * step));

  const volumes: number[] = [];
  for (const column of traded) for (const { total } of column?.values() ?? []) if (total > 0) volumes.push(total);
  const large = quantiles(volumes, 0.92).at(0);
  return {
    columns,
    step,
    rows,
    lowestRow: lowest,
    sizes,
    traded,
    heat: heatScale(columns, sizes, length),
    largeVolume: large === undefined ? null : roundStepAbove(large),
  };
}
