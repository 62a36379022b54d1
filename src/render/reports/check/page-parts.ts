// What the pages of a check, a basket and a sweep have in common.
import { DAY } from "../../../core/timeframe.ts";
import { inWords, momentInWords } from "../../../core/wording.ts";
import type { PaperSetup } from "../../../engine/paper/paper-account.ts";
import type { Coverage, Verdict } from "../../../research/check/report.ts";
import { BOLD, type Pen } from "../../draw/color.ts";
import { formatCompact, formatPercent, signed } from "../../draw/numbers.ts";
import { printSpans } from "../../draw/print.ts";
import { type Span, spansWidth } from "../../draw/surface.ts";
import { truncate, wrap } from "../../draw/text-width.ts";
import { badge, signPen, type Theme } from "../../draw/theme.ts";
import { tableLines } from "../table.ts";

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
  const terms = [
    `cash ${inWords(paper.cash, 10)}, fee ${paper.feeBps} bps`,
    paper.makerFeeBps !== null && `maker ${paper.makerFeeBps} bps`,
    paper.slippageBps > 0 && `slippage ${paper.slippageBps} bps`,
    paper.leverage > 1 && `leverage ${paper.leverage}`,
    paper.short && "with shorts",
  ];
  const facts = [
    `${momentIn(coverage, from)} to ${momentIn(coverage, to)} UTC`,
    contents,
    terms.filter(Boolean).join(", "),
  ].filter(Boolean);
  const caution = coverage.lacksFunding ? "Funding is left out: this is a perpetual, and the source has no rates." : "";
  const warning: Span[] = simulated ? [badge("SIMULATED", theme.warning), [" "]] : [];
  return [
    [...warning, [truncate(`${title} on ${instrument}`, width - (simulated ? 12 : 0)), BOLD]],
    ...inLines(facts, width).map((line): Line => [[line, theme.muted]]),
    ...(caution ? paragraph(caution, width, theme.warning) : []),
  ];
}

export const paragraph = (text: string, width: number, pen?: Pen): Line[] =>
  wrap(text, width).map((line) => [[line, pen]]);

/** A table that gives up the columns with these titles, one title after another, until it fits. */
export function fittedTable(
  rows: readonly Line[],
  leftColumns: number,
  width: number,
  spare: readonly string[],
): Line[] {
  const lines = tableLines(rows, leftColumns);
  if (spansWidth(lines[0]) <= width || spare.length === 0) return lines;
  const isKept = (_: Span, column: number): boolean => column < leftColumns || rows[0][column][0] !== spare[0];
  return fittedTable(
    rows.map((row) => row.filter(isKept)),
    leftColumns,
    width,
    spare.slice(1),
  );
}

function resultSpan({ result }: Verdict, theme: Theme): Span {
  const looks: Record<Verdict["result"], [glyph: string, pen: Pen]> = {
    pass: ["✓", theme.up],
    warn: ["!", theme.warning | BOLD],
    fail: ["✗", theme.down | BOLD],
    "n/a": ["–", theme.muted],
  };
  const [glyph, pen] = looks[result];
  return [`${glyph} ${result.padEnd(5)}`, pen];
}

export function verdictLines(verdict: Verdict, theme: Theme, width: number): Line[] {
  const lead: Span[] = [
    resultSpan(verdict, theme),
    [verdict.id.padEnd(13), verdict.result === "n/a" ? theme.muted : BOLD],
  ];
  const indent = spansWidth(lead);
  const pen = verdict.result === "n/a" ? theme.muted : 0;
  return wrap(verdict.evidence, width - indent).map(
    (text, index): Line => [...(index === 0 ? lead : [[" ".repeat(indent)] as const]), [text, pen]],
  );
}

export const printLines = (theme: Theme, lines: readonly Line[]): string =>
  lines.map((line) => printSpans(theme, line)).join("\n");
