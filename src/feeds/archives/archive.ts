// What a publisher's file tells the shared code about its archive. It makes no request and has no state.
import type { Listing } from "../venues/venue.ts";
import type { Span } from "./spans.ts";

/** `funding` is the rates that were paid, and `tickers` whatever else is known of a perpetual's state. */
export type DataKind = "candles" | "trades" | "book" | "funding" | "tickers" | "liquidations";

export interface Market {
  /** As in `okx:BTC-USDT`. */
  readonly venue: string;
  readonly listing: Listing;
  /** Of its candles, like `1m`. */
  readonly interval: string;
}

/** What a file does not say about itself. */
export interface Reading {
  /** In place of its header. */
  readonly columns?: readonly string[];
  /** The venue whose frames it holds. */
  readonly framesOf?: string;
  /** Its open interest counts the longs and the shorts. */
  readonly countsBothSides?: boolean;
  /** Its trades are numbered from 1. */
  readonly restartsIds?: boolean;
}

/** An archive's files of one kind for one market. A file may have several addresses, which are tried in turn. */
export interface Collection {
  /** `date` is like 2024-03-01. */
  daily?(date: string): string[];
  /** `month` is like 2024-03. */
  monthly?(month: string): string[];
  /** How long after 00:00 UTC its days begin. */
  readonly offset?: number;
  /** It has nothing older, so that need not be asked for. */
  readonly since?: number;
  readonly reading?: Reading;
}

export interface Archive {
  readonly name: string;
  /** As in a sentence. */
  readonly title: string;
  collection(kind: DataKind, market: Market): Collection | null;
  /** Of a file's SHA-256. */
  checksumAddress?(address: string): string;
  /** Of S3's listing of the bucket whose keys are the files' paths. */
  readonly bucket?: string;
  /** The environment variable that may hold a key, and which files need it. */
  readonly key?: { readonly variable: string; isNeededFor(period: Span): boolean };
}
