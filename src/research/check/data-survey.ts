import { isBackfill, type MarketEvent } from "../../core/events.ts";
import { sum } from "../../core/sum.ts";
import type { Tally } from "../../core/tally.ts";
import { formatDuration, HOUR } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { counted, percent, roughDuration } from "../../core/wording.ts";
import type { BookStatus } from "../../engine/book/tracked-book.ts";
import type { Market } from "../../engine/flow/market.ts";
import type { Observer, Pipeline } from "../../engine/pipeline.ts";
import { closuresAmong, type Hole, SHORTEST_CLOSURE } from "./closures.ts";
import type { Coverage, Finding } from "./report.ts";

/** Ticks that stop for longer than this were not being recorded. */
const LONGEST_SILENCE = HOUR;
const MOST_TIME_LOST = 0.1;
const MOST_ROWS_LOST = 0.05;
/** A file of candles says what it is only by its name. */
const NAMES_A_PERPETUAL = /perp|swap|usdm|coinm|futures/i;

/** Watches one instrument go by for what it covers, and for reasons not to trust it. */
export class DataSurvey implements Observer {
  hasFunding = false;
  private hasTickers = false;
  private readonly longHoles: Hole[] = [];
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
    if (event.kind === "ticker") {
      this.hasTickers = true;
      this.hasFunding ||= event.fundingRate !== null;
      // Beside candles, it says nothing of how far they have come.
      if (market.candleTimeframe !== null || this.first === null) return;
    }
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
    this.time = event.kind === "candle" ? event.time : market.time;
  }

  coverage({ market: { counts, candleTimeframe }, instrument }: Pipeline): Coverage {
    const contents = [
      candleTimeframe && `${counted(this.counts.candles, "candle")} of ${formatDuration(candleTimeframe)}`,
      counts.bookUpdates && counted(counts.bookUpdates, "book update"),
      counts.trades && counted(counts.trades, "trade"),
    ];
    const { name, simulated = false, perpetual } = instrument;
    return {
      instrument: name,
      simulated,
      from: this.opening.time,
      to: this.time,
      firstPrice: this.opening.price,
      candles: candleTimeframe ?? 0,
      lacksFunding: !this.hasFunding && (perpetual !== undefined || this.hasTickers || NAMES_A_PERPETUAL.test(name)),
      contents: contents.filter(Boolean).join(", "),
    };
  }

  finding(market: Market, skipped: Tally): Finding {
    const { rows, duplicates } = this.counts;
    const { stale, crossed } = this.lost;
    const span = this.time - this.opening.time;
    const closures = closuresAmong(this.longHoles, span);
    const shut = sum(closures.map(({ from, to }) => to - from));
    const [holes, missing] = [this.counts.holes - closures.length, this.lost.missing - shut];
    const timeLost = (missing + stale + crossed) / Math.max(1, span - shut);
    const regular =
      closures.length > 0
        ? ` It shuts at regular times, and ${counted(closures.length, "closure")} are not counted.`
        : "";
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
      return { result: "pass", evidence: `No gap, duplicate or skipped row${book}.${regular}` };
    }
    const isBad = timeLost > MOST_TIME_LOST || skipped.total > MOST_ROWS_LOST * (rows + skipped.total);
    const share = timeLost >= 0.001 ? `: ${percent(Math.min(1, timeLost))} of its time` : "";
    return { result: isBad ? "fail" : "warn", evidence: `It has ${faults.join(", ")}${share}.${regular}` };
  }

  private addHole(length: number): void {
    if (length >= SHORTEST_CLOSURE) this.longHoles.push({ from: this.time, to: this.time + length });
    this.counts.holes++;
    this.lost.missing += length;
  }
}
