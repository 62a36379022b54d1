import { setMaxListeners } from "node:events";
import { sum } from "../../core/sum.ts";
import { DAY, formatDuration, MINUTE, MONTH, parseTimeframe } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { counted, momentInWords } from "../../core/wording.ts";
import { cacheFolder } from "../../tape/import-cache.ts";
import { instrumentOf, parseMarket } from "../venues/symbols.ts";
import { TIMINGS, type Timings } from "../venues/timings.ts";
import { loadVenue } from "../venues/venues.ts";
import type { DataKind, Market } from "./archive.ts";
import { type ArchiveFile, ArchiveFiles, type Search } from "./archive-files.ts";
import { DEFAULT_CACHE_LIMIT, DownloadCache } from "./download-cache.ts";
import { type FetchedMarket, type Part, SHORTEST_GAP } from "./fetched-source.ts";
import { type Lookup, RestHistory } from "./rest-history.ts";
import { REST_TRADES_REACH, TRADE_PAGES } from "./rest-trades.ts";
import { gapsIn, lengthOf, overlaps, type Span, spanInWords } from "./spans.ts";

/** What an archive lacks of the latest days may be on its way, and comes by REST. */
const RECENT = 7 * DAY;
const GAPS_NAMED = 3;
const NOUNS: Readonly<Record<DataKind, string>> = {
  candles: "candles",
  trades: "trades",
  book: "order book",
  funding: "funding",
  tickers: "open interest",
  liquidations: "liquidations",
};

export interface HistoryRequest extends Span {
  /** `richest` is the book, the trades or the candles, whichever first is there for most of the span. */
  readonly data: "candles" | "trades" | "book" | "funding" | "richest";
  /** Of the bars that candles are wanted for. */
  readonly timeframe?: number;
}

export interface FetchSetup {
  readonly archiveUrl?: string;
  readonly restUrl?: string;
  /** In bytes. */
  readonly cacheLimit?: number;
  readonly cacheFolder?: string;
  readonly timings?: Timings;
  /** Called once, with the bytes that are about to be downloaded. It throws to refuse. */
  confirm(bytes: number): Promise<void>;
  /** `done` is from 0 to 1. */
  progress(task: string, done: number): void;
  warn(message: string): void;
}

const gapsLeft = (whole: Span, parts: readonly Part[]): Span[] =>
  gapsIn(
    whole,
    parts.flatMap(({ spans }) => spans),
  );

/** One market's way from a request to files in the cache. */
class MarketFetch {
  /** To be downloaded, unless the cache has them. */
  readonly files: ArchiveFile[] = [];
  private readonly market: Market;
  private readonly name: string;
  private readonly interval: readonly [ours: string, venues: string];
  /** Those whose gaps are reported. The first is the one that it cannot do without. */
  private kinds: DataKind[] = [];
  private readonly warnings = new Set<string>();
  /** Why something may be missing that is there to be had. */
  private readonly failures: UserError[] = [];

  constructor(
    private readonly lookup: Lookup,
    private readonly request: HistoryRequest,
    private readonly archives: ArchiveFiles,
    private readonly rest: RestHistory,
    private readonly setup: FetchSetup,
    private readonly now: number,
  ) {
    const { venue } = rest;
    const timeframe = Math.max(MINUTE, request.timeframe ?? MINUTE);
    const intervals = Object.entries(venue.candles?.intervals ?? {});
    this.interval = intervals.findLast(([ours]) => timeframe % parseTimeframe(ours) === 0) ??
      intervals[0] ?? ["1m", ""];
    this.market = { venue: venue.name, listing: lookup.listing, interval: this.interval[0] };
    this.name = `${venue.name}:${lookup.listing.symbol}`;
  }

  private get isPerpetual(): boolean {
    return this.rest.venue.derivatives?.isPerpetual(this.market.listing.symbol) ?? false;
  }

  /** Chooses the kinds of data, and finds their files. */
  async plan(): Promise<void> {
    const { data, from, to } = this.request;
    if (data === "funding" && !this.isPerpetual)
      throw new UserError(`${this.name} is no perpetual, and has no funding.`);
    const isShort = to - from <= MONTH;
    if (data === "richest" && isShort) await this.takeRichest();
    else await this.take(data === "richest" ? "candles" : data);
    if (data === "richest" && !isShort) {
      this.warnings.add(
        `For more than a month, ${this.name} comes as candles. --data trades or --data book gives more.`,
      );
    }
    if (data === "book") await this.take("trades");
    if (!this.isPerpetual) return;
    if (data !== "funding") await this.take("funding");
    const [main] = this.kinds;
    if (main !== "candles" && isShort) await this.takeIfThere("tickers");
    if (main === "book" || main === "trades") await this.takeIfThere("liquidations");
  }

  /** Downloads what `plan` found, and fills its holes. */
  async complete(): Promise<FetchedMarket> {
    const { request, kinds, name } = this;
    const parts = await this.download(this.files);
    const missing = (kind: DataKind): Span[] =>
      gapsLeft(
        request,
        parts.filter((part) => part.kind === kind),
      );
    if (kinds.includes("candles")) {
      const months = this.files.filter(({ kind, from, to }) => kind === "candles" && to - from > DAY);
      const holes = missing("candles").filter((gap) => months.some((month) => overlaps(gap, month)));
      const days = (await this.search("candles", holes, true)).filter(({ from, to }) =>
        months.some((month) => overlaps({ from, to }, month)),
      );
      parts.push(...(await this.download(days)));
    }
    for (const kind of kinds) parts.push(...(await this.byRest(kind, missing(kind))));
    if (lengthOf(missing(kinds[0])) === request.to - request.from) throw await this.nothingFound();

    for (const { message } of this.failures) this.warnings.add(message);
    const gaps = kinds.flatMap((kind) => this.describeGaps(kind, missing(kind)));
    for (const message of [...this.warnings, ...gaps]) this.setup.warn(message);
    const has = (kind: DataKind): boolean => parts.some((part) => part.kind === kind);
    const candles = has("candles") ? parseTimeframe(this.market.interval) : null;
    const instrument = instrumentOf(this.rest.venue, this.market.listing);
    const order = Object.keys(NOUNS);
    return {
      instrument: {
        ...instrument,
        name,
        contents: { book: has("book"), trades: has("trades"), candles },
        ...(instrument.perpetual && { perpetual: { liquidations: has("liquidations") ? "sample" : "none" } }),
      },
      contract: this.market.listing.contract,
      from: request.from,
      to: request.to,
      parts: parts.toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind)),
      outages: (["trades", "book"] as const)
        .filter(has)
        .flatMap((kind) => missing(kind).map((gap) => ({ kind, ...gap })))
        .filter(({ from, to, kind }) => from > request.from && (to < request.to || kind === "book")),
      remarks: [...this.describeOrigins(parts), ...gaps],
    };
  }

  private async takeRichest(): Promise<void> {
    const { request } = this;
    const isEnough = (files: readonly Span[]): boolean =>
      2 * lengthOf(gapsIn(request, files)) < request.to - request.from;
    const trades = await this.search("trades", [request]);
    if (!isEnough([...trades, this.restSpan("trades")])) return this.take("candles");
    this.kinds.push("trades");
    this.files.push(...trades);
    const book = await this.searchLeniently("book");
    if (!isEnough(book)) return;
    this.kinds.push("book");
    this.files.push(...book);
  }

  private async take(kind: DataKind): Promise<void> {
    this.kinds.push(kind);
    this.files.push(...(await this.search(kind, [this.request])));
  }

  private async takeIfThere(kind: DataKind): Promise<void> {
    this.files.push(...(await this.searchLeniently(kind)));
  }

  private async searchLeniently(kind: DataKind): Promise<ArchiveFile[]> {
    const { files, unanswered } = await this.archives.search(kind, this.market, [this.request]);
    for (const { error } of unanswered) this.warnings.add(`${error.message} ${this.name} goes on without its files.`);
    return files;
  }

  /** An archive that does not answer ends it, unless only the latest days are in doubt. */
  private async search(kind: DataKind, spans: readonly Span[], dailyOnly = false): Promise<ArchiveFile[]> {
    const { files, unanswered }: Search = await this.archives.search(kind, this.market, spans, dailyOnly);
    const gaps = spans.flatMap((span) => gapsIn(span, files));
    for (const period of unanswered) {
      const inDoubt = gaps.filter((gap) => overlaps(gap, period));
      if (inDoubt.some(({ from }) => Math.max(from, period.from) < this.now - RECENT)) throw period.error;
      if (inDoubt.length > 0) this.failures.push(period.error);
    }
    return files;
  }

  private download(files: readonly ArchiveFile[]): Promise<Part[]> {
    return this.archives.download(files, (done) => this.setup.progress(`Downloading ${this.name}`, done));
  }

  /** The times that the venue is asked about, where no file has them. */
  private restSpan(kind: DataKind): Span {
    const since = (from: number): Span => ({ from, to: Infinity });
    if (kind === "trades") return since(TRADE_PAGES[this.market.venue] ? this.now - REST_TRADES_REACH : Infinity);
    if (kind !== "candles" && kind !== "funding") return since(Infinity);
    if (this.archives.publishersOf(kind, this.market).length === 0) return since(-Infinity);
    // A month's funding is published only after it.
    return since(this.now - RECENT - (kind === "funding" ? MONTH : 0));
  }

  private async byRest(kind: DataKind, gaps: readonly Span[]): Promise<Part[]> {
    const { listing } = this.market;
    const reach = this.restSpan(kind);
    const spans = gaps
      .filter((gap) => overlaps(gap, reach))
      .map(({ from, to }) => ({ from: Math.max(from, reach.from), to }));
    const onProgress = (done: number): void => this.setup.progress(`Asking for ${this.name}`, done);
    const { parts, error, lacksFrom } = await (kind === "candles"
      ? this.rest.candles(listing, this.interval, spans, onProgress)
      : this.rest[kind === "trades" ? kind : "funding"](listing, spans, onProgress));
    if (error === null) return parts;
    if (lacksFrom < this.now - RECENT && kind === this.kinds[0]) throw error;
    this.failures.push(error);
    return parts;
  }

  private async nothingFound(): Promise<UserError> {
    const { request, name, market, archives, lookup } = this;
    const [kind] = this.kinds;
    const lacking = `${name} has no ${NOUNS[kind]} for ${spanInWords(request)}`;
    const first = await archives.firstDateOf(kind, market);
    if (first !== null && Date.parse(first) >= request.to) {
      return new UserError(`${lacking}, which is before it was listed. Its files start on ${first}.`);
    }
    if (this.failures.length > 0) return this.failures[0];
    const publishers = archives.publishersOf(kind, market);
    const free = publishers.filter(({ key }) => key === undefined);
    const causes: string[] = [];
    if (free.length > 0) {
      const why =
        request.from > this.now - RECENT ? "It publishes a day one or two days later." : "Was it listed then?";
      causes.push(`${free[0].title} has no such file (HTTP 404). ${why}`);
    }
    for (const { title, key } of publishers) {
      if (key === undefined) continue;
      causes.push(
        process.env[key.variable]
          ? `${title} has none.`
          : `${title} gives only the first day of a month without a key in ${key.variable}.`,
      );
    }
    const { title, candles } = this.rest.venue;
    if (publishers.length === 0 && kind === "candles" && candles?.kept !== undefined) {
      causes.push(`${title} keeps only its newest ${counted(candles.kept, "candle")}.`);
    } else if (publishers.length === 0) {
      causes.push(kind === "candles" || kind === "funding" ? "Was it listed then?" : `No archive has ${title}'s.`);
    }
    if (lookup.doubt) causes.push(lookup.doubt.message);
    return new UserError([`${lacking}.`, ...causes].join(" "));
  }

  private describeGaps(kind: DataKind, missing: readonly Span[]): string[] {
    const { request, name, market } = this;
    const candle = kind === "candles" ? parseTimeframe(market.interval) : 0;
    const isOpen = ({ from, to }: Span): boolean => to === request.to && to - from < candle;
    const gaps = missing.filter((gap) => gap.to - gap.from >= SHORTEST_GAP && !isOpen(gap));
    if (lengthOf(gaps) === request.to - request.from) return [`${name} has no ${NOUNS[kind]} for that time.`];
    const sentences: string[] = [];
    if (gaps[0]?.from === request.from) {
      const start = momentInWords(gaps.shift()?.to ?? 0);
      const why = this.rest.venue.candles?.kept && kind === "candles" ? "" : " It may not have been listed yet.";
      sentences.push(`${name} has no ${NOUNS[kind]} before ${start}.${why}`);
    }
    if (gaps.length === 0) return sentences;
    const more = gaps.length > GAPS_NAMED ? `, and ${gaps.length - GAPS_NAMED} more` : "";
    const named = gaps.slice(0, GAPS_NAMED).map(spanInWords).join(", ");
    return [...sentences, `${name} has ${counted(gaps.length, "gap")} in its ${NOUNS[kind]}: ${named}${more}.`];
  }

  private describeOrigins(parts: readonly Part[]): string[] {
    const counts = new Map<string, number>();
    for (const { kind, origin } of parts) {
      const length = kind === "candles" ? `${formatDuration(parseTimeframe(this.market.interval))} ` : "";
      const label = `${this.name}: ${length}${NOUNS[kind]} from ${origin}`;
      counts.set(label, (counts.get(label) ?? 0) + 1);
    }
    return [...counts].map(([label, count]) => `${label}, in ${counted(count, "file")}.`);
  }
}

export const openCache = (setup: Pick<FetchSetup, "cacheFolder" | "cacheLimit">): DownloadCache =>
  new DownloadCache(setup.cacheFolder ?? cacheFolder("downloads"), setup.cacheLimit ?? DEFAULT_CACHE_LIMIT);

/** Brings the history of each `venue:symbol` into the cache. */
export async function fetchMarkets(
  markets: readonly string[],
  request: HistoryRequest,
  setup: FetchSetup,
): Promise<FetchedMarket[]> {
  const { archiveUrl, restUrl, timings = TIMINGS } = setup;
  const cache = openCache(setup);
  const ending = new AbortController();
  const { signal } = ending;
  setMaxListeners(0, signal);
  const archives = new ArchiveFiles(cache, { archiveUrl, timings, signal });
  const venues = new Map<string, RestHistory>();
  const fetches: MarketFetch[] = [];
  try {
    for (const market of markets) {
      setup.progress("Looking for files", fetches.length / markets.length);
      const { venue: venueName, symbol } = parseMarket(market);
      const venue = await loadVenue(venueName);
      const rest = venues.get(venue.name) ?? new RestHistory(venue, cache, { restUrl, timings, signal });
      venues.set(venue.name, rest);
      const fetch = new MarketFetch(await rest.lookUp(symbol), request, archives, rest, setup, timings.now());
      await fetch.plan();
      fetches.push(fetch);
    }
    const wanted = fetches.flatMap(({ files }) => files).filter(({ receipt }) => receipt === null);
    if (wanted.length > 0) {
      cache.reserve(wanted);
      await setup.confirm(sum(wanted.map(({ bytes }) => bytes)));
      cache.makeRoom();
    }
    const fetched: FetchedMarket[] = [];
    for (const fetch of fetches) fetched.push(await fetch.complete());
    return fetched;
  } finally {
    ending.abort();
  }
}
