import { isoTime } from "../../../core/time.ts";
import { DAY, formatDuration, MINUTE } from "../../../core/timeframe.ts";
import type { HorizonReport } from "../../../research/regress/horizons.ts";
import type { RegressReport, ReportedCoefficient } from "../../../research/regress/report.ts";
import { BOLD } from "../../draw/color.ts";
import { formatFixed, MISSING } from "../../draw/numbers.ts";
import { printSpans } from "../../draw/print.ts";
import type { Span } from "../../draw/surface.ts";
import { badge, signPen, type Theme } from "../../draw/theme.ts";
import { hanging, tableLines } from "../table.ts";
import { formatFigure, formatP } from "./figures.ts";

type Line = readonly Span[];

/** Longer lines of prose are hard to read. */
const WIDEST_PROSE = 110;
const MOST_NAMES = 3;

function describeData({ instruments, timeframe, from, to }: RegressReport): string {
  const length = timeframe >= DAY ? 10 : timeframe % MINUTE === 0 ? 16 : 19;
  const [first, last] = [from, to].map((time) => isoTime(time).slice(0, length).replace("T", " "));
  const names = instruments.length > MOST_NAMES ? `${instruments.length} instruments` : instruments.join(", ");
  return `${names} · ${formatDuration(timeframe)} bars · ${first === last ? first : `${first} to ${last}`} UTC`;
}

function describeRows({ rows, dropped, bins, hac }: RegressReport): string {
  const binned = bins ? `, in ${formatFixed(rows, 0)} bins of ${bins.block} by ${bins.by}` : "";
  const errors = hac === null ? "" : ` · Newey-West errors, lags: ${hac}`;
  return `${formatFixed(bins?.rows ?? rows, 0)} rows (${formatFixed(dropped, 0)} dropped for a missing value)${binned}${errors}`;
}

function heading(report: RegressReport, theme: Theme, width: number, method: string): Line[] {
  const terms = report.coefficients.filter(({ expression }) => expression !== null).map(({ term }) => term);
  const hasIntercept = terms.length < report.coefficients.length;
  const model = `b0 ~ ${terms.join(" + ")}${hasIntercept ? "" : ", with no intercept"}`;
  return [
    ...hanging(
      report.simulated ? badge("SIMULATED", theme.warning) : [""],
      (report.simulated ? " " : "") + model,
      width,
      BOLD,
    ),
    ...Object.entries(report.blocks).flatMap(([name, text]) =>
      hanging([`  ${name.padEnd(4)}`, theme.accent], text, width),
    ),
    ...[describeData(report), method].flatMap((text) => hanging([""], text, width, theme.muted)),
  ];
}

function coefficientRow(coefficient: ReportedCoefficient, theme: Theme): Span[] {
  const { term, estimate, std_error, t, p, ci_low, ci_high, vif } = coefficient;
  const standsOut = p < 0.05 && vif !== null;
  return [
    [term, theme.accent],
    [formatFigure(estimate), standsOut ? signPen(theme, estimate) | BOLD : 0],
    [formatFigure(std_error, 3)],
    [Math.abs(t) < 1000 ? formatFixed(t, 2) : formatFigure(t, 2)],
    [formatP(p), standsOut ? BOLD : 0],
    [formatFigure(ci_low, 3)],
    [formatFigure(ci_high, 3)],
    [vif === null ? "" : formatFigure(vif, 3), vif !== null && vif > 10 ? theme.warning : 0],
  ];
}

function coefficientTable({ coefficients }: RegressReport, theme: Theme): Line[] {
  const titles = ["term", "estimate", "std error", "t", "p", "95% from", "to", "VIF"];
  const header = titles.map((title): Span => [title, theme.muted]);
  return tableLines([header, ...coefficients.map((coefficient) => coefficientRow(coefficient, theme))]);
}

function figureTable(report: RegressReport, theme: Theme): Line[] {
  const tested = (statistic: number, p: number): string => `${formatFigure(statistic)} (p ${formatP(p)})`;
  const rows = [
    ["R²", formatFixed(report.r_squared, 4), "F", tested(report.f, report.f_p)],
    [
      "adjusted R²",
      formatFixed(report.adj_r_squared, 4),
      "Jarque-Bera",
      tested(report.jarque_bera, report.jarque_bera_p),
    ],
    ["Durbin-Watson", formatFixed(report.durbin_watson, 4), "condition number", formatFigure(report.condition_number)],
  ];
  const cells = rows.map((row) =>
    row.map((text, column): Span => [column === 2 ? `   ${text}` : text, column % 2 ? 0 : theme.muted]),
  );
  return tableLines(cells, 4);
}

function cautions(warnings: readonly string[], notes: readonly string[], theme: Theme, width: number): Line[] {
  return [
    ...warnings.flatMap((text) => hanging(["! ", theme.warning | BOLD], text, width, theme.warning)),
    ...notes.flatMap((text) => hanging(["· ", theme.muted], text, width, theme.muted)),
  ];
}

function pageOf(sections: readonly (readonly Line[])[], theme: Theme): string {
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => printSpans(theme, line)).join("\n"))
    .join("\n\n");
}

/** The fit's figures, what to beware of, and last what it does and does not show. */
export function summaryPage(report: RegressReport, theme: Theme, columns: number): string {
  const width = Math.min(columns, WIDEST_PROSE);
  const sections = [
    heading(report, theme, columns, describeRows(report)),
    coefficientTable(report, theme),
    figureTable(report, theme),
    cautions(report.warnings, report.notes, theme, width),
    hanging([""], report.conclusion, width),
  ];
  return pageOf(sections, theme);
}

function horizonRows(report: HorizonReport, theme: Theme): Span[][] {
  const { horizon, timeframe, rows, hac, r_squared, coefficients } = report;
  const length = formatDuration(horizon * timeframe);
  const fit = [`${horizon} (${length})`, formatFixed(rows, 0), String(hac ?? MISSING), formatFixed(r_squared, 4)];
  return coefficients
    .filter(({ expression }) => expression !== null)
    .map((coefficient, index) => [
      ...fit.map((text): Span => [index === 0 ? text : ""]),
      ...coefficientRow(coefficient, theme).slice(0, 5),
    ]);
}

/** One fit for each horizon, in one table. */
export function horizonsPage(reports: readonly HorizonReport[], theme: Theme, columns: number): string {
  const titles = ["horizon", "rows", "lags", "R²", "term", "estimate", "std error", "t", "p"];
  const header = titles.map((title): Span => [title, theme.muted]);
  const [first] = reports;
  const blocks = { ...first.blocks, b0: reports.map(({ blocks }) => blocks.b0).join(", ") };
  const errors = reports.some(({ hac }) => hac !== null) ? "Newey-West errors where there are lags" : "Ordinary errors";
  const notes = [
    ...first.notes,
    "Horizons share their bars, so they are not separate evidence. All is in this sample, before fees.",
  ];
  const sections = [
    heading({ ...first, blocks }, theme, columns, errors),
    tableLines([header, ...reports.flatMap((report) => horizonRows(report, theme))]),
    cautions([...new Set(reports.flatMap(({ warnings }) => warnings))], notes, theme, Math.min(columns, WIDEST_PROSE)),
  ];
  return pageOf(sections, theme);
}
