import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { textWidth } from "../../render/draw/text-width.ts";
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

const [NARROWEST_GAP, WIDEST_GAP] = [1, 4];

/** A row of titles, then a row for each of `rows`, in the columns that fit. */
export function paintTable<Row>(
  surface: Surface,
  theme: Theme,
  columns: readonly TableColumn<Row>[],
  rows: readonly Row[],
): void {
  const shown = rows.slice(0, Math.max(0, surface.height - 1));
  const all = columns.map((column) => {
    const cells = shown.map((row) => column.cell(row));
    const width = Math.max(textWidth(column.title), column.leastWidth ?? 0, ...cells.map(spansWidth));
    return { column, cells, width };
  });
  let room = surface.width - 1;
  const kept = new Set<(typeof all)[number]>();
  for (const each of all.toSorted((a, b) => a.column.rank - b.column.rank)) {
    if (each.column.rank > 0 && each.width + NARROWEST_GAP > room) continue;
    room -= each.width + NARROWEST_GAP;
    kept.add(each);
  }
  const gap = Math.max(1, Math.min(WIDEST_GAP, NARROWEST_GAP + Math.floor(room / Math.max(1, kept.size - 1))));

  let x = 1;
  for (const { column, cells, width } of all.filter((each) => kept.has(each))) {
    for (const [y, spans] of [[[column.title, theme.muted] as Span], ...cells].entries()) {
      surface.spans(column.isText ? x : x + width - spansWidth(spans), y, spans);
    }
    x += width + gap;
  }
}
