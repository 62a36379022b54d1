// What an adapter tells the shared code about its venue. It has no socket, no clock and no state of its own.
import type { Candle } from "../../core/events.ts";
import type { BookUpdate, Message, RawLevel } from "./messages.ts";

export type Channel = "book" | "trades";

/** One entry of a venue's instrument list. Without the list, only the symbol is known. */
export interface Listing {
  readonly symbol: string;
  readonly base?: string;
  readonly quote?: string;
  readonly tickSize?: number;
  readonly lotSize?: number;
  /** Other names that people know it by. */
  readonly aliases?: readonly string[];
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
  /** What it uses of `weightAMinute`; 1 unless given. */
  readonly weight?: number;
}

export interface RestFault {
  /** `blocked` is a geo-block, `limited` a rate limit. */
  readonly kind: "blocked" | "limited" | "refused";
  readonly text: string;
  /** How long a rate limit lasts, in ms, where no header says. */
  readonly wait?: number;
}

export interface SocketProtocol {
  /** The sockets that a market needs. */
  readonly endpoints: readonly { readonly url: string; readonly channels: readonly Channel[] }[];
  /** The least time between two messages of ours, in ms. */
  readonly pace: number;
  /** The keep-alive to send, where the venue wants one. */
  readonly ping?: string;
  /** Where the first trades after a subscription are old ones, and nothing marks them. */
  readonly replaysTrades?: boolean;
  requests(action: "subscribe" | "unsubscribe", symbols: readonly string[], channels: readonly Channel[]): string[];
  /** Gives nothing for a frame that we have no use for, and throws for a malformed one. */
  read(frame: Buffer): readonly Message[];
}

export interface RestProtocol {
  readonly origin: string;
  /** The least time between two requests, in ms. */
  readonly pace: number;
  /** The venue's limit on the summed weight of requests, where it has one. */
  readonly weightAMinute?: number;
  /** The error inside a reply with status 200. */
  faultIn?(reply: unknown): RestFault | null;
  /** What an HTTP status means here, where that is not the usual. */
  faultOf?(status: number, body: string): RestFault | null;
}

export interface ListProtocol {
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
  /** Where the socket has no snapshots. */
  readonly restSnapshot?: {
    /** How many levels a side it holds at most. */
    readonly reach: number;
    request(symbol: string): RestRequest;
    /** The symbol that a recorded request asked a snapshot of, if it was one. */
    symbolIn(url: URL): string | null;
    read(reply: unknown, symbol: string): BookUpdate;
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

export interface Venue {
  /** As in `okx:BTC-USDT`. */
  readonly name: string;
  /** As in a sentence. */
  readonly title: string;
  /** What to try after a geo-block. */
  readonly whenBlocked?: string;
  readonly socket: SocketProtocol;
  readonly rest: RestProtocol;
  readonly list: ListProtocol;
  readonly book: BookProtocol;
  readonly candles: CandleProtocol;
}
