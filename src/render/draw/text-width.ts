import stringWidth from "string-width";
import { plainText } from "../../core/plain-text.ts";

// Printable ASCII, and the symbols that every frame is full of: each is one cell, and needs no cleaning.
const NARROW = /^[ -~·±µ×–…←-↓\u2500-\u25fc]*$/;
// All of our own symbols are in here, so the table is small and text from outside cannot grow it.
const COMMON_WIDTHS = new Int8Array(0x2800).fill(-1);
// string-width takes 30 ms to warm up, which a short report should not pay for these.
for (const symbol of "·µ–✓✗") COMMON_WIDTHS[symbol.charCodeAt(0)] = 1;

/** The cells that a code point takes: 0 for a control or a combining mark, 2 for a wide character. */
export function cellsOf(code: number): number {
  if (code >= 0x20 && code < 0x7f) return 1;
  if (code >= 0x2500 && code < 0x25fd) return 1;
  if (COMMON_WIDTHS[code] >= 0) return COMMON_WIDTHS[code];
  const width = stringWidth(plainText(String.fromCodePoint(code)));
  if (code < COMMON_WIDTHS.length) COMMON_WIDTHS[code] = width;
  return width;
}

/** Text as a grid holds it: on one line, with no control character, and with accents joined to their letters. */
export function drawable(text: string): string {
  return NARROW.test(text) ? text : plainText(text).normalize();
}

export function textWidth(text: string): number {
  if (NARROW.test(text)) return text.length;
  let width = 0;
  for (const character of drawable(text)) width += cellsOf(character.codePointAt(0) ?? 0);
  return width;
}

/** At most `width` cells of it, ending in an ellipsis where it was cut. */
export function truncate(text: string, width: number): string {
  if (textWidth(text) <= width) return text;
  let kept = "";
  let room = width - 1;
  for (const character of drawable(text)) {
    room -= cellsOf(character.codePointAt(0) ?? 0);
    if (room < 0) break;
    kept += character;
  }
  return width > 0 ? `${kept}…` : "";
}

/** Lines of at most `width` cells, broken between words. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && textWidth(lines[last]) + 1 + textWidth(word) <= width) lines[last] += ` ${word}`;
    else lines.push(truncate(word, width));
  }
  return lines;
}

/** A message in at most `rows` lines. A long path is broken across them, where `wrap` alone would cut its end off. */
export function wrapWithin(text: string, width: number, rows: number): string[] {
  const words = text.slice(0, 2 * width * rows).match(new RegExp(`\\S{1,${width}}`, "gu")) ?? [];
  const lines = wrap(words.join(" "), width);
  if (lines.length <= rows) return lines;
  return [...lines.slice(0, rows - 1), truncate(lines.slice(rows - 1).join(" "), width)];
}
