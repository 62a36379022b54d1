import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { textWidth } from "../../render/draw/text-width.ts";
import type { Theme } from "../../render/draw/theme.ts";

export type Fact = readonly [name: string, ...value: Span[]];

/** One a row, with the names to the left and the values to the right. */
export function listFacts(surface: Surface, theme: Theme, facts: readonly Fact[]): void {
  for (const [y, [name, ...value]] of facts.entries()) {
    const end = surface.spans(1, y, [[name, theme.muted]]);
    surface.spans(Math.max(end + 1, surface.width - 1 - spansWidth(value)), y, value);
  }
}

/** Like words on a page, for where there are few rows. Returns the number of rows that they took. */
export function flowFacts(surface: Surface, theme: Theme, facts: readonly Fact[]): number {
  let [x, y] = [1, 0];
  for (const [name, ...value] of facts) {
    if (x > 1 && x + textWidth(name) + 1 + spansWidth(value) >= surface.width) [x, y] = [1, y + 1];
    x = surface.spans(x, y, [[`${name} `, theme.muted], ...value]) + 2;
  }
  return facts.length > 0 ? y + 1 : 0;
}
