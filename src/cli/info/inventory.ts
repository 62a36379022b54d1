import { type CandleEvent, type MarketEvent, startTimeOf } from "../../core/events.ts";
import type { Tally } from "../../core/tally.ts";
import { isoTime } from "../../core/time.ts";
import { Market, type MarketOptions } from "../../engine/flow/market.ts";
import { MetricRows } from "../../engine/flow/metric-rows.ts";
import { type MetricFigures, MetricSummary } from "../../engine/flow/metric-summary.ts";
import type { Source } from "../../feeds/source.ts";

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
  readonly gaps: number;
  readonly first_gaps: readonly Gap[];
  readonly missing_candles: number;
  readonly late_trades: number;
  readonly unsided_trades: number;
  readonly book_status: string | null;
  readonly last_price: number | null;
  readonly cvd: number | null;
  readonly summary: MetricFigures | null;
}

export interface SourceReport {
  readonly format: string;
  readonly instruments: readonly InstrumentReport[];
  readonly choices: readonly string[];
  readonly skipped: Tally;
}

/** What one instrument's events add up to. */
class Holding {
  private readonly market: Market;
  private readonly rows = new MetricRows();
  private readonly summary = new MetricSummary();
  private readonly firstGaps: Gap[] = [];
  private from = Number.POSITIVE_INFINITY;
  private holes = 0;
  private missingCandles = 0;
  private candlesEnd: number | null = null;

  constructor(
    options: MarketOptions,
    private readonly skipped: Tally,
  ) {
    this.market = new Market(options);
  }

  add(event: MarketEvent): void {
    const { market } = this;
    const { crossedLevels } = market.book;
    const { skippedLevels } = market.book.levels;
    if (!market.apply(event)) {
      this.skip(event.kind === "trade" ? "repeated trade" : "candle of a time that had closed", event, 1);
      return;
    }
    this.skip("level dropped because a newer one crossed it", event, market.book.crossedLevels - crossedLevels);
    this.skip("level with an impossible price or size", event, market.book.levels.skippedLevels - skippedLevels);

    const row = this.rows.after(event, market);
    if (row) this.summary.add(row);
    if (event.kind !== "book" || event.mode !== "keyframe") this.from = Math.min(this.from, startTimeOf(event));
    if (event.kind === "status" && event.status !== "connected") this.listGap(event.time, event.detail || event.status);
    if (event.kind === "candle" && !event.backfill) this.lookForHole(event);
  }

  report(name: string, simulated: boolean): InstrumentReport {
    const { market } = this;
    const { counts } = market;
    const lastRow = this.rows.finish();
    if (lastRow) this.summary.add(lastRow);
    return {
      name,
      simulated,
      from: Math.min(this.from, market.time),
      to: market.time,
      book_updates: counts.bookUpdates,
      trades: counts.trades,
      candles: counts.candles,
      timeframe: market.candleTimeframe,
      gaps: counts.gaps + this.holes,
      first_gaps: this.firstGaps,
      missing_candles: this.missingCandles,
      late_trades: counts.lateTrades,
      unsided_trades: counts.unsidedTrades,
      book_status: counts.bookUpdates > 0 ? market.book.status : null,
      last_price: market.lastPrice,
      cvd: market.lastPrice === null ? null : market.cvd,
      summary: this.summary.figures(),
    };
  }

  private lookForHole({ start, timeframe }: CandleEvent): void {
    // Rounded, because a day in a zone with summer time may be an hour longer.
    const missing = Math.round((start - (this.candlesEnd ?? start)) / timeframe);
    if (missing > 0) {
      this.holes++;
      this.missingCandles += missing;
      this.listGap(this.candlesEnd ?? start, `${missing.toLocaleString("en-US")} missing`);
    }
    this.candlesEnd = start + timeframe;
  }

  private listGap(timestamp: number, cause: string): void {
    if (this.firstGaps.length < GAPS_LISTED) this.firstGaps.push({ timestamp, cause });
  }

  private skip(cause: string, event: MarketEvent, count: number): void {
    if (count > 0) this.skipped.add(cause, `${event.instrument} ${isoTime(startTimeOf(event))}`, count);
  }
}

/** Runs a source's events through the engine, to say what it holds. What the engine leaves out joins `skipped`. */
export class Inventory {
  private readonly holdings = new Map<string, Holding>();

  constructor(
    private readonly source: Source,
    private readonly options: MarketOptions = {},
  ) {}

  add(event: MarketEvent): void {
    let holding = this.holdings.get(event.instrument);
    if (holding === undefined) {
      holding = new Holding(this.options, this.source.skipped);
      this.holdings.set(event.instrument, holding);
    }
    holding.add(event);
  }

  /** Call it once, at the end. */
  report(): SourceReport {
    const { format, choices, skipped, instruments } = this.source;
    const reports = [...this.holdings].map(([name, holding]) =>
      holding.report(name, instruments.get(name)?.simulated ?? false),
    );
    return { format, instruments: reports.sort((a, b) => a.name.localeCompare(b.name, "en")), choices, skipped };
  }
}
