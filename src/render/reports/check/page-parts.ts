// What the check's page and the sweep's have in common.
import { DAY } from "../../../core/timeframe.ts";
import { inWords, momentInWords } from "../../../core/wording.ts";
import type { PaperSetup } from "../../../engine/paper/paper-account.ts";
import type { Coverage } from "../../../research/check/report.ts";
import { BOLD } from "../../draw/color.ts";
import { formatCompact, formatPercent, signed } from "../../draw/numbers.ts";
import { printSpans } from "../../draw/print.ts";
import type { Span } from "../../draw/surface.ts";
import { truncate, wrap } from "../../draw/text-width.ts";
import { badge, signPen, type Theme } from "../../draw/theme.ts";

export type Line = readonly Span[];

export function formatReturn(fraction: number | null): string {
  if (fraction !== null && Math.abs(fraction) >= 1000) return `${signed(formatCompact(100 * fraction))}%`;
  return signed(formatPercent(fraction, fraction !== null && Math.abs(fraction) >= 10 ? 0 : 2));
}

export const returnSpan = (theme: Theme, fraction: number | null): Span => [
  formatReturn(fraction),
  signPen(theme, fraction),
];

/** A date alone where the source is made of whole days. */
export function momentIn({ from, to }: Coverage, time: number): string {
  const isDaily = from % DAY === 0 && to % DAY === 0 && time % DAY === 0;
  return momentInWords(time).slice(0, isDaily ? 10 : undefined);
}

/** As many whole facts to a line as fit. */
function inLines(facts: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const fact of facts) {
    const joined = `${lines.at(-1)} · ${fact}`;
    if (lines.length > 0 && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(...wrap(fact, width));
  }
  return lines;
}

export function heading(title: string, coverage: Coverage, paper: PaperSetup, theme: Theme, width: number): Line[] {
  const { instrument, simulated, from, to, contents } = coverage;
  const facts = [
    `${momentIn(coverage, from)} to ${momentIn(coverage, to)} UTC`,
    contents,
    `cash ${inWords(paper.cash, 12)}, fee ${paper.feeBps} bps${paper.short ? ", with shorts" : ""}`,
  ];
  const warning: Span[] = simulated ? [badge("SIMULATED", theme.warning), [" "]] : [];
  return [
    [...warning, [truncate(`${title} on ${instrument}`, width - (simulated ? 12 : 0)), BOLD]],
    ...inLines(facts, width).map((line): Line => [[line, theme.muted]]),
  ];
}

export const printLines = (theme: Theme, lines: readonly Line[]): string =>
  lines.map((line) => printSpans(theme, line)).join("\n");
