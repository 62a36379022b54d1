import { barEnd, barStart, DAY } from "../../core/timeframe.ts";
import { momentInWords } from "../../core/wording.ts";

/** From a time up to, and not including, another. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export const overlaps = (a: Span, b: Span): boolean => a.from < b.to && b.from < a.to;
export const lengthOf = (spans: readonly Span[]): number => spans.reduce((sum, { from, to }) => sum + to - from, 0);
export const sharedLength = (a: Span, b: Span): number => Math.min(a.to, b.to) - Math.max(a.from, b.from);

/** The days, months or other periods that a span touches. Each begins `offset` after its UTC one. */
export function periodsOf({ from, to }: Span, length: number, offset = 0): Span[] {
  const periods: Span[] = [];
  for (let start = barStart(from - offset, length); start + offset < to; start = barEnd(start, length)) {
    periods.push({ from: start + offset, to: barEnd(start, length) + offset });
  }
  return periods;
}

/** What is left of `whole` without the `covered` spans, in order. */
export function gapsIn(whole: Span, covered: readonly Span[]): Span[] {
  const gaps: Span[] = [];
  let reached = whole.from;
  for (const { from, to } of covered.toSorted((a, b) => a.from - b.from)) {
    if (Math.min(from, whole.to) > reached) gaps.push({ from: reached, to: Math.min(from, whole.to) });
    reached = Math.max(reached, to);
  }
  return reached < whole.to ? [...gaps, { from: reached, to: whole.to }] : gaps;
}

/** `2024-03-01`. */
export const dateOf = (time: number): string => momentInWords(time).slice(0, 10);

/** Whole days are given by their dates, both included. */
export function spanInWords({ from, to }: Span): string {
  if (from % DAY !== 0 || to % DAY !== 0) return `${momentInWords(from)} to ${momentInWords(to)}`;
  return to - from === DAY ? dateOf(from) : `${dateOf(from)} to ${dateOf(to - DAY)}`;
}
