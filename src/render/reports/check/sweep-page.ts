import { counted } from "../../../core/wording.ts";
import type { PeriodResult, SweepReport, SweepRow } from "../../../research/check/sweep.ts";
import { BOLD } from "../../draw/color.ts";
import { formatFixed, formatPercent } from "../../draw/numbers.ts";
import { printPainted } from "../../draw/print.ts";
import { type Span, spansWidth } from "../../draw/surface.ts";
import { wrap } from "../../draw/text-width.ts";
import type { Theme } from "../../draw/theme.ts";
import { type HeatGrid, heatGridSize, paintHeatGrid } from "../../plots/heat-grid.ts";
import { tableLines } from "../table.ts";
import { formatReturn, heading, type Line, momentIn, printLines, returnSpan } from "./page-parts.ts";

const ROWS_SHOWN = 20;
const GAP = 4;
const PERIODS = [
  { title: "In sample", of: (row: SweepRow): PeriodResult => row.inSample },
  { title: "Out of sample", of: (row: SweepRow): PeriodResult => row.outOfSample },
];

function table({ axes, rows }: SweepReport, theme: Theme, width: number): Line[] {
  const cells = ({ returnNet, maxDrawdown, trades }: PeriodResult): Span[] => [
    returnSpan(theme, returnNet),
    [formatPercent(maxDrawdown, 1)],
    [formatFixed(trades, 0)],
  ];
  const muted = (text: string): Span => [text, theme.muted];
  const header: Span[] = [
    ...["#", ...axes.map(({ key }) => key)].map(muted),
    ...PERIODS.flatMap(({ title }): Span[] => [[` ${title}`, BOLD], muted("drawdown"), muted("trades")]),
  ];
  const shown = rows.filter(({ fault }) => fault === null).slice(0, ROWS_SHOWN);
  const body = shown.map((row, index): Span[] => [
    muted(String(index + 1)),
    ...row.values.map((value): Span => [value, index === 0 ? BOLD : 0]),
    ...PERIODS.flatMap(({ of }) => cells(of(row))),
  ]);
  const without = (...titles: string[]): Line[] => {
    const isKept = (_: Span, column: number): boolean => column <= axes.length || !titles.includes(header[column][0]);
    return tableLines(
      [header, ...body].map((row) => row.filter(isKept)),
      0,
    );
  };
  return [without(), without("drawdown")].find(([line]) => spansWidth(line) <= width) ?? without("drawdown", "trades");
}

function heatGrids({ axes, rows }: SweepReport, theme: Theme, width: number): string {
  if (axes.length !== 2) return "";
  const [down, across] = axes;
  const byValues = new Map(rows.filter(({ fault }) => fault === null).map((row) => [row.values.join(), row]));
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

function remarks({ rows, axes, coverage, split }: SweepReport): string[] {
  const ran = rows.filter(({ fault }) => fault === null);
  const [best] = ran;
  const place = 1 + ran.filter(({ outOfSample }) => outOfSample.returnNet > best.outOfSample.returnNet).length;
  const faulty = rows.find(({ fault }) => fault !== null);
  const settings = axes.map(({ key }, index) => `${key}=${faulty?.values[index]}`).join(",");
  return [
    ran.length > ROWS_SHOWN ? `The best ${ROWS_SHOWN} of ${ran.length} are listed; --json has them all.` : "",
    faulty
      ? `${counted(rows.length - ran.length, "variant")} could not run, such as ${settings}: ${faulty.fault}.`
      : "",
    `Ranked on the time up to ${momentIn(coverage, split)}. The best there, ${best.text}, made ` +
      `${formatReturn(best.outOfSample.returnNet)} afterwards, which is place ${place} of ${ran.length}.`,
    `Buy and hold made ${formatReturn(best.inSample.buyAndHold)} in sample, and ${formatReturn(best.outOfSample.buyAndHold)} out of it.`,
  ].filter(Boolean);
}

/** At least one row must have run. */
export function sweepPage(report: SweepReport, theme: Theme, width: number): string {
  const title = `${counted(report.rows.length, "variant")} of ${report.strategy}`;
  const sections = [
    printLines(theme, heading(title, report.coverage, report.paper, theme, width)),
    printLines(theme, table(report, theme, width)),
    heatGrids(report, theme, width),
    printLines(
      theme,
      remarks(report).flatMap((text) => wrap(text, width).map((line): Line => [[line]])),
    ),
  ];
  return sections.filter(Boolean).join("\n\n");
}
