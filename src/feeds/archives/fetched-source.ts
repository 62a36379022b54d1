import { basename } from "node:path";
import { type MarketEvent, startTimeOf, type TradeEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { sum } from "../../core/sum.ts";
import { Tally } from "../../core/tally.ts";
import { DAY, HOUR, MINUTE } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { Batch } from "../files/file-reader.ts";
import { mergeByTime, type Run } from "../files/merge.ts";
import { openSource } from "../files/open-source.ts";
import { RangeCut } from "../files/range-cut.ts";
import type { Source } from "../source.ts";
import { baseLevels, baseSize } from "../venues/sync/contracts.ts";
import type { Listing } from "../venues/venue.ts";
import type { DataKind, Reading } from "./archive.ts";
import { forgetDownload } from "./download-cache.ts";
import type { Span } from "./spans.ts";

/** A shorter hole in candles is a quiet spell, and no gap. */
export const SHORTEST_GAP = HOUR;

/** A file in the cache, and the period that it is of. */
export interface Part extends Span {
  readonly kind: DataKind;
  /** Where it came from, as in a sentence. */
  readonly origin: string;
  readonly path: string;
  readonly bytes: number;
  /** What it has data for. */
  readonly spans: readonly Span[];
  readonly reading: Reading;
}

/** A market's history, all in the cache. It is plain data, so that other threads can read it too. */
export interface FetchedMarket extends Span {
  readonly instrument: Instrument;
  readonly contract?: Listing["contract"];
  /** Of two events at one time, that of the earlier part goes first. */
  readonly parts: readonly Part[];
  /** Where trades or the book are missing. */
  readonly outages: readonly (Span & { readonly kind: DataKind })[];
  /** Sentences on where it came from and what it lacks. */
  readonly remarks: readonly string[];
}

/** The one table reader's events, or an error that says that the file is at fault. */
async function* read(
  { path, reading, origin }: Pick<Part, "path" | "reading" | "origin">,
  onOpen: (source: Source) => void = () => {},
): AsyncGenerator<Batch> {
  try {
    const source = await openSource([path], { columns: reading.columns, venue: reading.framesOf });
    onOpen(source);
    yield* source.batches();
  } catch (error) {
    // Running out of room for a sort, say, is no fault of the file's.
    if (!(error instanceof UserError && error.message.startsWith(path))) throw error;
    forgetDownload(path);
    throw new UserError(`${error.message.replace(path, `${basename(path)} from ${origin}`)} It was not kept.`);
  }
}

/** The spans that a file has candles for. */
export async function surveyCandles(path: string, reading: Reading, origin: string): Promise<Span[]> {
  const spans: { from: number; to: number }[] = [];
  for await (const batch of read({ path, reading, origin })) {
    for (const event of batch) if (event.kind === "candle") extendSpans(spans, event.start, event.time);
  }
  return spans;
}

export function extendSpans(spans: { from: number; to: number }[], from: number, to: number): void {
  const last = spans.at(-1);
  if (last && from - last.to < SHORTEST_GAP) last.to = Math.max(last.to, to);
  else spans.push({ from, to });
}

/** Lets through once what two files both have, or one has twice. */
class Repeats {
  private lastCandle = -Infinity;
  private lastSettlement = -Infinity;
  /** The events of the latest time, which a repeat may yet change, and where its trades are among them. */
  private held: MarketEvent[] = [];
  private readonly places = new Map<string, number>();

  without(batch: Batch): MarketEvent[] {
    const kept: MarketEvent[] = [];
    for (const event of batch) {
      if (event.time !== this.held[0]?.time) this.release(kept);
      if (!this.isRepeat(event)) this.held.push(event);
    }
    return kept;
  }

  release(into: MarketEvent[] = []): MarketEvent[] {
    for (const event of this.held) into.push(event);
    this.held = [];
    if (this.places.size > 0) this.places.clear();
    return into;
  }

  private isRepeat(event: MarketEvent): boolean {
    if (event.kind === "trade") return this.isRepeatedTrade(event);
    if (event.kind === "candle") {
      if (event.start <= this.lastCandle) return true;
      this.lastCandle = event.start;
    }
    if (event.kind === "ticker" && event.nextFundingTime === event.time) {
      if (event.time <= this.lastSettlement) return true;
      this.lastSettlement = event.time;
    }
    return false;
  }

  private isRepeatedTrade(trade: TradeEvent): boolean {
    if (trade.id === null) return false;
    const place = this.places.get(trade.id);
    if (place === undefined) {
      this.places.set(trade.id, this.held.length);
      return false;
    }
    const first = this.held[place];
    // OKX's early files have each trade once for each side, so the taker is unknown.
    if (first.kind === "trade" && first.side !== trade.side) this.held[place] = { ...first, side: null };
    return true;
  }
}

/** A fetched market's files as one timeline, under the market's name and in the base asset. */
export class FetchedSource implements Source {
  readonly format = "archive";
  readonly instruments: ReadonlyMap<string, Instrument>;
  private readonly opened = new Map<Part, Pick<Source, "progress" | "skipped">>();
  private isDone = false;

  constructor(private readonly market: FetchedMarket) {
    this.instruments = new Map([[market.instrument.name, market.instrument]]);
  }

  get choices(): readonly string[] {
    return this.market.remarks;
  }

  get skipped(): Tally {
    const tally = new Tally();
    for (const [{ path }, { skipped }] of this.opened) {
      for (const { cause, first, count } of skipped.entries)
        tally.add(cause, first.replace(path, basename(path)), count);
    }
    return tally;
  }

  get progress(): number {
    const read = sum([...this.opened].map(([{ bytes }, { progress }]) => bytes * progress));
    return this.isDone ? 1 : Math.min(0.999, read / (1 + sum(this.market.parts.map(({ bytes }) => bytes))));
  }

  async *batches(): AsyncGenerator<Batch> {
    const { from, to, parts } = this.market;
    const runs = parts
      .filter(({ bytes }) => bytes > 0)
      .map((part): Run<MarketEvent> => ({ earliest: part.from, open: () => this.eventsOf(part) }));
    const [range, repeats] = [new RangeCut(from, to), new Repeats()];
    for await (const batch of mergeByTime([...runs, { earliest: from, open: () => this.outages() }])) {
      yield range.cut(repeats.without(batch));
      if (batch.length > 0 && batch.every((event) => startTimeOf(event) >= to + MINUTE)) break;
    }
    this.isDone = true;
    yield range.cut(repeats.release());
  }

  private async *outages(): AsyncGenerator<Batch> {
    const instrument = this.market.instrument.name;
    const events = this.market.outages.flatMap(({ kind, from, to }): MarketEvent[] => {
      const start = { kind: "status", instrument, time: from, detail: `no file of its ${kind}` } as const;
      if (kind === "book") return [{ ...start, status: "gap" }];
      return [
        { ...start, status: "lost" },
        { ...start, time: to, status: "connected", detail: "" },
      ];
    });
    yield events.sort((a, b) => a.time - b.time);
  }

  private async *eventsOf(part: Part): AsyncGenerator<Batch> {
    for await (const batch of read(part, (source) => this.opened.set(part, source))) {
      // A day's book ends with the first snapshot of the next.
      const own = part.kind === "book" ? batch.filter(({ time }) => time < part.to) : batch;
      yield own.map((event) => this.normalised(event, part)).filter((event) => event !== null);
    }
    this.opened.set(part, { progress: 1, skipped: this.opened.get(part)?.skipped ?? new Tally() });
  }

  private normalised(event: MarketEvent, { kind, reading, from }: Part): MarketEvent | null {
    const instrument = this.market.instrument.name;
    const { contract } = this.market;
    switch (event.kind) {
      case "trade": {
        const { time, price, side } = event;
        const size = baseSize(event.size, price, contract);
        // Tardis' file of liquidations has the columns of trades.
        if (kind === "liquidations") return side && { kind: "liquidation", instrument, time, price, size, side };
        const id = reading.restartsIds && event.id ? `${from / DAY}${event.id.padStart(9, "0")}` : event.id;
        return { ...event, instrument, id, size };
      }
      case "book":
        return { ...event, instrument, bids: baseLevels(event.bids, contract), asks: baseLevels(event.asks, contract) };
      case "ticker": {
        const { openInterest: written, markPrice } = event;
        if (written === null || (contract?.isInverse && !markPrice))
          return { ...event, instrument, openInterest: null };
        const openInterest = baseSize(written, markPrice ?? 0, contract) / (reading.countsBothSides ? 2 : 1);
        return { ...event, instrument, openInterest };
      }
      default:
        return { ...event, instrument };
    }
  }
}
