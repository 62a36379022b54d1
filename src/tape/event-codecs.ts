// How each kind of event is stored. Every number here is part of the format, which docs/tape.md describes.

import type { ByteReader, ByteWriter } from "../core/bytes.ts";
import type {
  BookEvent,
  BookMode,
  CandleEvent,
  ClockEvent,
  EventKind,
  EventOf,
  FeedStatus,
  LiquidationEvent,
  StatusEvent,
  TickerEvent,
  TradeEvent,
  TradeSide,
} from "../core/events.ts";
import { Column, readColumn, readPricedSizes, writeColumn, writePricedSizes } from "../core/number-column.ts";

/** Puts the next event of its kind together. It throws if the columns have run out. */
export type EventDecoder<Event> = (time: number, detail: number) => Event;

/** The chunk stores every event's instrument, time and arrival. A codec stores the rest, as a column for each field. */
export interface EventCodec<Event> {
  /** Below 64, and never used again for another kind. It is also the type of the kind's section. */
  readonly code: number;
  /** Returns each event's detail: a number below 16, which is stored in its tag. */
  write(out: ByteWriter, events: readonly Event[], texts: string[]): number[];
  read(input: ByteReader, instrument: string, nextText: () => string): EventDecoder<Event>;
}

export function required<T>(value: T | undefined): T {
  if (value === undefined) throw new RangeError("a part of the chunk is not there");
  return value;
}

const BOOK_MODES: readonly BookMode[] = ["delta", "snapshot", "loose", "keyframe"];
const HAS_ORDERS = 4;

const book: EventCodec<BookEvent> = {
  code: 0,
  write(out, events) {
    const [levelCounts, prices, sizes, orderCounts]: number[][] = [[], [], [], []];
    const addSide = (levels: Float64Array, orders: Float64Array | undefined): void => {
      levelCounts.push(levels.length / 2);
      for (let i = 0; i < levels.length; i += 2) {
        prices.push(levels[i]);
        sizes.push(levels[i + 1]);
        if (orders) orderCounts.push(orders[i / 2] ?? 0);
      }
    };
    for (const { bids, asks, orders } of events) {
      addSide(bids, orders?.bids);
      addSide(asks, orders?.asks);
    }
    writeColumn(out, levelCounts, "plain");
    writePricedSizes(out, prices, sizes);
    if (events.some(({ orders }) => orders)) writeColumn(out, orderCounts, "plain");
    return events.map(({ mode, orders }) => BOOK_MODES.indexOf(mode) | (orders ? HAS_ORDERS : 0));
  },
  read(input, instrument) {
    const levelCounts = new Column(readColumn(input, "plain"));
    const levels = new Column(readPricedSizes(input));
    let orderCounts: Column | undefined;
    return (time, detail) => {
      const mode = required(BOOK_MODES[detail & ~HAS_ORDERS]);
      const bids = levels.nextRun(2 * (levelCounts.next() | 0));
      const asks = levels.nextRun(2 * (levelCounts.next() | 0));
      if (!(detail & HAS_ORDERS)) return { kind: "book", instrument, time, mode, bids, asks };
      orderCounts ??= new Column(readColumn(input, "plain"));
      const orders = { bids: orderCounts.nextRun(bids.length / 2), asks: orderCounts.nextRun(asks.length / 2) };
      return { kind: "book", instrument, time, mode, bids, asks, orders };
    };
  },
};

const SIDES: readonly (TradeSide | null)[] = [null, "buy", "sell"];
const SIDE_MASK = 3;
const NUMERIC_ID = 4;
const TEXT_ID = 8;
// Only an id that a number spells back letter for letter is stored as one.
const MOST_ID_DIGITS = 15;
const ZERO = "0".charCodeAt(0);
const LAST_DIGITS = Array.from({ length: 1000 }, (_, n) => String(n).padStart(3, "0"));

/** Null unless the number would be spelt the same again. By hand, because `Number` is slow on ten digits and more. */
function plainNumberIn(id: string): number | null {
  if (id.length === 0 || id.length > MOST_ID_DIGITS || (id.length > 1 && id.charCodeAt(0) === ZERO)) return null;
  let number = 0;
  for (let at = 0; at < id.length; at++) {
    const digit = id.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return null;
    number = 10 * number + digit;
  }
  return number;
}

/** Turning a long number into text is slow, and neighbouring ids share all but their last digits. */
function idSpeller(): (id: number) => string {
  let thousands = 0;
  let prefix = "";
  return (id) => {
    const rest = id - thousands;
    if (thousands > 0 && rest >= 0 && rest < 1000) return prefix + LAST_DIGITS[rest | 0];
    const text = `${id}`;
    thousands = id - (id % 1000);
    prefix = text.slice(0, -3);
    return text;
  };
}

const trade: EventCodec<TradeEvent> = {
  code: 1,
  write(out, events, texts) {
    const ids: number[] = [];
    const details = events.map(({ id, side }) => {
      const number = id === null ? null : plainNumberIn(id);
      const form = id === null ? 0 : number === null ? TEXT_ID : NUMERIC_ID;
      if (number !== null) ids.push(number);
      else if (id !== null) texts.push(id);
      return SIDES.indexOf(side) | form;
    });
    writePricedSizes(out, fieldOf(events, "price"), fieldOf(events, "size"));
    writeColumn(out, ids, "changes");
    return details;
  },
  read(input, instrument, nextText) {
    const fills = new Column(readPricedSizes(input));
    const ids = new Column(readColumn(input, "changes"));
    const spell = idSpeller();
    return (time, detail) => {
      const id = detail & NUMERIC_ID ? spell(ids.next()) : detail & TEXT_ID ? nextText() : null;
      const side = required(SIDES[detail & SIDE_MASK]);
      return { kind: "trade", instrument, time, id, price: fills.next(), size: fills.next(), side };
    };
  },
};

const BACKFILL = 1;
const HAS_BUY_VOLUME = 2;

const candle: EventCodec<CandleEvent> = {
  code: 2,
  write(out, events) {
    const [prices, volumes]: number[][] = [[], []];
    for (const { open, high, low, close, volume, buyVolume } of events) {
      prices.push(open, high, low, close);
      volumes.push(volume, buyVolume ?? 0);
    }
    writeColumn(out, fieldOf(events, "start"), "changes");
    writeColumn(out, fieldOf(events, "timeframe"), "plain");
    writeColumn(out, prices, "changes");
    writeColumn(out, volumes, "plain");
    return events.map(
      ({ backfill, buyVolume }) => (backfill ? BACKFILL : 0) | (buyVolume === null ? 0 : HAS_BUY_VOLUME),
    );
  },
  read(input, instrument) {
    const starts = new Column(readColumn(input, "changes"));
    const timeframes = new Column(readColumn(input, "plain"));
    const prices = new Column(readColumn(input, "changes"));
    const volumes = new Column(readColumn(input, "plain"));
    return (time, detail) => {
      const volume = volumes.next();
      const bought = volumes.next();
      return {
        kind: "candle",
        instrument,
        time,
        start: starts.next(),
        timeframe: timeframes.next(),
        open: prices.next(),
        high: prices.next(),
        low: prices.next(),
        close: prices.next(),
        volume,
        buyVolume: detail & HAS_BUY_VOLUME ? bought : null,
        backfill: (detail & BACKFILL) !== 0,
      };
    };
  },
};

const STATUSES: readonly FeedStatus[] = ["connected", "lost", "gap"];

const status: EventCodec<StatusEvent> = {
  code: 3,
  write(_out, events, texts) {
    texts.push(...fieldOf(events, "detail"));
    return events.map((event) => STATUSES.indexOf(event.status));
  },
  read: (_input, instrument, nextText) => (time, detail) => {
    return { kind: "status", instrument, time, status: required(STATUSES[detail]), detail: nextText() };
  },
};

const AWAITS_BACKFILL = 1;
const NAMES_LEFT_OUT = 2;

const clock: EventCodec<ClockEvent> = {
  code: 4,
  write: (_out, events, texts) =>
    events.map(({ awaitsBackfill, leftOut }) => {
      if (leftOut) texts.push(JSON.stringify(leftOut));
      return (awaitsBackfill ? AWAITS_BACKFILL : 0) | (leftOut ? NAMES_LEFT_OUT : 0);
    }),
  read: (_input, instrument, nextText) => (time, detail) => ({
    kind: "clock",
    instrument,
    time,
    ...(detail & AWAITS_BACKFILL && { awaitsBackfill: true }),
    ...(detail & NAMES_LEFT_OUT && { leftOut: Array.from(JSON.parse(nextText()), String) }),
  }),
};

const TICKER_FIELDS = [
  "markPrice",
  "indexPrice",
  "fundingRate",
  "fundingInterval",
  "nextFundingTime",
  "openInterest",
] as const;

const ticker: EventCodec<TickerEvent> = {
  code: 5,
  write(out, events) {
    const masks = events.map((event) =>
      TICKER_FIELDS.reduce((mask, field, bit) => (event[field] === null ? mask : mask | (1 << bit)), 0),
    );
    writeColumn(out, masks, "plain");
    for (const field of TICKER_FIELDS) {
      const given = fieldOf(events, field).filter((value) => value !== null);
      writeColumn(out, given, "changes");
    }
    return events.map(({ backfill }) => (backfill ? BACKFILL : 0));
  },
  read(input, instrument) {
    const masks = new Column(readColumn(input, "plain"));
    const columns = TICKER_FIELDS.map(() => new Column(readColumn(input, "changes")));
    return (time, detail) => {
      const mask = masks.next();
      const values = columns.map((column, bit) => (mask & (1 << bit) ? column.next() : null));
      const [markPrice, indexPrice, fundingRate, fundingInterval, nextFundingTime, openInterest] = values;
      const fields = { markPrice, indexPrice, fundingRate, fundingInterval, nextFundingTime, openInterest };
      return { kind: "ticker", instrument, time, ...fields, backfill: (detail & BACKFILL) !== 0 };
    };
  },
};

const liquidation: EventCodec<LiquidationEvent> = {
  code: 6,
  write(out, events) {
    writePricedSizes(out, fieldOf(events, "price"), fieldOf(events, "size"));
    return events.map(({ side }) => SIDES.indexOf(side));
  },
  read(input, instrument) {
    const orders = new Column(readPricedSizes(input));
    return (time, detail) => {
      const side = required(SIDES[detail] ?? undefined);
      return { kind: "liquidation", instrument, time, price: orders.next(), size: orders.next(), side };
    };
  },
};

/** A kind that is added to `MarketEvent` fails the type checker here, until it has a codec. */
export const EVENT_CODECS: { readonly [Kind in EventKind]: EventCodec<EventOf<Kind>> } = {
  book,
  trade,
  candle,
  status,
  clock,
  ticker,
  liquidation,
};

function fieldOf<Event, Field extends keyof Event>(events: readonly Event[], field: Field): Event[Field][] {
  return events.map((event) => event[field]);
}
