import type { VolumeByPrice } from "../../../engine/flow/volume-profile.ts";
import { type Range, rangeOf, roundStepAbove, steadyMaximum } from "../../plots/scale.ts";
import { stepHolding } from "../../views/grouping.ts";
import { groupFootprint, lowestRow, rowBelow } from "../price-rows.ts";
import { type HeatColumn, restingSizes } from "./heat-columns.ts";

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
  /** The resting size that gets the hottest colour. */
  readonly hottest: number;
  /** The traded volume from which a cell gets a large dot. Null where nothing was traded. */
  readonly largeVolume: number | null;
}

const ROOM_AROUND_THE_PRICE = 1.2;
// In a still market the price's own path is no guide to what is worth seeing, so this many levels a side are kept in sight.
const LEVELS_IN_SIGHT = 15;

function quantile(values: number[], share: number): number | null {
  return values.length > 0 ? Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))] : null;
}

function automaticStep(columns: readonly HeatColumn[], path: Range, rows: number, tick: number): number {
  const widths = columns.flatMap(({ book }) => {
    const at = book ? Math.min(2 * LEVELS_IN_SIGHT, book.bids.length, book.asks.length) - 2 : 0;
    return book ? book.asks[at] - book.bids[at] : [];
  });
  const span = Math.max(ROOM_AROUND_THE_PRICE * (path.max - path.min), quantile(widths, 0.5) ?? 0);
  return stepHolding(span / (2 * rows), tick);
}

/** From a sample of the closed columns, so that the colours of the past do not flicker with the present. */
function hottestSize(columns: readonly HeatColumn[], sizes: HeatField["sizes"], length: number): number {
  const stride = Math.ceil(columns.length / 12);
  const sample: number[] = [];
  for (const [index, { start }] of columns.entries()) {
    const isSampled = Math.round(start / length) % stride === 0 && (index < columns.length - 1 || sample.length === 0);
    if (isSampled) for (const size of sizes[index] ?? []) if (size > 0) sample.push(size);
  }
  return steadyMaximum(Math.max(quantile(sample, 0.985) ?? 1, 4 * (quantile(sample, 0.5) ?? 0)));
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
  const large = quantile(volumes, 0.92);
  return {
    columns,
    step,
    rows,
    lowestRow: lowest,
    sizes,
    traded,
    hottest: hottestSize(columns, sizes, length),
    largeVolume: large === null ? null : roundStepAbove(large),
  };
}
