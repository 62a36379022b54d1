import { sum } from "../../../core/sum.ts";
import { DAY } from "../../../core/timeframe.ts";
import { counted, momentInWords } from "../../../core/wording.ts";
import { chainedReturn, type PeriodResult, type RankedRow, type SweepReport } from "../../../research/check/sweep.ts";
import { BOLD } from "../../draw/color.ts";
import { formatFixed, formatPercent } from "../../draw/numbers.ts";
import { printPainted } from "../../draw/print.ts";
import { type Span, spansWidth } from "../../draw/surface.ts";
import { truncate } from "../../draw/text-width.ts";
import type { Theme } from "../../draw/theme.ts";
import { type HeatGrid, heatGridSize, paintHeatGrid } from "../../plots/heat-grid.ts";
import {
  fittedTable,
  formatReturn,
  heading,
  type Line,
  momentIn,
  paragraph,
  printLines,
  returnSpan,
  verdictLines,
} from "./page-parts.ts";

const ROWS_SHOWN = 20;
const GAP = 4;
const PERIODS = [
  { title: "In sample", of: (row: RankedRow): PeriodResult => row.inSample },
  { title: "Out of sample", of: (row: RankedRow): PeriodResult => row.outOfSample },
];

const RANK_TITLES = { sharpe: "Sharpe", sortino: "Sortino", calmar: "Calmar" };

function table({ axes, rows, rank }: SweepReport, theme: Theme, width: number): Line[] {
  const muted = (text: string): Span => [text, theme.muted];
  const ratios = rank === "return" ? [] : [rank];
  const cells = (result: PeriodResult): Span[] => [
    returnSpan(theme, result.returnNet),
    ...ratios.map((ratio): Span => [formatFixed(result[ratio], 2)]),
    [formatPercent(result.maxDrawdown, 1)],
    [formatFixed(result.trades, 0)],
  ];
  const titles = [...ratios.map((ratio) => RANK_TITLES[ratio]), "drawdown", "trades"].map(muted);
  const header: Span[] = [
    ...["#", ...axes.map(({ key }) => key)].map(muted),
    ...PERIODS.flatMap(({ title }): Span[] => [[` ${title}`, BOLD], ...titles]),
  ];
  const body = rows
    .slice(0, ROWS_SHOWN)
    .map((row, index): Span[] => [
      muted(String(index + 1)),
      ...row.values.map((value): Span => [value, index === 0 ? BOLD : 0]),
      ...PERIODS.flatMap(({ of }) => cells(of(row))),
    ]);
  return fittedTable([header, ...body], 0, width, ["drawdown", "trades"]);
}

/** Each market's own winner, and what the pooled one made there. */
function marketTable(
  { axes, rows: [pooled] }: SweepReport,
  runs: readonly SweepReport[],
  theme: Theme,
  width: number,
): Line[] {
  if (runs.length === 0) return [];
  const titles = [...axes.map(({ key }) => key), "in sample", "out of it", "pooled best, out"];
  const body = runs.map(({ coverage, rows }): Span[] => [
    [truncate(coverage.instrument, Math.floor(width / 3))],
    ...rows[0].values.map((value): Span => [value]),
    ...PERIODS.map(({ of }) => returnSpan(theme, of(rows[0]).returnNet)),
    returnSpan(theme, rows.find(({ text }) => text === pooled.text)?.outOfSample.returnNet ?? null),
  ]);
  const header: Span[] = [["Each one's best", BOLD], ...titles.map((title): Span => [title, theme.muted])];
  return fittedTable([header, ...body], 1, width, ["pooled best, out"]);
}

function foldTable({ axes, folds, coverage }: SweepReport, theme: Theme, width: number): Line[] {
  if (folds.length === 0) return [];
  const dayOf = (time: number): string =>
    momentInWords(time).slice(0, coverage.to - coverage.from > 100 * DAY ? 10 : 16);
  const titles = [...axes.map(({ key }) => key), "return", "held", "drawdown", "trades"];
  const body = folds.map(({ from, values, result }): Span[] => [
    [`from ${dayOf(from)}`],
    ...values.map((value): Span => [value]),
    returnSpan(theme, result.returnNet),
    returnSpan(theme, result.buyAndHold),
    [formatPercent(result.maxDrawdown, 1)],
    [formatFixed(result.trades, 0)],
  ]);
  const total: Span[] = [
    ["in all", BOLD],
    ...axes.map((): Span => [""]),
    returnSpan(theme, chainedReturn(folds, "returnNet")),
    returnSpan(theme, chainedReturn(folds, "buyAndHold")),
    [""],
    [formatFixed(sum(folds.map(({ result }) => result.trades)), 0)],
  ];
  const header: Span[] = [["Walking forward", BOLD], ...titles.map((title): Span => [title, theme.muted])];
  return fittedTable([header, ...body, total], 1, width, ["drawdown", "trades"]);
}

function heatGrids({ axes, rows }: SweepReport, theme: Theme, width: number): string {
  if (axes.length !== 2) return "";
  const [down, across] = axes;
  const byValues = new Map(rows.map((row) => [row.values.join(), row]));
  const grids = PERIODS.map(({ of }): HeatGrid => {
    const valueAt = (values: readonly string[]): number | null => {
      const row = byValues.get(values.join());
      return row ? of(row).returnNet : null;
    };
    return {
      corner: down.key,
      rowLabels: down.values,
      columnLabels: across.values,
      values: down.values.map((first) => across.values.map((second) => valueAt([first, second]))),
      format: formatReturn,
    };
  });
  const titles = PERIODS.map(({ title }): Span[] => [
    [title, BOLD],
    [`  ${across.key} across`, theme.muted],
  ]);
  const tile = Math.max(...grids.map((grid) => heatGridSize(grid).width), ...titles.map(spansWidth));
  const height = heatGridSize(grids[0]).height + 1;
  const isAbreast = 2 * tile + GAP <= width;
  // A grid that is too wide keeps all its columns, and is left to the terminal to wrap.
  const size = isAbreast ? { width, height } : { width: tile, height: 2 * height + 1 };
  return printPainted(size, theme, (surface) => {
    for (const [nth, grid] of grids.entries()) {
      const area = isAbreast ? surface.area(nth * (tile + GAP), 0) : surface.area(0, nth * (height + 1));
      area.spans(0, 0, titles[nth]);
      paintHeatGrid(area.area(0, 1), theme, grid);
    }
  });
}

function remarks({ rows, faulty, axes, rank, coverage, start, split }: SweepReport): string[] {
  const [best] = rows;
  const scoreOf = ({ outOfSample }: RankedRow): number =>
    outOfSample[rank === "return" ? "returnNet" : rank] ?? -Infinity;
  const place = 1 + rows.filter((row) => scoreOf(row) > scoreOf(best)).length;
  const settings = axes.map(({ key }, index) => `${key}=${faulty[0]?.values[index]}`).join(",");
  const figure = rank === "return" ? rank : RANK_TITLES[rank];
  return [
    rows.length > ROWS_SHOWN ? `The best ${ROWS_SHOWN} of ${rows.length} are listed; --json has them all.` : "",
    faulty.length > 0
      ? `${counted(faulty.length, "variant")} could not run, such as ${settings}: ${faulty[0].fault}.`
      : "",
    `Ranked by ${figure} from ${momentIn(coverage, start)}, when all were warm, to ${momentIn(coverage, split)}. ` +
      `The best there, ${best.text}, made ${formatReturn(best.outOfSample.returnNet)} afterwards, ` +
      `which is place ${place} of ${rows.length}.`,
    `Buy and hold made ${formatReturn(best.inSample.buyAndHold)} in sample, and ${formatReturn(best.outOfSample.buyAndHold)} out of it.`,
  ].filter(Boolean);
}

/** At least one variant must have run. For a basket, `report` is the pooled one and `runs` are its markets'. */
export function sweepPage(report: SweepReport, theme: Theme, width: number, runs: readonly SweepReport[] = []): string {
  const title = `${counted(report.rows.length + report.faulty.length, "variant")} of ${report.strategy}`;
  const verdicts = report.verdicts.flatMap((verdict) => verdictLines(verdict, theme, width));
  const sections = [
    printLines(theme, heading(title, report.coverage, report.paper, theme, width)),
    printLines(theme, table(report, theme, width)),
    heatGrids(report, theme, width),
    printLines(theme, marketTable(report, runs, theme, width)),
    printLines(theme, foldTable(report, theme, width)),
    printLines(
      theme,
      remarks(report).flatMap((text) => paragraph(text, width)),
    ),
    printLines(theme, [[["The best, over the whole time", BOLD]], ...verdicts]),
  ];
  return sections.filter(Boolean).join("\n\n");
}
