import { counted } from "../../../core/wording.ts";
import {
  type BasketReport,
  type CheckReport,
  coverageOfAll,
  type Figures,
  type Verdict,
} from "../../../research/check/report.ts";
import { BOLD } from "../../draw/color.ts";
import { formatFixed, formatPercent } from "../../draw/numbers.ts";
import type { Span } from "../../draw/surface.ts";
import { truncate } from "../../draw/text-width.ts";
import type { Theme } from "../../draw/theme.ts";
import { calendarLines, overview, WIDEST } from "./check-page.ts";
import { fittedTable, heading, type Line, paragraph, printLines, returnSpan, verdictLines } from "./page-parts.ts";

const TITLES = ["return", "held", "drawdown", "Sharpe", "trades", "win rate", "verdicts"];

const distinct = (texts: readonly string[]): string[] => [...new Set(texts)];

function tally({ verdicts }: CheckReport, theme: Theme): Span {
  const [fails, warns] = ["fail", "warn"].map((kind) => verdicts.filter(({ result }) => result === kind).length);
  const text = [fails && `${fails} fail`, warns && `${warns} warn`].filter(Boolean).join(", ");
  return [text || "all pass", fails ? theme.down : warns ? theme.warning : theme.up];
}

function cellsOf(figures: Figures, theme: Theme): Span[] {
  return [
    returnSpan(theme, figures.returnNet),
    returnSpan(theme, figures.buyAndHoldWhenReady),
    [formatPercent(figures.maxDrawdown, 1)],
    [formatFixed(figures.sharpe, 2)],
    [formatFixed(figures.trades, 0)],
    [formatPercent(figures.winRate, 1)],
  ];
}

/** Each verdict that objects, once: at its worst, with the number of runs that it objects to. */
function objections(runs: readonly CheckReport[], names: readonly string[]): Verdict[] {
  return runs[0].verdicts.flatMap(({ id }, index): Verdict[] => {
    for (const result of ["fail", "warn"] as const) {
      const found = runs.flatMap(({ verdicts }, run) => (verdicts[index].result === result ? run : []));
      if (found.length === 0) continue;
      const more = found.length > 1 ? ` and ${found.length - 1} more` : "";
      return [{ id, result, evidence: `${names[found[0]]}${more}: ${runs[found[0]].verdicts[index].evidence}` }];
    }
    return [];
  });
}

/** Several markets or strategies: their pooled account, a row for each, and what the verdicts object to. */
export function basketPage({ runs, pooled }: BasketReport, theme: Theme, columns: number): string {
  const width = Math.min(columns, WIDEST);
  const [labels, markets] = [
    distinct(runs.map(({ label }) => label)),
    distinct(runs.map(({ coverage }) => coverage.instrument)),
  ];
  const names = runs.map(({ label, coverage }) =>
    [labels.length > 1 && label, (markets.length > 1 || labels.length === 1) && coverage.instrument]
      .filter(Boolean)
      .join(" on "),
  );
  const coverage = coverageOfAll(runs.map((run) => run.coverage));
  const paper = { ...runs[0].paper, cash: runs[0].paper.cash * runs.length };
  const title = labels.length === 1 ? labels[0] : `${labels.length} strategies`;
  const rows: Span[][] = [
    [[counted(runs.length, "run"), BOLD], ...TITLES.map((text): Span => [text, theme.muted])],
    ...runs.map((run, index): Span[] => [
      [truncate(names[index], Math.floor(0.4 * width))],
      ...cellsOf(run.figures, theme),
      tally(run, theme),
    ]),
    [["pooled", BOLD], ...cellsOf(pooled.figures, theme), [""]],
  ];
  const verdicts: Line[] = objections(runs, names).flatMap((verdict) => verdictLines(verdict, theme, width));
  const sections = [
    printLines(theme, heading(title, coverage, paper, theme, width)),
    overview({ ...pooled, coverage, paper, readyAt: null }, theme, width),
    printLines(theme, calendarLines(pooled.figures, theme, width)),
    printLines(theme, fittedTable(rows, 1, width, ["win rate", "Sharpe", "held", "drawdown", "trades"])),
    printLines(theme, verdicts.length > 0 ? verdicts : paragraph("No verdict objects to any run.", width)),
  ];
  return sections.filter(Boolean).join("\n\n");
}
