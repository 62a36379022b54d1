import type { Rect } from "../draw/surface.ts";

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

/** Equal parts that fill it, row after row. */
export function tile(rect: Rect, across: number, down: number): Rect[] {
  const xAt = (column: number): number => rect.x + Math.round((rect.width * column) / across);
  const yAt = (row: number): number => rect.y + Math.round((rect.height * row) / down);
  return Array.from({ length: across * down }, (_, index) => {
    const [column, row] = [index % across, Math.floor(index / across)];
    return { x: xAt(column), y: yAt(row), width: xAt(column + 1) - xAt(column), height: yAt(row + 1) - yAt(row) };
  });
}
