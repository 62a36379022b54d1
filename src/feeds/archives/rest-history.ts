// What comes from a venue's REST API. It is written as CSV into the cache, and read from there like any download.
import { readFileSync, writeFileSync } from "node:fs";
import { isoTime } from "../../core/time.ts";
import { barStart, DAY, HOUR, parseTimeframe, SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { requestPatiently } from "../venues/backfill/backfill.ts";
import { candlePages } from "../venues/backfill/candle-pages.ts";
import { fetchTickerHistory } from "../venues/backfill/ticker-history.ts";
import { Directory } from "../venues/live/directory.ts";
import { bareSymbol, guessSymbol } from "../venues/symbols.ts";
import type { Timings } from "../venues/timings.ts";
import { explain, Fault } from "../venues/transport/fault.ts";
import { RestClient } from "../venues/transport/rest-client.ts";
import type { Listing, RestRequest, Venue, VenueCandle } from "../venues/venue.ts";
import type { DataKind } from "./archive.ts";
import type { DownloadCache } from "./download-cache.ts";
import { extendSpans, type Part } from "./fetched-source.ts";
import { fetchTrades, TRADE_PAGES } from "./rest-trades.ts";
import { overlaps, type Span } from "./spans.ts";

/** A block is one file. This makes that of 1-minute candles a day. */
const CANDLES_A_BLOCK = 1440;
const FUNDING_BLOCK = 30 * DAY;
/** Going back, this long with nothing is taken for the time before the listing. */
const LONGEST_SILENCE = 45 * DAY;
const ATTEMPTS = 3;
/** The venue may still be adding to the last moments, and its clock may be a little behind. */
const SETTLING = 3 * SECOND;

export interface RestSetup {
  readonly restUrl?: string;
  readonly timings: Timings;
  readonly signal: AbortSignal;
}

export interface Lookup {
  readonly listing: Listing;
  /** Why the venue's list does not vouch for the symbol. */
  readonly doubt: UserError | null;
}

export interface Fetched {
  readonly parts: Part[];
  /** What ended it early. */
  readonly error: UserError | null;
  /** The earliest time that it could not ask about. */
  readonly lacksFrom: number;
}

const NOTHING: Fetched = { parts: [], error: null, lacksFrom: Infinity };

interface Table {
  readonly kind: DataKind;
  readonly name: string;
  readonly blockLength: number;
  /** Nothing later than this is final yet. */
  readonly until: number;
  /** `onPart` is told how far it is, from 0 to 1. */
  fetch(span: Span, onPart: (done: number) => void): Promise<{ lines: string[]; spans: Span[] }>;
}

const candleLine = ({ start, open, high, low, close, volume, buyVolume }: VenueCandle): string =>
  [start, open, high, low, close, volume, ...(buyVolume === null ? [] : [buyVolume])].join();

export class RestHistory {
  readonly rest: RestClient;
  private readonly directory: Directory;

  constructor(
    readonly venue: Venue,
    private readonly cache: DownloadCache,
    private readonly setup: RestSetup,
  ) {
    this.rest = new RestClient(venue, { restUrl: setup.restUrl }, setup.timings);
    this.directory = new Directory({ venue, rest: this.rest, listener: { warning() {} } }, setup.signal);
  }

  /**
   * A market that has been delisted, or whose venue turns this machine away, may still be in an archive. So a symbol that
   * the list does not give is guessed, unless its sizes would mean nothing without the list.
   */
  async lookUp(typed: string): Promise<Lookup> {
    const { venue, cache } = this;
    const address = `rest:${venue.name}/${encodeURIComponent(typed.includes("/") ? typed : bareSymbol(typed))}.json`;
    if (cache.find(address)) return { listing: JSON.parse(readFileSync(cache.pathOf(address), "utf8")), doubt: null };
    try {
      const { listing, fault } = await this.directory.find(typed);
      if (fault) return { listing, doubt: explain(venue, this.rest.host, fault) };
      await cache.store(address, this.setup.timings.now(), (draft) => writeFileSync(draft, JSON.stringify(listing)));
      return { listing, doubt: null };
    } catch (error) {
      const symbol = guessSymbol(venue, typed);
      if (!(error instanceof UserError) || venue.list.countsContracts?.(symbol)) throw error;
      return { listing: { symbol }, doubt: error };
    }
  }

  /** `interval` is like `1m`, and `venueInterval` is the venue's name for it. */
  candles(
    listing: Listing,
    [interval, venueInterval]: readonly [string, string],
    spans: readonly Span[],
    onProgress: (done: number) => void,
  ): Promise<Fetched> {
    const protocol = this.venue.candles;
    const timeframe = parseTimeframe(interval);
    const until = barStart(this.settled, timeframe);
    const oldest = until - (protocol.kept ?? Infinity) * timeframe;
    const fetch: Table["fetch"] = async ({ from, to }) => {
      let candles: VenueCandle[] = [];
      const stretch = { interval: venueInterval, timeframe, from: Math.max(from, oldest), to };
      for await (const page of candlePages(protocol, listing, stretch, this.ask)) candles = [...page, ...candles];
      const covered: Span[] = [];
      for (const { start } of candles) extendSpans(covered, start, start + timeframe);
      const hasTakers = (candles[0]?.buyVolume ?? null) !== null;
      const header = `open_time,open,high,low,close,volume${hasTakers ? ",buy_volume" : ""}`;
      return { lines: [header, ...candles.map(candleLine)], spans: covered };
    };
    const table = { name: interval, blockLength: CANDLES_A_BLOCK * timeframe, until, fetch };
    return this.blocks(listing, { kind: "candles", ...table }, spans, onProgress);
  }

  async funding(listing: Listing, spans: readonly Span[], onProgress: (done: number) => void): Promise<Fetched> {
    const protocol = this.venue.derivatives?.funding;
    if (protocol === undefined) return NOTHING;
    const fetch: Table["fetch"] = async ({ from, to }) => {
      const rates = await fetchTickerHistory(protocol, listing, from, to, this.ask);
      const lines = rates.map(({ time, fundingInterval, fundingRate }) =>
        [time, fundingInterval && fundingInterval / HOUR, fundingRate].join(),
      );
      const spans = rates.length > 0 ? [{ from: rates[0].time - from > DAY ? rates[0].time : from, to }] : [];
      return { lines: ["time,funding_interval_hours,funding_rate", ...lines], spans };
    };
    const table = { name: "fundingRate", blockLength: FUNDING_BLOCK, until: this.settled, fetch };
    return this.blocks(listing, { kind: "funding", ...table }, spans, onProgress);
  }

  async trades({ symbol }: Listing, spans: readonly Span[], onProgress: (done: number) => void): Promise<Fetched> {
    const pages = TRADE_PAGES[this.venue.name];
    if (pages === undefined) return NOTHING;
    const fetch: Table["fetch"] = async (span, onPart) => {
      const onTime = (time: number): void =>
        onPart(Math.abs(time - (pages.runsBackwards ? span.to : span.from)) / HOUR);
      const trades = await fetchTrades(pages, symbol, span, this.ask, onTime);
      const lines = trades.map(({ time, id, price, size, side }) => [time, id, price, size, side].join());
      // An hour with no trades is no gap.
      return { lines: lines.length > 0 ? ["time,id,price,size,side", ...lines] : [], spans: [span] };
    };
    const table = { name: "trades", blockLength: HOUR, until: this.settled, fetch };
    return this.blocks({ symbol }, { kind: "trades", ...table }, spans, onProgress);
  }

  private get settled(): number {
    return this.setup.timings.now() - SETTLING;
  }

  private readonly ask = (request: RestRequest): Promise<unknown> =>
    requestPatiently(this.rest, request, this.setup.timings, this.setup.signal, { attempts: ATTEMPTS });

  /** Newest first. After a failure it goes on with what the cache has. */
  private async blocks(
    { symbol }: Listing,
    { kind, name, blockLength, until, fetch }: Table,
    spans: readonly Span[],
    onProgress: (done: number) => void,
  ): Promise<Fetched> {
    const { venue, cache } = this;
    const parts: Part[] = [];
    let error: UserError | null = null;
    let lacksFrom = Infinity;
    if (spans.length === 0) return NOTHING;
    const [first, last] = [spans[0].from, Math.min(until, spans[spans.length - 1].to)];
    const blockCount = Math.ceil(last / blockLength) - Math.floor(first / blockLength);
    let [blocksDone, silence] = [0, 0];
    for (
      let from = Math.floor((last - 1) / blockLength) * blockLength;
      from + blockLength > first;
      from -= blockLength
    ) {
      const block = { from, to: Math.min(until, from + blockLength) };
      if (!spans.some((span) => overlaps(span, block))) continue;
      const address = `rest:${venue.name}/${encodeURIComponent(symbol)}-${name}-${isoTime(from).slice(0, 13)}.csv`;
      const report = (part: number): void => onProgress(Math.min(1, (blocksDone + part) / blockCount));
      let receipt = cache.find(address);
      // A block that was fetched while it ran serves for the time up to then.
      const isDue = (): boolean => (receipt?.time ?? from) < Math.min(block.to, last);
      if (error === null && isDue()) {
        try {
          const { lines, spans: covered } = await fetch(block, report);
          const write = (draft: string): void => writeFileSync(draft, lines.map((line) => `${line}\n`).join(""));
          receipt = await cache.store(address, block.to, write, () => covered);
        } catch (failure) {
          if (!(failure instanceof Fault)) throw failure;
          error = explain(venue, this.rest.host, failure);
        }
      }
      if (isDue()) lacksFrom = Math.max(first, receipt?.time ?? from);
      report(1);
      blocksDone++;
      const { bytes = 0, spans: covered = [] } = receipt ?? {};
      if (covered.length > 0) {
        const [origin, path] = [`${venue.title}'s API`, cache.pathOf(address)];
        parts.unshift({ kind, origin, path, bytes, ...block, spans: covered, reading: {} });
      }
      silence = covered.length > 0 ? 0 : silence + blockLength;
      if (parts.length > 0 && silence > LONGEST_SILENCE) break;
    }
    return { parts, error, lacksFrom };
  }
}
