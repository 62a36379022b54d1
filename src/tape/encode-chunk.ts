import { constants, gzipSync } from "node:zlib";
import type { BookEvent, CandleEvent, Levels, MarketEvent, TradeEvent } from "../core/events.ts";
import { ByteWriter } from "./bytes.ts";
import * as Tag from "./chunk-tags.ts";
import { writeColumn } from "./number-column.ts";
import { writePricedSizes } from "./priced-sizes.ts";

// Only an id that a number spells back letter for letter is stored as one.
const NUMERIC_ID = /^(0|[1-9]\d{0,14})$/;
const SMALLEST_WINDOW = 512;

/** A run of events, taken apart into a column for each field. */
class Columns {
  private readonly tags: number[] = [];
  private readonly times: number[] = [];
  private readonly levelCounts: number[] = [];
  private readonly levelPrices: number[] = [];
  private readonly levelSizes: number[] = [];
  private readonly tradePrices: number[] = [];
  private readonly tradeSizes: number[] = [];
  private readonly tradeIds: number[] = [];
  private readonly candleStarts: number[] = [];
  private readonly candleTimeframes: number[] = [];
  private readonly candlePrices: number[] = [];
  private readonly candleVolumes: number[] = [];
  private readonly texts: string[] = [];

  add(event: MarketEvent): void {
    this.times.push(event.time);
    switch (event.kind) {
      case "book":
        this.addBook(event);
        break;
      case "trade":
        this.addTrade(event);
        break;
      case "candle":
        this.addCandle(event);
        break;
      case "status":
        this.addTag(Tag.STATUS, Tag.STATUSES.indexOf(event.status));
        this.texts.push(event.detail);
        break;
      case "clock":
        this.addTag(Tag.CLOCK, 0);
    }
  }

  toBytes(): Buffer {
    const out = new ByteWriter();
    out.block(Uint8Array.from(this.tags));
    writeColumn(out, this.times, "changes");
    writeColumn(out, this.levelCounts, "plain");
    writePricedSizes(out, this.levelPrices, this.levelSizes);
    writePricedSizes(out, this.tradePrices, this.tradeSizes);
    writeColumn(out, this.tradeIds, "changes");
    writeColumn(out, this.candleStarts, "changes");
    writeColumn(out, this.candleTimeframes, "plain");
    writeColumn(out, this.candlePrices, "changes");
    writeColumn(out, this.candleVolumes, "plain");
    out.block(Buffer.from(JSON.stringify(this.texts)));
    return out.written;
  }

  private addTag(kind: number, detail: number): void {
    this.tags.push(kind | (detail << Tag.KIND_BITS));
  }

  private addBook({ mode, bids, asks }: BookEvent): void {
    this.addTag(Tag.BOOK, Tag.BOOK_MODES.indexOf(mode));
    this.addLevels(bids);
    this.addLevels(asks);
  }

  private addLevels(levels: Levels): void {
    this.levelCounts.push(levels.length / 2);
    for (let i = 0; i < levels.length; i += 2) {
      this.levelPrices.push(levels[i]);
      this.levelSizes.push(levels[i + 1]);
    }
  }

  private addTrade({ id, price, size, side }: TradeEvent): void {
    let detail = Tag.SIDES.indexOf(side);
    if (id !== null && NUMERIC_ID.test(id)) {
      detail |= Tag.NUMERIC_ID;
      this.tradeIds.push(Number(id));
    } else if (id !== null) {
      detail |= Tag.TEXT_ID;
      this.texts.push(id);
    }
    this.addTag(Tag.TRADE, detail);
    this.tradePrices.push(price);
    this.tradeSizes.push(size);
  }

  private addCandle(candle: CandleEvent): void {
    this.addTag(
      Tag.CANDLE,
      (candle.backfill ? Tag.BACKFILL : 0) | (candle.buyVolume === null ? 0 : Tag.HAS_BUY_VOLUME),
    );
    this.candleStarts.push(candle.start);
    this.candleTimeframes.push(candle.timeframe);
    this.candlePrices.push(candle.open, candle.high, candle.low, candle.close);
    this.candleVolumes.push(candle.volume, candle.buyVolume ?? 0);
  }
}

/** A live feed packs a few hundred bytes at a time, for which zlib's usual 256 KB of tables would be most of the work. */
function pack(bytes: Buffer): Buffer {
  const { Z_MIN_CHUNK, Z_MAX_WINDOWBITS } = constants;
  const windowBits = Math.min(Z_MAX_WINDOWBITS, Math.ceil(Math.log2(bytes.length + SMALLEST_WINDOW)));
  return gzipSync(bytes, { level: 4, windowBits, memLevel: windowBits - 7, chunkSize: bytes.length + Z_MIN_CHUNK });
}

/** One instrument's events as the tape and the broker carry them. The gzip wrapper brings the checksum. */
export function encodeChunk(events: readonly MarketEvent[]): Buffer {
  const columns = new Columns();
  for (const event of events) columns.add(event);
  return pack(columns.toBytes());
}
