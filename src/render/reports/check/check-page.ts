import { DAY, MINUTE, SECOND } from "../../../core/timeframe.ts";
import { momentInWords } from "../../../core/wording.ts";
import type { CheckReport, Figures, RoundTrip, Verdict } from "../../../research/check/report.ts";
import { BOLD, type Pen } from "../../draw/color.ts";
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
import { wrap } from "../../draw/text-width.ts";
import { signPen, type Theme } from "../../draw/theme.ts";
import { TimeZone } from "../../draw/time-zone.ts";
import { paintLinePlot } from "../../plots/line-plot.ts";
import { tableLines } from "../table.ts";
import { heading, type Line, printLines, returnSpan } from "./page-parts.ts";

const WIDEST = 160;
/** From this width the figures stand beside the curve. */
const SIDE_BY_SIDE = 110;
const CURVE_HEIGHT = 14;
/** Past this ratio of highest to lowest, a linear scale would flatten one of the two curves. */
const LOG_SCALE_FROM = 5;
const TRADES_SHOWN = 5;
const PRICE_DIGITS = 7;

function paintCurve(surface: Surface, theme: Theme, { curve, coverage, paper, figures }: CheckReport): void {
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
    ["buy and hold", returnSpan(theme, figures.buyAndHold)],
    ["max drawdown", [formatPercent(figures.maxDrawdown)]],
    ["trades", [formatFixed(figures.trades, 0)]],
    ["win rate", [formatPercent(figures.winRate, 1)]],
    ["profit factor", [formatFixed(figures.profitFactor, 2)]],
    ["Sharpe", [formatFixed(figures.sharpe, 2)]],
    ["exposure", [formatPercent(figures.exposure, 1)]],
    ["fees", [formatFixed(figures.fees, 2)]],
    ["slippage", [formatFixed(figures.slippage, 2)]],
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

function overview(report: CheckReport, theme: Theme, width: number): string {
  if (width < SIDE_BY_SIDE) {
    const curve = printPainted({ width, height: CURVE_HEIGHT }, theme, (surface) => paintCurve(surface, theme, report));
    return `${curve}\n\n${printLines(theme, figureLines(report.figures, theme, width >= 78 ? 3 : width >= 52 ? 2 : 1))}`;
  }
  const lines = figureLines(report.figures, theme, 1);
  const left = width - spansWidth(lines[0]);
  return printPainted({ width, height: lines.length + 5 }, theme, (surface) => {
    paintCurve(surface.area(0, 0, left - 4), theme, report);
    for (const [index, line] of lines.entries()) surface.spans(left, 1 + index + Math.floor(index / 4), line);
  });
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
    [formatElapsed(exit.time - entry.time).replace(/ 0[smh]$/, "")],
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

function verdictLines(verdict: Verdict, theme: Theme, width: number): Line[] {
  const lead: Span[] = [
    resultSpan(verdict, theme),
    [verdict.id.padEnd(12), verdict.result === "n/a" ? theme.muted : BOLD],
  ];
  const indent = spansWidth(lead);
  const pen = verdict.result === "n/a" ? theme.muted : 0;
  return wrap(verdict.evidence, width - indent).map(
    (text, index): Line => [...(index === 0 ? lead : [[" ".repeat(indent)] as const]), [text, pen]],
  );
}

/** The whole report, with the verdicts last, where the eye lands when the prompt comes back. */
export function checkPage(report: CheckReport, theme: Theme, columns: number): string {
  const width = Math.min(columns, WIDEST);
  const sections = [
    printLines(theme, heading(report.label, report.coverage, report.paper, theme, width)),
    overview(report, theme, width),
    printLines(theme, tradeLines(report, theme, width)),
    printLines(
      theme,
      report.verdicts.flatMap((verdict) => verdictLines(verdict, theme, width)),
    ),
  ];
  return sections.filter(Boolean).join("\n\n");
}
