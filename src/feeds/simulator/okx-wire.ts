// The simulator's events as OKX spot would send them.
import type { BookEvent, Candle, Levels, TradeEvent } from "../../core/events.ts";
import { type Listing, QUOTE, symbolOf } from "./listings.ts";

/** Never with an exponent, and with no zeros at the end. */
function decimal(value: number, digits: number): string {
  return digits === 0 ? value.toFixed(0) : value.toFixed(digits).replace(/\.?0+$/, "");
}

function levelRows({ priceDigits, sizeDigits }: Listing, levels: Levels): string {
  const rows: string[] = [];
  for (let at = 0; at < levels.length; at += 2) {
    const orders = levels[at + 1] > 0 ? 1 : 0;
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

export function instrumentRow(listing: Listing): Record<string, string> {
  const lotSz = decimal(10 ** -listing.sizeDigits, listing.sizeDigits);
  return {
    instType: "SPOT",
    instId: symbolOf(listing),
    baseCcy: listing.base,
    quoteCcy: QUOTE,
    tickSz: decimal(10 ** -listing.priceDigits, listing.priceDigits),
    lotSz,
    minSz: lotSz,
    state: "live",
    ctType: "",
    ctVal: "",
    ctMult: "",
  };
}

export function candleRow({ priceDigits, sizeDigits }: Listing, candle: Candle, isClosed: boolean): string[] {
  const { start, open, high, low, close, volume } = candle;
  const prices = [open, high, low, close].map((price) => decimal(price, priceDigits));
  const turnover = decimal(volume * close, 2);
  return [String(start), ...prices, decimal(volume, sizeDigits), turnover, turnover, isClosed ? "1" : "0"];
}
