// The kinds of line that dialogs are made of. What is chosen or wrong shows by a glyph, and not by colour alone.
import { textWidth, truncate, wrapWithin } from "../../../render/draw/text-width.ts";

/** What text means. The theme gives it a colour when it is painted. */
export type Tone = "plain" | "strong" | "muted" | "accent" | "error" | "good" | "bad" | "caret";
export type Line = readonly (readonly [text: string, tone?: Tone])[];

export interface Row {
  readonly label: string;
  readonly detail?: string;
}

export const padTo = (text: string, width: number): string =>
  truncate(text, width) + " ".repeat(Math.max(0, width - textWidth(truncate(text, width))));

export const widest = (texts: readonly string[]): number => Math.max(0, ...texts.map(textWidth));

export function paragraph(text: string, width: number, tone: Tone, mostRows: number): Line[] {
  return wrapWithin(text, width, mostRows).map((line) => [[line, tone]]);
}

export function errorLines(message: string | null, width: number): Line[] {
  const lines = message === null ? [] : paragraph(message, width - 2, "error", 4);
  return lines.map((parts, row) => [[row === 0 ? "⚠ " : "  ", "error"], ...parts]);
}

/** The visible rows of a list, with their details in a column. */
export function listLines(rows: readonly Row[], width: number, visible = [...rows.keys()], chosen = -1): Line[] {
  const labels = rows.filter(({ detail }) => detail).map(({ label }) => label);
  const column = Math.min(widest(labels), Math.floor(width / 2));
  return visible.map((index) => {
    const { label, detail } = rows[index];
    const tone = index === chosen ? "accent" : "plain";
    return [
      [index === chosen ? "› " : "  ", tone],
      [detail ? padTo(label, column) : label, tone],
      [detail ? `  ${detail}` : "", index === chosen ? "plain" : "muted"],
    ];
  });
}
