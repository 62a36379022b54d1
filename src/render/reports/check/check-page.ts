import { DAY, MINUTE, SECOND } from "../../../core/timeframe.ts";
import { momentInWords, roughDuration } from "../../../core/wording.ts";
import type { CheckReport, Figures, RoundTrip } from "../../../research/check/report.ts";
import { BOLD } from "../../draw/color.ts";
import {
  decimalsFor,
  decimalsOf,
  formatCompact,
  formatElapsed,
  formatFixed,
  formatPercent,
  signed,
} from "../../draw/numbers.ts";
import { printPainted } from "../../draw/print.ts";
import { type Span, type Surface, spansWidth } from "../../draw/surface.ts";
import { signPen, type Theme } from "../../draw/theme.ts";
import { TimeZone } from "../../draw/time-zone.ts";
import { paintLinePlot } from "../../plots/line-plot.ts";
import { tableLines } from "../table.ts";
import { heading, type Line, printLines, returnSpan, verdictLines } from "./page-parts.ts";

export const WIDEST = 160;
/** From this width the figures stand beside the curve. */
const SIDE_BY_SIDE = 110;
const CURVE_HEIGHT = 14;
/** Past this ratio of highest to lowest, a linear scale would flatten one of the two curves. */
const LOG_SCALE_FROM = 5;
const TRADES_SHOWN = 5;
const PRICE_DIGITS = 7;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

type Overview = Pick<CheckReport, "curve" | "coverage" | "paper" | "figures" | "readyAt">;

/** Buying and holding starts where the strategy may, so that the warm-up flatters neither. */
function fromReady({ curve, figures, readyAt, paper }: Overview): Overview["curve"] {
  const { buyAndHold, buyAndHoldWhenReady } = figures;
  if (readyAt === null || buyAndHold === null || buyAndHoldWhenReady === null) return curve;
  const scale = (1 + buyAndHoldWhenReady) / (1 + buyAndHold);
  return curve.map((point) => ({
    ...point,
    buyAndHold: point.time <= readyAt ? paper.cash : point.buyAndHold * scale,
  }));
}

function paintCurve(surface: Surface, theme: Theme, report: Overview): void {
  const { coverage, paper, figures } = report;
  const curve = fromReady(report);
  const span = coverage.to - coverage.from;
  const precision = span > 20 * DAY ? DAY : span > 20 * MINUTE ? MINUTE : SECOND;
  const zone = new TimeZone();
  const values = curve.flatMap(({ equity, buyAndHold }) => [equity, buyAndHold]);
  const lowest = Math.min(...values);
  const isLog = lowest > 0 && Math.max(...values) > LOG_SCALE_FROM * lowest;
  const height = (money: number): number => (isLog ? Math.log2(money / paper.cash) : money);
  const pen = figures.returnNet < 0 ? theme.down : theme.up;
  paintLinePlot(surface, theme, {
    title: isLog ? "Equity, log scale" : "Equity",
    lines: [
      { label: "strategy", values: curve.map(({ equity }) => height(equity)), pen, style: "heavy" },
      { label: "buy and hold", values: curve.map(({ buyAndHold }) => height(buyAndHold)), pen: theme.muted },
    ],
    guides: [height(paper.cash)],
    formatX: (index) => zone.stamp(curve[index].time, precision, span),
    formatY: isLog ? (doublings) => formatCompact(paper.cash * 2 ** doublings) : undefined,
  });
}

function figureCells(figures: Figures, theme: Theme): [name: Span, value: Span][] {
  const [net, pen = 0] = returnSpan(theme, figures.returnNet);
  const cells: [string, Span][] = [
    ["net return", [net, pen | BOLD]],
    ["gross return", returnSpan(theme, figures.returnGross)],
    ["buy and hold", returnSpan(theme, figures.buyAndHoldWhenReady)],
    ["CAGR", returnSpan(theme, figures.cagr)],
    ["max drawdown", [formatPercent(figures.maxDrawdown)]],
    ["under water", [figures.longestDrawdown > 0 ? roughDuration(figures.longestDrawdown) : "none"]],
    ["Sharpe", [formatFixed(figures.sharpe, 2)]],
    ["Sortino", [formatFixed(figures.sortino, 2)]],
    ["Calmar", [formatFixed(figures.calmar, 2)]],
    ["trades", [formatFixed(figures.trades, 0)]],
    ["win rate", [formatPercent(figures.winRate, 1)]],
    ["profit factor", [formatFixed(figures.profitFactor, 2)]],
    ["exposure", [formatPercent(figures.exposure, 1)]],
    ["fees", [formatFixed(figures.fees, 2)]],
    ["slippage", [formatFixed(figures.slippage, 2)]],
    ["funding", [formatFixed(figures.funding, 2)]],
    ["break-even bps", [formatFixed(figures.breakEvenFeeBps, 1)]],
    ["final equity", [formatFixed(figures.finalEquity, 2)]],
  ];
  return cells.map(([name, value]) => [[name, theme.muted], value]);
}

/** The figures in columns, read downwards. */
function figureLines(figures: Figures, theme: Theme, columns: number): Line[] {
  const cells = figureCells(figures, theme);
  const height = cells.length / columns;
  const tables = Array.from({ length: columns }, (_, nth) => tableLines(cells.slice(nth * height, (nth + 1) * height)));
  return tables[0].map((_, row) => tables.flatMap((table, nth): Span[] => [[nth > 0 ? "     " : ""], ...table[row]]));
}

export function overview(report: Overview, theme: Theme, width: number): string {
  if (width < SIDE_BY_SIDE) {
    const curve = printPainted({ width, height: CURVE_HEIGHT }, theme, (surface) => paintCurve(surface, theme, report));
    return `${curve}\n\n${printLines(theme, figureLines(report.figures, theme, width >= 78 ? 3 : width >= 52 ? 2 : 1))}`;
  }
  const lines = figureLines(report.figures, theme, 1);
  const left = width - spansWidth(lines[0]);
  return printPainted({ width, height: lines.length + 3 }, theme, (surface) => {
    paintCurve(surface.area(0, 0, left - 4), theme, report);
    for (const [index, line] of lines.entries()) surface.spans(left, 1 + index + Math.floor(index / 9), line);
  });
}

/** A row for each year, with its months in per cent where there is room for them. */
export function calendarLines({ monthlyReturns, yearlyReturns }: Figures, theme: Theme, width: number): Line[] {
  if (Object.keys(monthlyReturns).length < 2) return [];
  const muted = (text: string): Span => [text, theme.muted];
  const table = (months: readonly string[], decimals: number): Line[] => {
    const cell = (gain: number | undefined): Span => {
      if (gain === undefined) return [""];
      return gain === 0
        ? muted("0")
        : [signed(formatFixed(100 * gain, Math.abs(gain) < 1 ? decimals : 0)), signPen(theme, gain)];
    };
    const rows = Object.entries(yearlyReturns).map(([year, gain]): Span[] => [
      muted(year),
      ...months.map((_, month) => cell(monthlyReturns[`${year}-${String(month + 1).padStart(2, "0")}`])),
      returnSpan(theme, gain),
    ]);
    return tableLines([[[months.length > 0 ? "%" : "", BOLD], ...months.map(muted), muted("year")], ...rows]);
  };
  return [table(MONTHS, 1), table(MONTHS, 0)].find(([line]) => spansWidth(line) <= width) ?? table([], 0);
}

function tradeLines({ trades, openPosition }: CheckReport, theme: Theme, width: number): Line[] {
  const shown = [...trades, ...(openPosition ? [openPosition] : [])].slice(-TRADES_SHOWN);
  if (shown.length === 0) return [];
  const prices = shown.flatMap(({ entry, exit }) => [entry.price, exit.price]);
  const decimals = Math.min(decimalsFor(Math.min(...prices), PRICE_DIGITS), Math.max(...prices.map(decimalsOf)));
  const row = ({ entry, exit, direction, reason, pnl, return: gain }: RoundTrip): Span[] => [
    [momentInWords(entry.time)],
    [direction === 1 ? "long" : "short"],
    [reason === "open" ? "open" : reason, reason === "open" ? theme.accent : 0],
    [exit.time === entry.time ? "<1 bar" : formatElapsed(exit.time - entry.time).replace(/ 0[smh]$/, "")],
    [formatFixed(entry.price, decimals)],
    [formatFixed(exit.price, decimals)],
    [signed(formatFixed(pnl, 2)), signPen(theme, pnl)],
    returnSpan(theme, gain),
  ];
  const titles = ["side", "end", "held", "in", "out", "profit", "return"].map((title): Span => [title, theme.muted]);
  const lines = tableLines([[["Last trades", BOLD], ...titles], ...shown.map(row)], 3);
  while (spansWidth(lines[0]) > width && lines[0].length > 2) for (const line of lines) line.splice(-2, 1);
  return lines;
}

/** The whole report, with the verdicts last, where the eye lands when the prompt comes back. */
export function checkPage(report: CheckReport, theme: Theme, columns: number): string {
  const width = Math.min(columns, WIDEST);
  const sections = [
    printLines(theme, heading(report.label, report.coverage, report.paper, theme, width)),
    overview(report, theme, width),
    printLines(theme, calendarLines(report.figures, theme, width)),
    printLines(theme, tradeLines(report, theme, width)),
    printLines(
      theme,
      report.verdicts.flatMap((verdict) => verdictLines(verdict, theme, width)),
    ),
  ];
  return sections.filter(Boolean).join("\n\n");
}
