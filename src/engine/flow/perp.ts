import { TICKER_FIELDS, type TickerEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { barStart, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";

export type PerpField = (typeof TICKER_FIELDS)[number];

interface Reading {
  readonly value: number;
  readonly time: number;
  /** Since the reading before. */
  readonly gap: number;
}

type Readings = Readonly<Partial<Record<PerpField, Reading>>>;

export interface PerpState {
  readonly latest: Readings;
  /** As of the end of the last closed bar. */
  readonly closed: Readings;
  /** The news since then, by the second, oldest first. */
  readonly waiting: readonly (readonly [second: number, news: Readings])[];
}

/** What a bar keeps of a perpetual. */
export interface PerpValues {
  readonly openInterest: number | null;
  readonly funding: number | null;
  readonly basis: number | null;
}

// Enough for a backfill of open interest that comes ahead of its candles.
const MOST_WAITING = 8192;
const USUAL_FUNDING_INTERVAL = 8 * HOUR;
// A live feed repeats all its values once a minute.
const LEAST_STALE_AGE = 90 * SECOND;
const MISSED_READINGS = 3;

function valuesOf({ markPrice, indexPrice, openInterest, fundingRate }: Readings): PerpValues {
  const basis = markPrice && indexPrice && indexPrice.value > 0 ? markPrice.value / indexPrice.value - 1 : null;
  return { openInterest: openInterest?.value ?? null, funding: fundingRate?.value ?? null, basis };
}

function withNewer(readings: Readings, news: Readings): Readings {
  const merged: Partial<Record<PerpField, Reading>> = {};
  for (const field of TICKER_FIELDS) {
    const [old, fresh] = [readings[field], news[field]];
    const reading = old && fresh ? (fresh.time >= old.time ? fresh : old) : (old ?? fresh);
    if (reading) merged[field] = reading;
  }
  return merged;
}

/** A perpetual's mark, index, funding and open interest: the newest of each, and when it was given. */
export class Perp {
  private latest: Readings;
  private closed: Readings;
  private readonly waiting: PerpState["waiting"][number][];

  constructor(
    private readonly instrument: Instrument,
    { latest, closed, waiting }: PerpState = { latest: {}, closed: {}, waiting: [] },
  ) {
    [this.latest, this.closed, this.waiting] = [latest, closed, [...waiting]];
  }

  /** Mark over index, less one. */
  get basis(): number | null {
    return valuesOf(this.latest).basis;
  }

  value(field: PerpField): number | null {
    return this.latest[field]?.value ?? null;
  }

  timeOf(field: PerpField): number | null {
    return this.latest[field]?.time ?? null;
  }

  /** Funding is stale once it has been paid. Any other value is, after 90 s and three times its usual wait. */
  isStale(field: PerpField, now: number): boolean {
    const reading = this.latest[field];
    if (reading === undefined) return false;
    const polled = this.instrument.perpetual?.openInterestStaleAfter;
    if (field === "openInterest" && polled !== undefined) return now - reading.time > polled;
    if (field === "markPrice" || field === "indexPrice" || field === "openInterest") {
      return now - reading.time > Math.max(LEAST_STALE_AGE, MISSED_READINGS * reading.gap);
    }
    const next = this.value("nextFundingTime") ?? 0;
    const interval = this.value("fundingInterval") ?? USUAL_FUNDING_INTERVAL;
    return now > (next > reading.time ? next : reading.time + interval) + MINUTE;
  }

  apply(ticker: TickerEvent): void {
    const { time } = ticker;
    const news: Partial<Record<PerpField, Reading>> = {};
    for (const field of TICKER_FIELDS) {
      const value = ticker[field];
      if (value !== null) news[field] = { value, time, gap: time - (this.timeOf(field) ?? time) };
    }
    this.latest = withNewer(this.latest, news);

    const { waiting } = this;
    const second = barStart(time, SECOND);
    const before = waiting.findLastIndex(([other]) => other <= second);
    if (waiting[before]?.[0] === second) waiting[before] = [second, withNewer(waiting[before][1], news)];
    else waiting.splice(before + 1, 0, [second, news]);
    if (waiting.length > MOST_WAITING) this.closeUntil(waiting[0][0] + SECOND);
  }

  /** The values for a bar that ends then. Later news may have come already, since bars close late. */
  valuesBefore(end: number): PerpValues {
    let readings = this.closed;
    for (const [second, news] of this.waiting) {
      if (second >= end) break;
      readings = withNewer(readings, news);
    }
    return valuesOf(readings);
  }

  /** No bar that ends before this is still to close. */
  closeUntil(end: number): void {
    const { waiting } = this;
    for (; waiting.length > 0 && waiting[0][0] < end; waiting.shift()) {
      this.closed = withNewer(this.closed, waiting[0][1]);
    }
  }

  /** Events that give another market these values, each at its own time, oldest first. */
  keyframes(instrument: string): TickerEvent[] {
    const times = new Set(TICKER_FIELDS.flatMap((field) => this.timeOf(field) ?? []));
    return [...times]
      .sort((a, b) => a - b)
      .map((time) => {
        const values = TICKER_FIELDS.map((field) => [field, this.timeOf(field) === time ? this.value(field) : null]);
        return { kind: "ticker", instrument, time, ...Object.fromEntries(values), backfill: true };
      });
  }

  save(): PerpState {
    return { latest: this.latest, closed: this.closed, waiting: [...this.waiting] };
  }
}
