import type { Pen } from "../draw/color.ts";
import { type Span, spansWidth } from "../draw/surface.ts";
import { textWidth, wrap } from "../draw/text-width.ts";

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

/** Wrapped text after a lead, with its later lines indented as far. */
export function hanging(lead: Span, text: string, width: number, pen?: Pen): Span[][] {
  const indent: Span = [" ".repeat(spansWidth([lead]))];
  return wrap(text, width - spansWidth([lead])).map((line, index) => [index === 0 ? lead : indent, [line, pen]]);
}
