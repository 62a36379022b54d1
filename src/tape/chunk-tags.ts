// An event's tag is one byte: its kind in the low three bits, and above them what is particular to that kind.
// These numbers are part of the file format.
import type { BookMode, FeedStatus, TradeSide } from "../core/events.ts";

export const KIND_BITS = 3;
export const KIND_MASK = 0b111;

export const BOOK = 0;
export const TRADE = 1;
export const CANDLE = 2;
export const STATUS = 3;
export const CLOCK = 4;

export const BOOK_MODES: readonly BookMode[] = ["delta", "snapshot", "loose", "keyframe"];
export const STATUSES: readonly FeedStatus[] = ["connected", "lost", "gap"];

export const SIDES: readonly (TradeSide | null)[] = [null, "buy", "sell"];
export const SIDE_MASK = 0b11;
export const NUMERIC_ID = 0b100;
export const TEXT_ID = 0b1000;

export const BACKFILL = 0b1;
export const HAS_BUY_VOLUME = 0b10;
