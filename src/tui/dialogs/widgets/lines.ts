// The kinds of line that dialogs are made of. What is chosen or wrong shows by a glyph, and not by colour alone.

import { textWidth, truncate } from "../../../render/draw/text-width.ts";
import type { Toned, ToneName } from "../../app/ink/tone.tsx";
import { wrapWithin } from "../../app/wrap-within.ts";
import type { TextField } from "./text-field.ts";

export interface Row {
  readonly label: string;
  readonly detail?: string;
}

export const padTo = (text: string, width: number): string =>
  truncate(text, width) + " ".repeat(Math.max(0, width - textWidth(truncate(text, width))));

export const widest = (texts: readonly string[]): number => Math.max(0, ...texts.map(textWidth));

export function paragraph(text: string, width: number, tone: ToneName, mostRows: number): Toned[][] {
  return wrapWithin(text, width, mostRows).map((line) => [[line, tone]]);
}

export function errorLines(message: string, width: number, mostRows: number): Toned[][] {
  const lines = paragraph(message, width - 2, "error", mostRows);
  return lines.map((parts, row) => [[row === 0 ? "⚠ " : "  ", "error"], ...parts]);
}

/** The visible rows of a list, with their details in a column. */
export function listLines(rows: readonly Row[], visible: readonly number[], chosen: number, width: number): Toned[][] {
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

/** A field with its caret, scrolled so that the caret is within `width`. */
export function fieldParts({ characters, caret, isSelected, text }: TextField, width: number): Toned[] {
  if (isSelected) return [[text, "caret"]];
  const before = characters.slice(Math.max(0, caret - width), caret);
  while (before.length > 0 && textWidth(before.join("")) > width - 2) before.shift();
  return [[before.join("")], [characters[caret] ?? " ", "caret"], [characters.slice(caret + 1).join("")]];
}
