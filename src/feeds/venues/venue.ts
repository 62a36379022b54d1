// What an adapter tells the shared code about its venue. It has no socket, no clock and no state of its own.
import type { Candle } from "../../core/events.ts";
import type { Perpetual } from "../../core/instrument.ts";
import type { BookSides, BookUpdate, Message, RawLevel, TickerReport, TickerValues } from "./messages.ts";

export const SPOT_CHANNELS = ["book", "trades"] as const;
export const ALL_CHANNELS = [...SPOT_CHANNELS, "ticker", "liquidations"] as const;

export type Channel = (typeof ALL_CHANNELS)[number];
export type Action = "subscribe" | "unsubscribe";

/** One entry of a venue's instrument list. Without the list, only the symbol is known. */
export interface Listing {
  readonly symbol: string;
  readonly base?: string;
  readonly quote?: string;
  readonly tickSize?: number;
  readonly lotSize?: number;
  /** Other names that people know it by. */
  readonly aliases?: readonly string[];
  /** A derivative on a venue that also has spot, where a plain pair never means it. */
  readonly needsFullName?: boolean;
  /** In ms, where the list says and the stream may not. */
  readonly fundingInterval?: number;
  /** Its name in REST requests, where that differs. */
  readonly restSymbol?: string;
  /** Where sizes are in contracts: what one is worth, in the base asset or, if inverse, in the quote. */
  readonly contract?: { readonly size: number; readonly isInverse: boolean };
  /** The decimals that the venue writes for its checksum. */
  readonly digits?: { readonly price: number; readonly size: number };
  readonly simulated?: boolean;
}

/** A GET, or with a body a POST. */
export interface RestRequest {
  readonly path: string;
  readonly body?: object;
  /** What it uses of the allowance for requests; 1 unless given. */
  readonly weight?: number;
}

export interface RestFault {
  /** `blocked` is a geo-block, `limited` a rate limit. */
  readonly kind: "blocked" | "limited" | "refused";
  readonly text: string;
  /** How long a rate limit lasts, in ms, where no header says. */
  readonly wait?: number;
}

/** How often something may be done. Times are in ms. */
export interface Allowance {
  /** The least time between two. */
  readonly pace?: number;
  /** The venue's own figure: `most` of them, or that much weight, in any `per`. The transport keeps a little under it. */
  readonly most?: number;
  readonly per?: number;
}

export interface Limits {
  readonly marketsPerConnection: number;
  /** Over all connections. */
  readonly markets?: number;
  readonly handshakes?: Allowance;
  /** Subscriptions, on each socket or else shared by all. Keep-alives are few, and never wait behind them. */
  readonly messages?: Allowance & { readonly isShared?: boolean };
  readonly requests: Allowance;
}

/** The names of a connection's channels by number, where frames give only the number. */
export type ChannelNames = ReadonlyMap<number, string>;

/** What some venues' requests need to know of their connection. */
export interface ConnectionState {
  /** Every market that it has, once this request is done. */
  readonly symbols: readonly string[];
  readonly channels: ChannelNames;
  readonly now: number;
}

export type Requests = (
  action: Action,
  symbols: readonly string[],
  channels: readonly Channel[],
  connection: ConnectionState,
) => string[];

export interface SocketProtocol {
  /** The sockets that a market needs. One may word its requests in its own way. */
  readonly endpoints: readonly {
    readonly url: string;
    readonly channels: readonly Channel[];
    readonly requests?: Requests;
  }[];
  /** Where each connection needs a token first. Its reply gives the address to connect to. */
  readonly token?: { readonly request: RestRequest; addressIn(reply: unknown): string };
  /** Sent first on each socket. */
  readonly greeting?: string;
  /** The keep-alive to send, where the venue wants one. */
  readonly ping?: string;
  /** Where the first trades after a subscription are old ones, and nothing marks them. */
  readonly replaysTrades?: boolean;
  /** Where book updates may have no time, and so are dated by their arrival. */
  readonly hasUntimedBooks?: boolean;
  readonly requests: Requests;
  /** Takes a frame that is already unzipped, and throws for a malformed one. */
  read(frame: Buffer, channels: ChannelNames): readonly Message[];
}

export interface RestProtocol {
  readonly origin: string;
  /** The error inside a reply with status 200. */
  faultIn?(reply: unknown): RestFault | null;
  /** What an HTTP status means here, where that is not the usual. */
  faultOf?(status: number, body: string): RestFault | null;
}

export interface ListProtocol {
  /** Of the lists in a capture, where they may have other paths than `requests`. */
  readonly address?: RegExp;
  /** Together they give every instrument. */
  readonly requests: readonly RestRequest[];
  /** The cheapest request that is likely to find what the user typed. */
  requestFor(typed: string): RestRequest;
  /** Where that request gives one symbol alone: after so many, the whole list is cheaper. */
  readonly mostSingleRequests?: number;
  read(reply: unknown): Listing[];
  nextPage?(reply: unknown): RestRequest | null;
  /** The venue's likely symbol for a pair, for when there is no list to look in. */
  spell(base: string, quote: string): string;
  /** Whether its sizes are in contracts, and so mean nothing without its listing. */
  countsContracts?(symbol: string): boolean;
}

/** An `old` update is already in the book, and a `gap` shows that one before it is missing. */
export type Succession = "next" | "old" | "gap";

/** `last` is the id that the book stands at, and `isFirst` says that a snapshot put it there. */
export type SequenceRule = (update: BookUpdate, last: number, isFirst: boolean) => Succession;

/** Judges the best levels, best first, against the checksum of the update that left them so. */
export type Checksum = (
  update: BookUpdate,
  bids: readonly RawLevel[],
  asks: readonly RawLevel[],
) => "right" | "wrong" | "unknowable";

export interface BookProtocol {
  readonly follows?: SequenceRule;
  /** Takes over if `follows` has never held, after several snapshots. */
  readonly followsLoosely?: SequenceRule;
  /** The depths that the book may be cut to, smallest first. Without any it is not cut. */
  readonly depths?: readonly number[];
  readonly checksum?: { readonly levels: number; create(listing: Listing): Checksum };
  /** Every update is a snapshot. */
  readonly isAlwaysWhole?: boolean;
  /** A lost update cannot be noticed, so a fresh snapshot is taken now and then. */
  readonly isUnchecked?: boolean;
  /** The book by REST, in the venue's units, and with its id where it has to join a stream. */
  readonly restBook: { request(listing: Listing): RestRequest; read(reply: unknown): BookSides };
  /** Where the socket has no snapshots, and the book starts from `restBook`. */
  readonly restSnapshot?: {
    /** How many levels a side it holds at most. */
    readonly reach: number;
    /** We take another stream, which has snapshots, but other recorders take this one. */
    readonly isOnlyInCaptures?: boolean;
    /** The symbol that a recorded request asked a snapshot of, if it was one. */
    symbolIn(url: URL): string | null;
  };
}

export interface VenueCandle extends Candle {
  readonly buyVolume: number | null;
}

export interface CandleProtocol {
  /** The venue's name for each length that a backfill may use. Each divides the next. */
  readonly intervals: Partial<Record<"1m" | "5m" | "15m" | "1h" | "4h" | "1d", string>>;
  readonly pageSize: number;
  /** How many of the newest candles exist, where older ones do not. */
  readonly kept?: number;
  /** For those that start in [from, to), a page at most. */
  request(listing: Listing, interval: string, from: number, to: number): RestRequest;
  read(reply: unknown, listing: Listing): VenueCandle[];
}

export interface PastValues extends TickerValues {
  readonly time: number;
}

export interface HistoryProtocol {
  readonly pageSize: number;
  /** Which end of a range a full page holds. */
  readonly pageHolds: "oldest" | "newest";
  /** For the values in [from, to). */
  request(listing: Listing, from: number, to: number): RestRequest;
  read(reply: unknown, listing: Listing): PastValues[];
}

export interface Poll {
  /** What it gives, in words. */
  readonly subject: string;
  /** In ms. */
  readonly every: number;
  /** Markets with the same path share one request. */
  request(symbol: string): RestRequest;
  /** What holds for a market that the reply leaves out. Without this, such a reply has failed. */
  readonly unlisted?: TickerValues;
}

export interface DerivativesProtocol extends Perpetual {
  isPerpetual(symbol: string): boolean;
  /** Funding is settled at each multiple of its interval, and no message says when. */
  readonly settlesByTheClock?: boolean;
  readonly polls?: readonly Poll[];
  /** The present values in the reply to a poll, or in one that a capture holds. None for any other reply. */
  readReply?(reply: unknown, url: URL): TickerReport[];
  readonly funding?: HistoryProtocol;
  readonly openInterest?: HistoryProtocol;
}

export interface Venue {
  /** As in `okx:BTC-USDT`. */
  readonly name: string;
  /** As in a sentence. */
  readonly title: string;
  /** What to try after a geo-block. */
  readonly whenBlocked?: string;
  /** For every handshake and request. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly limits: Limits;
  readonly socket: SocketProtocol;
  readonly rest: RestProtocol;
  readonly list: ListProtocol;
  readonly book: BookProtocol;
  readonly candles: CandleProtocol;
  readonly derivatives?: DerivativesProtocol;
}
