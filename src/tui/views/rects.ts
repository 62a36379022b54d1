import type { Rect } from "../../render/draw/surface.ts";

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, Math.round(value)));

/** What is left, and a strip of that width from the right. */
export function splitRight(rect: Rect, width: number): [rest: Rect, right: Rect] {
  const left = rect.width - width;
  return [
    { ...rect, width: left },
    { ...rect, x: rect.x + left, width },
  ];
}

/** What is left, and a strip of that height from the bottom. */
export function splitBottom(rect: Rect, height: number): [rest: Rect, bottom: Rect] {
  const top = rect.height - height;
  return [
    { ...rect, height: top },
    { ...rect, y: rect.y + top, height },
  ];
}

/** `count` parts that fill it, `across` in a row. Those of a shorter last row are wider. */
export function tile(rect: Rect, count: number, across: number): Rect[] {
  const edge = (length: number, nth: number, parts: number): number => Math.round((length * nth) / parts);
  const down = Math.ceil(count / across);
  return Array.from({ length: count }, (_, index) => {
    const [column, row] = [index % across, Math.floor(index / across)];
    const inRow = Math.min(across, count - row * across);
    const [left, top] = [edge(rect.width, column, inRow), edge(rect.height, row, down)];
    const [width, height] = [edge(rect.width, column + 1, inRow) - left, edge(rect.height, row + 1, down) - top];
    return { x: rect.x + left, y: rect.y + top, width, height };
  });
}
