import { type Span, spansWidth } from "../../draw/surface.ts";
import { textWidth } from "../../draw/text-width.ts";

/** Lines of aligned cells. The first `leftColumns` are text and align left; the others are numbers. */
export function tableLines(rows: readonly (readonly Span[])[], leftColumns = 1): Span[][] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => spansWidth([row[column]]))));
  return rows.map((row) =>
    row.map(([text, pen], column): Span => {
      const padding = " ".repeat(widths[column] - textWidth(text));
      return [(column > 0 ? "  " : "") + (column < leftColumns ? text + padding : padding + text), pen];
    }),
  );
}
