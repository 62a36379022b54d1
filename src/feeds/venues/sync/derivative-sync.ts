import { type LiquidationEvent, TICKER_FIELDS, type TickerEvent } from "../../../core/events.ts";
import { barStart, MINUTE } from "../../../core/timeframe.ts";
import { RecentIds } from "../../../engine/flow/recent-ids.ts";
import type { LiquidationReport, TickerField, TickerReport, TickerValues } from "../messages.ts";
import type { DerivativesProtocol, Listing } from "../venue.ts";
import { baseSize } from "./contracts.ts";

type Values = { [Field in TickerField]?: number };

export const tickerEvent = (instrument: string, time: number, values: TickerValues, backfill = false): TickerEvent => ({
  kind: "ticker",
  instrument,
  time,
  markPrice: values.markPrice ?? null,
  indexPrice: values.indexPrice ?? null,
  fundingRate: values.fundingRate ?? null,
  fundingInterval: values.fundingInterval ?? null,
  nextFundingTime: values.nextFundingTime ?? null,
  openInterest: values.openInterest ?? null,
  backfill,
});

/** Turns one derivative's tickers and liquidations into events: in the base asset, and without repeats. */
export class DerivativeSync {
  private known: Values = {};
  /** What has come since the last event. */
  private news: Values | null = null;
  private hasChanged = false;
  private restatedIn: number | null = null;
  private readonly liquidations = new RecentIds();
  private readonly twins = new Map<string, number>();
  private twinsFrame = -1;

  constructor(
    private readonly instrument: string,
    private readonly listing: Listing,
    private readonly protocol: DerivativesProtocol | undefined,
  ) {}

  get hasNews(): boolean {
    return this.news !== null;
  }

  /** A polled value is news even if it is the same, since it shows that the value is fresh. */
  add(report: TickerReport, isPolled: boolean): void {
    const { known } = this;
    const values = { ...report, openInterest: report.openInterest ?? this.openInterestIn(report) };
    if (report.fundingRate !== undefined)
      values.fundingInterval ??= known.fundingInterval ?? this.listing.fundingInterval;
    for (const field of TICKER_FIELDS) {
      const value = values[field];
      if (value === undefined) continue;
      this.hasChanged ||= isPolled || value !== known[field];
      this.news ??= {};
      this.news[field] = known[field] = value;
    }
  }

  /** The first of each minute restates the other values too, so that a reader who starts midway soon has them all. */
  takeTicker(time: number): TickerEvent | null {
    const { news, hasChanged, known, protocol } = this;
    const isWhole = this.restatedIn !== barStart(time, MINUTE);
    [this.news, this.hasChanged, this.restatedIn] = [null, false, barStart(time, MINUTE)];
    if (!hasChanged && !isWhole) return null;
    const values = isWhole ? { ...known, ...news } : { ...news };
    // Restating a polled value would make it look fresh.
    if (protocol?.openInterestStaleAfter) values.openInterest = news?.openInterest;
    if (protocol?.settlesByTheClock && values.fundingInterval) {
      values.nextFundingTime = barStart(time, values.fundingInterval) + values.fundingInterval;
    }
    return tickerEvent(this.instrument, time, values);
  }

  /** Null for a repeat. Most have no id, and then only within one frame can two that are alike be told apart. */
  liquidationOf({ id, time, price, size, side }: LiquidationReport, frame: number): LiquidationEvent | null {
    if (frame !== this.twinsFrame) this.twins.clear();
    this.twinsFrame = frame;
    const key = `${id ?? time} ${side} ${price} ${size}`;
    const twins = (this.twins.get(key) ?? 0) + 1;
    this.twins.set(key, twins);
    if (this.liquidations.isRepeat(`${key} ${twins}`)) return null;
    const inBase = baseSize(size, price, this.listing.contract);
    return { kind: "liquidation", instrument: this.instrument, time, price, size: inBase, side };
  }

  /** For a new connection: what was known may have changed meanwhile. */
  reset(): void {
    [this.known, this.news, this.hasChanged] = [{}, null, false];
  }

  private openInterestIn({ openContracts, markPrice = this.known.markPrice }: TickerReport): number | undefined {
    const { contract } = this.listing;
    if (openContracts === undefined || (contract?.isInverse && markPrice === undefined)) return undefined;
    return baseSize(openContracts, markPrice ?? 0, contract);
  }
}
