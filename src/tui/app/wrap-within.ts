import { truncate, wrap } from "../../render/draw/text-width.ts";

/** A message in at most `rows` lines. A long path is broken across them, where `wrap` alone would cut its end off. */
export function wrapWithin(text: string, width: number, rows: number): string[] {
  const words = text.slice(0, 2 * width * rows).match(new RegExp(`\\S{1,${width}}`, "gu")) ?? [];
  const lines = wrap(words.join(" "), width);
  if (lines.length <= rows) return lines;
  return [...lines.slice(0, rows - 1), truncate(lines.slice(rows - 1).join(" "), width)];
}
