import type { Pen } from "../../render/draw/color.ts";
import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import type { Theme } from "../../render/draw/theme.ts";

export interface TableColumn<Row> {
  readonly title: string;
  /** The highest rank gives way first, and rank 0 never does. */
  readonly rank: number;
  /** Numbers are to the right, which is the default. */
  readonly isText?: boolean;
  /** Keeps the columns still while their numbers change length. */
  readonly leastWidth?: number;
  cell(row: Row): readonly Span[];
}

const WIDEST_GAP = 4;

function paintColumns<Row>(
  surface: Surface,
  columns: readonly TableColumn<Row>[],
  rows: readonly Row[],
  titlePen: Pen | null,
): void {
  const shown = rows.slice(0, Math.max(0, surface.height - (titlePen === null ? 0 : 1)));
  const all = columns.map((column) => {
    const cells = shown.map((row) => column.cell(row));
    if (titlePen !== null) cells.unshift([[column.title, titlePen]]);
    return { column, cells, width: Math.max(column.leastWidth ?? 0, ...cells.map(spansWidth)) };
  });
  // Titles of several words would run together with one space between them.
  const leastGap = titlePen === null ? 1 : 2;
  let room = surface.width - 2 + leastGap + (titlePen === null ? 1 : 0);
  const kept = new Set<(typeof all)[number]>();
  for (const each of all.toSorted((a, b) => a.column.rank - b.column.rank)) {
    if (each.column.rank > 0 && each.width + leastGap > room) continue;
    room -= each.width + leastGap;
    kept.add(each);
  }
  const gap = Math.max(1, Math.min(WIDEST_GAP, leastGap + Math.floor(room / Math.max(1, kept.size - 1))));

  let x = 1;
  for (const { column, cells, width } of all.filter((each) => kept.has(each))) {
    for (const [y, spans] of cells.entries())
      surface.spans(column.isText ? x : x + width - spansWidth(spans), y, spans);
    x += width + gap;
  }
}

/** A row of titles, then a row for each of `rows`, in the columns that fit. */
export function paintTable<Row>(
  surface: Surface,
  theme: Theme,
  columns: readonly TableColumn<Row>[],
  rows: readonly Row[],
): void {
  paintColumns(surface, columns, rows, theme.muted);
}

/** The same without titles. */
export function paintRows<Row>(surface: Surface, columns: readonly TableColumn<Row>[], rows: readonly Row[]): void {
  paintColumns(surface, columns, rows, null);
}
