// The simulator's events as OKX would send them.
import type { BookEvent, Candle, Levels, LiquidationEvent, TickerEvent, TradeEvent } from "../../core/events.ts";
import { type Listing, pairOf, QUOTE, symbolOf } from "./listings.ts";

export const CHANNELS = [
  "books",
  "trades",
  "mark-price",
  "index-tickers",
  "funding-rate",
  "open-interest",
  "liquidation-orders",
] as const;
export type Channel = (typeof CHANNELS)[number];

/** Never with an exponent, and with no zeros at the end. */
function decimal(value: number, digits: number): string {
  return digits === 0 ? value.toFixed(0) : value.toFixed(digits).replace(/\.?0+$/, "");
}

function levelRows({ priceDigits, sizeDigits, levelSize }: Listing, levels: Levels): string {
  const rows: string[] = [];
  for (let at = 0; at < levels.length; at += 2) {
    const orders = Math.ceil(9 * Math.sqrt(Math.min(4, levels[at + 1] / levelSize)));
    rows.push(`["${decimal(levels[at], priceDigits)}","${decimal(levels[at + 1], sizeDigits)}","0","${orders}"]`);
  }
  return `[${rows.join(",")}]`;
}

export function bookFrame(listing: Listing, { mode, time, bids, asks }: BookEvent, sequence: number): string {
  const [action, previous] = mode === "snapshot" ? ["snapshot", -1] : ["update", sequence - 1];
  return (
    `{"arg":{"channel":"books","instId":"${symbolOf(listing)}"},"action":"${action}","data":[{` +
    `"asks":${levelRows(listing, asks)},"bids":${levelRows(listing, bids)},` +
    `"ts":"${time}","checksum":0,"prevSeqId":${previous},"seqId":${sequence}}]}`
  );
}

export function tradeFrame(listing: Listing, { id, price, size, side, time }: TradeEvent): string {
  const instId = symbolOf(listing);
  const px = decimal(price, listing.priceDigits);
  const sz = decimal(size, listing.sizeDigits);
  const data = [{ instId, tradeId: id, px, sz, side, ts: String(time), count: "1" }];
  return JSON.stringify({ arg: { channel: "trades", instId }, data });
}

/** OKX has a channel for each part of a ticker. */
export function tickerFrames(listing: Listing, ticker: TickerEvent): [Channel, string][] {
  const { markPrice, indexPrice, fundingRate, fundingInterval, nextFundingTime, openInterest } = ticker;
  const frame = (channel: Channel, instId: string, row: object): [Channel, string] => [
    channel,
    JSON.stringify({ arg: { channel, instId }, data: [{ instId, ...row, ts: String(ticker.time) }] }),
  ];
  const swap = symbolOf(listing);
  const interest = decimal(Number(openInterest), listing.sizeDigits);
  return [
    frame("mark-price", swap, { markPx: decimal(Number(markPrice), listing.priceDigits) }),
    frame("index-tickers", pairOf(listing), { idxPx: decimal(Number(indexPrice), listing.priceDigits) }),
    frame("open-interest", swap, { oi: interest, oiCcy: interest }),
    frame("funding-rate", swap, {
      fundingRate: decimal(Number(fundingRate), 8),
      fundingTime: String(nextFundingTime),
      nextFundingTime: String(Number(nextFundingTime) + Number(fundingInterval)),
    }),
  ];
}

export function liquidationFrame(listing: Listing, { price, size, side, time }: LiquidationEvent): string {
  const [bkPx, sz] = [decimal(price, listing.priceDigits), decimal(size, listing.sizeDigits)];
  const data = [{ instId: symbolOf(listing), details: [{ bkPx, sz, side, posSide: "net", ts: String(time) }] }];
  return JSON.stringify({ arg: { channel: "liquidation-orders", instType: "SWAP" }, data });
}

export function instrumentRow(listing: Listing): Record<string, string> {
  const lotSz = decimal(10 ** -listing.sizeDigits, listing.sizeDigits);
  return {
    instId: symbolOf(listing),
    ...(listing.isPerpetual
      ? { instType: "SWAP", uly: pairOf(listing), baseCcy: "", quoteCcy: "", ctType: "linear", ctVal: "1", ctMult: "1" }
      : { instType: "SPOT", uly: "", baseCcy: listing.base, quoteCcy: QUOTE, ctType: "", ctVal: "", ctMult: "" }),
    tickSz: decimal(10 ** -listing.priceDigits, listing.priceDigits),
    lotSz,
    minSz: lotSz,
    state: "live",
  };
}

export function candleRow(listing: Listing, candle: Candle, isClosed: boolean): string[] {
  const { priceDigits, sizeDigits, isPerpetual } = listing;
  const { start, open, high, low, close, volume } = candle;
  const prices = [open, high, low, close].map((price) => decimal(price, priceDigits));
  const turnover = decimal(volume * close, 2);
  const size = decimal(volume, sizeDigits);
  return [String(start), ...prices, size, isPerpetual ? size : turnover, turnover, isClosed ? "1" : "0"];
}
