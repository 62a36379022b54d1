// What a step of the cursor passed over, in one line.
import { assertNever, type BookEvent, type MarketEvent, type TickerEvent } from "../../core/events.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { counted } from "../../core/wording.ts";
import type { Market } from "../../engine/flow/market.ts";
import { bestPricesAt } from "../../history/best-prices.ts";
import { Cursor } from "../../history/cursor.ts";
import type { Timeline } from "../../history/timeline.ts";
import { formatCompact, formatPercent } from "../../render/draw/numbers.ts";
import { type Digits, digitsOf, formatPrice } from "../panels/digits.ts";

const sizeText = (size: number): string => formatCompact(size).replace(/\.0+$|(\.\d*[1-9])0+$/, "$1");

/** Names its largest change. */
function bookWords(event: BookEvent, before: Market, digits: Digits): string {
  if (event.mode === "snapshot" || event.mode === "keyframe") {
    return `book: a snapshot of ${counted(event.bids.length / 2, "bid")} and ${counted(event.asks.length / 2, "ask")}`;
  }
  const changes = (["bid", "ask"] as const).flatMap((side) => {
    const levels = event[`${side}s`];
    return Array.from({ length: levels.length / 2 }, (_, index) => {
      const [price, size] = [levels[2 * index], levels[2 * index + 1]];
      return { side, price, size, old: before.book.levels[`${side}s`].sizeOf(price) };
    }).filter(({ size, old }) => size !== old);
  });
  const [largest] = changes.sort((a, b) => Math.abs(b.size - b.old) - Math.abs(a.size - a.old));
  if (!largest) return "book: an update that changes nothing";
  const { side, price, size, old } = largest;
  const rest = changes.length > 1 ? `, and ${changes.length - 1} more` : "";
  return `book: ${side} ${formatPrice(price, digits)} ${sizeText(old)} → ${sizeText(size)}${rest}`;
}

function tickerWords({ markPrice, indexPrice, fundingRate, openInterest }: TickerEvent, digits: Digits): string {
  const parts = [
    markPrice !== null && `mark ${formatPrice(markPrice, digits)}`,
    indexPrice !== null && `index ${formatPrice(indexPrice, digits)}`,
    fundingRate !== null && `funding ${formatPercent(fundingRate, 4)}`,
    openInterest !== null && `open interest ${formatCompact(openInterest, 5)}`,
  ];
  return `ticker: ${parts.filter(Boolean).join(", ") || "the time of funding"}`;
}

function wordsFor(event: MarketEvent, before: Market, digits: Digits): string {
  switch (event.kind) {
    case "book":
      return bookWords(event, before, digits);
    case "trade":
    case "liquidation": {
      const { kind, side, size, price, member } = event;
      return `${kind}: ${side ? `${side} ` : ""}${sizeText(size)} at ${formatPrice(price, digits)}${member ? ` on ${member}` : ""}`;
    }
    case "candle": {
      const [open, close] = [event.open, event.close].map((price) => formatPrice(price, digits));
      return `${formatDuration(event.timeframe)} candle: ${open} → ${close}, volume ${sizeText(event.volume)}`;
    }
    case "ticker":
      return tickerWords(event, digits);
    case "status":
      return `feed: ${event.status}${event.detail && `, ${event.detail}`}`;
    case "clock":
      return "clock: only time has passed";
    default:
      return assertNever(event);
  }
}

/** The event that leads to a position. */
export function eventWords(timeline: Timeline, position: number): string {
  const digits = digitsOf(new Cursor(timeline, position));
  const { first, events } = timeline.past.log.chunkAt(position - 1);
  return wordsFor(events[position - 1 - first], timeline.marketAt(position - 1), digits);
}

/** How that event moved the best prices. */
export function bestPriceWords(timeline: Timeline, position: number): string {
  const digits = digitsOf(new Cursor(timeline, position));
  const [before, after] = [position - 1, position].map((each) => bestPricesAt(timeline, each));
  const moves = ["best bid", "best ask"].flatMap((name, side) =>
    before[side] === after[side]
      ? []
      : `${name} ${formatPrice(before[side], digits)} → ${formatPrice(after[side], digits)}`,
  );
  return moves.join(", ");
}
