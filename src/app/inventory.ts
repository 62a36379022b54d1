import { type CandleEvent, isKeyframe, type MarketEvent, startTimeOf } from "../core/events.ts";
import type { Tally } from "../core/tally.ts";
import { isoTime } from "../core/time.ts";
import { barEnd } from "../core/timeframe.ts";
import type { MarketOptions } from "../engine/flow/market.ts";
import { type MetricFigures, MetricRows, MetricSummary } from "../engine/flow/metric-rows.ts";
import { type Observer, type Pipeline, Pipelines } from "../engine/pipeline.ts";
import type { Source } from "../feeds/source.ts";
import { readBatches } from "./sources.ts";

const GAPS_LISTED = 5;

export interface Gap {
  readonly timestamp: number;
  readonly cause: string;
}

/** Under the keys of `info --json`. */
export interface InstrumentReport {
  readonly name: string;
  readonly simulated: boolean;
  readonly from: number;
  readonly to: number;
  readonly book_updates: number;
  readonly trades: number;
  readonly candles: number;
  readonly timeframe: number | null;
  readonly tickers: number;
  /** The tickers that give one. */
  readonly funding_rates: number;
  readonly liquidations: number;
  readonly gaps: number;
  readonly first_gaps: readonly Gap[];
  readonly missing_candles: number;
  readonly late_trades: number;
  readonly unsided_trades: number;
  readonly book_status: string | null;
  readonly last_price: number | null;
  readonly cvd: number | null;
  readonly cvd_min: number | null;
  readonly cvd_max: number | null;
  readonly summary: MetricFigures | null;
}

export interface SourceReport {
  readonly format: string;
  readonly instruments: readonly InstrumentReport[];
  readonly choices: readonly string[];
  readonly skipped: Tally;
}

/** What one instrument's events add up to. */
class Holding implements Observer {
  private readonly summary = new MetricSummary();
  private readonly firstGaps: Gap[] = [];
  private from = Number.POSITIVE_INFINITY;
  private holes = 0;
  private missingCandles = 0;
  private candlesEnd: number | null = null;
  private cvdMin = Infinity;
  private cvdMax = -Infinity;
  private readonly derivative = { tickers: 0, funding_rates: 0, liquidations: 0 };
  private readonly leftOut = { crossed: 0, impossible: 0 };
  readonly rows = new MetricRows((row) => this.summary.add(row));

  constructor(
    private readonly skipped: Tally,
    private readonly onReport: (report: InstrumentReport) => void,
  ) {}

  onRepeat(event: MarketEvent): void {
    this.skip(event.kind === "trade" ? "repeated trade" : "candle of a time that had closed", event, 1);
  }

  onEvent(event: MarketEvent, _: unknown, { market: { book, cvd } }: Pipeline): void {
    const { leftOut, derivative } = this;
    this.skip("level dropped because a newer one crossed it", event, book.crossedLevels - leftOut.crossed);
    this.skip("level with an impossible price or size", event, book.levels.skippedLevels - leftOut.impossible);
    leftOut.crossed = book.crossedLevels;
    leftOut.impossible = book.levels.skippedLevels;
    // A funding history reaches back weeks, which says nothing of when the source begins.
    const isHistory = event.kind === "ticker" && event.backfill;
    if (!isKeyframe(event) && !isHistory) this.from = Math.min(this.from, startTimeOf(event));
    if (event.kind === "ticker") derivative.tickers++;
    if (event.kind === "ticker" && event.fundingRate !== null) derivative.funding_rates++;
    if (event.kind === "liquidation") derivative.liquidations++;
    if (cvd !== null && (event.kind === "trade" || event.kind === "candle")) {
      this.cvdMin = Math.min(this.cvdMin, cvd);
      this.cvdMax = Math.max(this.cvdMax, cvd);
    }
    if (event.kind === "status" && event.status !== "connected") this.listGap(event.time, event.detail || event.status);
    if (event.kind === "candle" && !event.backfill) this.lookForHole(event);
  }

  onEnd({ market, instrument: { name, simulated = false } }: Pipeline): void {
    const { counts } = market;
    this.onReport({
      name,
      simulated,
      from: Math.min(this.from, market.time),
      to: market.time,
      book_updates: counts.bookUpdates,
      trades: counts.trades,
      candles: counts.candles,
      timeframe: market.candleTimeframe,
      ...this.derivative,
      gaps: counts.gaps + this.holes,
      first_gaps: this.firstGaps,
      missing_candles: this.missingCandles,
      late_trades: counts.lateTrades,
      unsided_trades: counts.unsidedTrades,
      book_status: counts.bookUpdates > 0 ? market.book.status : null,
      last_price: market.lastPrice,
      cvd: market.lastPrice === null ? null : market.cvd,
      cvd_min: Number.isFinite(this.cvdMin) ? this.cvdMin : null,
      cvd_max: Number.isFinite(this.cvdMax) ? this.cvdMax : null,
      summary: this.summary.figures(),
    });
  }

  private lookForHole({ start, timeframe }: CandleEvent): void {
    // Rounded, because a day in a zone with summer time may be an hour longer.
    const missing = Math.round((start - (this.candlesEnd ?? start)) / timeframe);
    if (missing > 0) {
      this.holes++;
      this.missingCandles += missing;
      this.listGap(this.candlesEnd ?? start, `${missing.toLocaleString("en-US")} missing`);
    }
    this.candlesEnd = barEnd(start, timeframe);
  }

  private listGap(timestamp: number, cause: string): void {
    if (this.firstGaps.length < GAPS_LISTED) this.firstGaps.push({ timestamp, cause });
  }

  private skip(cause: string, event: MarketEvent, count: number): void {
    if (count > 0) this.skipped.add(cause, `${event.instrument} ${isoTime(startTimeOf(event))}`, count);
  }
}

/** Says what a source holds. What the engine leaves out joins the source's `skipped`. */
export async function takeInventory(source: Source, options?: MarketOptions): Promise<SourceReport> {
  const instruments: InstrumentReport[] = [];
  const pipelines = new Pipelines(source.instruments, options, () => {
    const holding = new Holding(source.skipped, (report) => instruments.push(report));
    return [holding.rows, holding];
  });
  await readBatches(source, (batch) => pipelines.apply(batch));
  pipelines.end();
  const { format, choices, skipped } = source;
  return { format, instruments: instruments.sort((a, b) => a.name.localeCompare(b.name, "en")), choices, skipped };
}
