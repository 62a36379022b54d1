// What an adapter reads from a frame: in the venue's own symbols, ids and units, and not yet checked.
import type { Levels, OrderCounts, TickerEvent, TradeSide } from "../../core/events.ts";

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

export type BookSides = Pick<BookUpdate, "bids" | "asks" | "id">;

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

/** Trades that a subscription brings along. Only those that were made since it began may count. */
export interface Replay {
  readonly type: "replay";
  readonly symbol: string;
  readonly trades: readonly TradeReport[];
}

export type TickerField = Exclude<keyof TickerEvent, "kind" | "instrument" | "time" | "arrival" | "backfill">;

/** What is absent is unknown. */
export type TickerValues = { readonly [Field in TickerField]?: number };

export interface TickerReport extends TickerValues {
  readonly type: "ticker";
  readonly symbol: string;
  readonly time: number | null;
  /** Open interest, where it comes in the units of the book and not in the base asset. */
  readonly openContracts?: number;
  /** From a stream or a reply that covers other markets too, so it does not show that this one was asked for. */
  readonly isVenueWide?: boolean;
}

export interface LiquidationReport extends Pick<TickerReport, "symbol" | "isVenueWide"> {
  readonly type: "liquidation";
  readonly time: number;
  readonly price: number;
  readonly size: number;
  /** Of its trade, where it is reported as one. */
  readonly id?: string;
  /** Of the forced order, so `sell` closes a long. */
  readonly side: TradeSide;
}

export type MarketMessage = BookUpdate | TradeReport | Replay | TickerReport | LiquidationReport;

export type Message =
  | MarketMessage
  | { readonly type: "heartbeat"; readonly time: number }
  /** The frame's number among all those of its connection. It comes first. */
  | { readonly type: "sequence"; readonly number: number }
  /** The depth that a book was subscribed at. */
  | { readonly type: "depth"; readonly symbol: string; readonly depth: number }
  /** From now on, frames name this channel by a number. */
  | { readonly type: "channel"; readonly id: number; readonly name: string }
  /** The venue wants this answer, and closes the socket without it. */
  | { readonly type: "ping"; readonly answer: string }
  /** Data of a channel that we have no use for. */
  | { readonly type: "unused"; readonly channel: string }
  /** In place of what could not be read of a frame whose other messages matter. */
  | { readonly type: "unreadable" }
  | { readonly type: "error"; readonly text: string }
  /** The venue is about to close the socket. */
  | { readonly type: "closing" };

export const NO_MESSAGES: readonly Message[] = [];

export const unused = (channel: string | undefined): readonly Message[] =>
  channel ? [{ type: "unused", channel }] : NO_MESSAGES;
