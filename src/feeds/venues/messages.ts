// What an adapter reads from a frame: in the venue's own symbols, ids and units, and not yet checked.
import type { Levels, OrderCounts, TradeSide } from "../../core/events.ts";

/** A level's price and size as the venue wrote them. */
export type RawLevel = readonly [price: string, size: string, ...rest: unknown[]];

export interface BookUpdate {
  readonly type: "book";
  readonly symbol: string;
  readonly time: number | null;
  readonly isSnapshot: boolean;
  readonly bids: Levels;
  readonly asks: Levels;
  readonly orders?: OrderCounts;
  /** The id that the book stands at after this update. */
  readonly id?: number;
  readonly firstId?: number;
  readonly previousId?: number;
  readonly checksum?: {
    readonly value: number;
    readonly bids: readonly RawLevel[];
    readonly asks: readonly RawLevel[];
  };
  /** How many levels a side the stream covers, where the frame says. */
  readonly depth?: number;
}

export interface TradeReport {
  readonly type: "trade";
  readonly symbol: string;
  readonly time: number;
  readonly id: string;
  readonly price: number;
  readonly size: number;
  /** The taker's. */
  readonly side: TradeSide;
  /** Where a venue reports the same trades in several streams. Only one of them may count. */
  readonly stream?: string;
}

export type MarketMessage = BookUpdate | TradeReport;

export type Message =
  | MarketMessage
  | { readonly type: "heartbeat"; readonly time: number }
  /** The frame's number among all those of its connection. It comes first. */
  | { readonly type: "sequence"; readonly number: number }
  /** The depth that a book was subscribed at. */
  | { readonly type: "depth"; readonly symbol: string; readonly depth: number }
  | { readonly type: "error"; readonly text: string }
  /** The venue is about to close the socket. */
  | { readonly type: "closing" };

export const NO_MESSAGES: readonly Message[] = [];
