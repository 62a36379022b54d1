import type { InstrumentReport, SourceReport } from "../app/inventory.ts";
import { plainText } from "../core/plain-text.ts";
import { isoTime } from "../core/time.ts";
import { formatDuration } from "../core/timeframe.ts";
import { counted, inWords, percent, roughDuration } from "../core/wording.ts";
import type { MetricFigures } from "../engine/flow/metric-rows.ts";
import { describeSkip } from "../feeds/files/causes.ts";

type Fact = readonly [label: string, text: string | false];

const LABEL_WIDTH = 12;

const moment = (time: number): string =>
  isoTime(time)
    .replace("T", " ")
    .replace(/(\.000)?Z$/, "");
const whole = (count: number): string => count.toLocaleString("en-US");
const signed = (value: number, digits: number): string => (value > 0 ? "+" : "") + inWords(value, digits);
const joined = (...parts: (string | false)[]): string => parts.filter(Boolean).join(", ");

function summaryFacts(summary: MetricFigures): Fact[] {
  const { obi_min, obi_max, obi_avg, total_snapshots, imbalanced_snapshots } = summary;
  const obi = (value: number): string => (value > 0 ? "+" : "") + value.toFixed(3);
  const share = percent(imbalanced_snapshots / total_snapshots);
  return [
    ["OBI", `${obi(obi_min)} to ${obi(obi_max)}, mean ${obi(obi_avg)}`],
    ["", `beyond 0.2 either way in ${whole(imbalanced_snapshots)} of ${counted(total_snapshots, "update")} (${share})`],
  ];
}

function factsOf(report: InstrumentReport): Fact[] {
  const { from, to, book_updates, trades, candles, timeframe, gaps, first_gaps, summary, cvd, last_price } = report;
  const { late_trades, unsided_trades, missing_candles, book_status } = report;
  const { tickers, funding_rates, liquidations, cvd_min, cvd_max } = report;
  const range = cvd_min !== null && cvd_max !== null && `lowest ${signed(cvd_min, 7)}, highest ${signed(cvd_max, 7)}`;
  return [
    ["From", `${moment(from)} UTC`],
    ["To", `${moment(to)} UTC${to > from ? ` (${roughDuration(to - from)})` : ""}`],
    [
      "Book",
      book_updates > 0 && joined(counted(book_updates, "update"), book_status !== "ok" && `${book_status} at the end`),
    ],
    [
      "Trades",
      trades > 0 &&
        joined(
          whole(trades),
          late_trades > 0 && `${whole(late_trades)} late`,
          unsided_trades > 0 && `${whole(unsided_trades)} with no side`,
        ),
    ],
    [
      "Candles",
      candles > 0 && `${whole(candles)} ${timeframe === null ? "backfilled" : `of ${formatDuration(timeframe)}`}`,
    ],
    ["Last price", last_price !== null && inWords(last_price, 10)],
    [
      "Perpetual",
      tickers + liquidations > 0 &&
        joined(
          tickers > 0 && counted(tickers, "ticker"),
          funding_rates > 0 && counted(funding_rates, "funding rate"),
          liquidations > 0 && counted(liquidations, "liquidation"),
        ),
    ],
    ...(summary ? summaryFacts(summary) : []),
    ["CVD", cvd !== null && joined(`${signed(cvd, 7)} at the end`, range)],
    ["CVD", cvd === null && trades > 0 && "unknown: the trades have no side"],
    [
      "Gaps",
      gaps === 0 ? "none" : joined(whole(gaps), missing_candles > 0 && `${counted(missing_candles, "candle")} in all`),
    ],
    ...first_gaps.map(({ timestamp, cause }): Fact => ["", `${moment(timestamp)}  ${cause}`]),
    ["", gaps > first_gaps.length && `and ${whole(gaps - first_gaps.length)} more`],
  ];
}

/** Breaks a line between words, and indents what goes on. */
function wrapped(line: string, width: number): string[] {
  const end = line.lastIndexOf(" ", width);
  if (line.length <= width || end <= LABEL_WIDTH) return [line];
  return [line.slice(0, end), ...wrapped(`   ${line.slice(end)}`, width)];
}

export function reportText({ format, instruments, choices, skipped }: SourceReport, width = Infinity): string {
  const section = (title: string, lines: readonly string[]): string =>
    [title, ...lines.flatMap((line) => wrapped(`  ${line}`, width))].map(plainText).join("\n");
  const sections = instruments.map((report) =>
    section(
      report.simulated ? `${report.name}  SIMULATED` : report.name,
      factsOf(report).flatMap(([label, text]) => (text === false ? [] : label.padEnd(LABEL_WIDTH) + text)),
    ),
  );
  sections.push(section(`Read as ${format}`, choices));
  sections.push(section(skipped.total > 0 ? "Skipped" : "Nothing was skipped.", skipped.entries.map(describeSkip)));
  return `${sections.join("\n\n")}\n`;
}
