import { type Span, spansWidth } from "../../render/draw/surface.ts";

/** A piece of a line that can be left out where the line is short. */
export interface Item {
  readonly spans: readonly Span[];
  /** The highest rank gives way first, and rank 0 never does. */
  readonly rank: number;
}

export const item = (rank: number, ...spans: Span[]): Item => ({ rank, spans });

/** Those that fit, in their order. Each brings its own leading space. */
export function fitItems(items: readonly Item[], width: number): Item[] {
  const kept = new Set<Item>();
  let room = width;
  for (const each of items.toSorted((a, b) => a.rank - b.rank)) {
    room -= spansWidth(each.spans);
    if (room < 0 && each.rank > 0) break;
    kept.add(each);
  }
  return items.filter((each) => kept.has(each));
}

export const fitSpans = (items: readonly Item[], width: number): Span[] =>
  fitItems(items, width).flatMap(({ spans }) => spans);
