import { isBackfill, type MarketEvent } from "../../core/events.ts";
import type { Tally } from "../../core/tally.ts";
import { formatDuration, HOUR } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { counted, percent, roughDuration } from "../../core/wording.ts";
import type { BookStatus } from "../../engine/book/tracked-book.ts";
import type { Market } from "../../engine/flow/market.ts";
import type { Observer, Pipeline } from "../../engine/pipeline.ts";
import type { Coverage, Finding } from "./report.ts";

/** Ticks that stop for longer than this were not being recorded. */
const LONGEST_SILENCE = HOUR;
const MOST_TIME_LOST = 0.1;
const MOST_ROWS_LOST = 0.05;

/** Watches one instrument go by for what it covers, and for reasons not to trust it. */
export class DataSurvey implements Observer {
  private first: { readonly time: number; readonly price: number } | null = null;
  private time = Number.POSITIVE_INFINITY;
  private bookStatus: BookStatus = "syncing";
  private readonly counts = { rows: 0, candles: 0, duplicates: 0, holes: 0 };
  private readonly lost = { missing: 0, stale: 0, crossed: 0 };

  /** The first price that could have been traded. */
  get opening(): { readonly time: number; readonly price: number } {
    if (this.first) return this.first;
    throw new UserError("The source has no candle or trade in this range, so there are no bars for a strategy.");
  }

  onRepeat(event: MarketEvent): void {
    this.counts.rows++;
    if (!isBackfill(event)) this.counts.duplicates++;
  }

  onEvent(event: MarketEvent, _: unknown, { market }: Pipeline): void {
    if (event.kind !== "clock") this.counts.rows++;
    if (isBackfill(event)) return;
    if (event.kind === "candle") {
      this.first ??= { time: event.start, price: event.open };
      this.counts.candles++;
      if (event.start > this.time) this.addHole(event.start - this.time);
    } else {
      if (event.kind === "trade") this.first ??= { time: event.time, price: event.price };
      const elapsed = market.time - this.time;
      if (this.bookStatus === "stale" || this.bookStatus === "crossed") this.lost[this.bookStatus] += elapsed;
      else if (elapsed > LONGEST_SILENCE) this.addHole(elapsed);
      this.bookStatus = market.book.status;
    }
    this.time = market.time;
  }

  coverage({ market: { counts, candleTimeframe }, instrument }: Pipeline): Coverage {
    const contents = [
      candleTimeframe && `${counted(this.counts.candles, "candle")} of ${formatDuration(candleTimeframe)}`,
      counts.bookUpdates && counted(counts.bookUpdates, "book update"),
      counts.trades && counted(counts.trades, "trade"),
    ];
    const { name, simulated = false } = instrument;
    return {
      instrument: name,
      simulated,
      from: this.opening.time,
      to: this.time,
      firstPrice: this.opening.price,
      contents: contents.filter(Boolean).join(", "),
    };
  }

  finding(market: Market, skipped: Tally): Finding {
    const { rows, duplicates, holes } = this.counts;
    const { missing, stale, crossed } = this.lost;
    const timeLost = (missing + stale + crossed) / Math.max(1, this.time - this.opening.time);
    const { gaps: outages } = market.counts;
    const faults = [
      holes && `${counted(holes, "gap")} of ${roughDuration(missing)}${holes > 1 ? " in all" : ""}`,
      outages && `${counted(outages, "break")} in the feed`,
      stale && `a stale book for ${roughDuration(stale)}`,
      crossed && `a crossed book for ${roughDuration(crossed)}`,
      duplicates && counted(duplicates, "duplicate"),
      skipped.total && `${counted(skipped.total, "row")} skipped`,
    ].filter(Boolean);
    if (faults.length === 0) {
      const book = market.counts.bookUpdates > 0 ? ", and the book was never stale or crossed" : "";
      return { result: "pass", evidence: `No gap, duplicate or skipped row${book}.` };
    }
    const isBad = timeLost > MOST_TIME_LOST || skipped.total > MOST_ROWS_LOST * (rows + skipped.total);
    const share = timeLost >= 0.001 ? `: ${percent(Math.min(1, timeLost))} of its time` : "";
    return { result: isBad ? "fail" : "warn", evidence: `It has ${faults.join(", ")}${share}.` };
  }

  private addHole(length: number): void {
    this.counts.holes++;
    this.lost.missing += length;
  }
}
