import { constants, gunzipSync } from "node:zlib";
import {
  type BookEvent,
  type CandleEvent,
  type Levels,
  type MarketEvent,
  NO_LEVELS,
  type TradeEvent,
} from "../core/events.ts";
import { ByteReader } from "./bytes.ts";
import * as Tag from "./chunk-tags.ts";
import { readColumn } from "./number-column.ts";
import { readPricedSizes } from "./priced-sizes.ts";

// Several times the largest book that we accept, and what stops a chunk that unpacks without end.
const LARGEST_UNPACKED = 32 * 2 ** 20;

function unpack(packed: Uint8Array): Buffer {
  // gzip ends with the unpacked size, so one buffer of that size does.
  const size = new DataView(packed.buffer, packed.byteOffset, packed.length).getUint32(packed.length - 4, true);
  const chunkSize = Math.min(size, LARGEST_UNPACKED) + constants.Z_MIN_CHUNK;
  return gunzipSync(packed, { maxOutputLength: LARGEST_UNPACKED, chunkSize });
}

function known<T>(value: T | undefined): T {
  if (value === undefined) throw new RangeError("a tag or a text is not there");
  return value;
}

function readTexts(input: ByteReader): readonly string[] {
  const texts: unknown = JSON.parse(input.block().toString());
  if (Array.isArray(texts) && texts.every((text) => typeof text === "string")) return texts;
  throw new RangeError("the texts are not a list of texts");
}

/** The columns of a chunk, and how far each has been put back into events. */
class Columns {
  private readonly tags: Buffer;
  private readonly times: Float64Array;
  private readonly levelCounts: Float64Array;
  private readonly levels: Float64Array;
  private readonly levelBuffer: ArrayBufferLike;
  private readonly trades: Float64Array;
  private readonly tradeIds: Float64Array;
  private readonly candleStarts: Float64Array;
  private readonly candleTimeframes: Float64Array;
  private readonly candlePrices: Float64Array;
  private readonly candleVolumes: Float64Array;
  private readonly texts: readonly string[];
  private nextSide = 0;
  private nextLevel = 0;
  private nextTrade = 0;
  private nextTradeId = 0;
  private nextCandle = 0;
  private nextText = 0;

  constructor(
    input: ByteReader,
    private readonly instrument: string,
  ) {
    this.tags = input.block();
    this.times = readColumn(input, "changes");
    this.levelCounts = readColumn(input, "plain");
    this.levels = readPricedSizes(input);
    this.levelBuffer = this.levels.buffer;
    this.trades = readPricedSizes(input);
    this.tradeIds = readColumn(input, "changes");
    this.candleStarts = readColumn(input, "changes");
    this.candleTimeframes = readColumn(input, "plain");
    this.candlePrices = readColumn(input, "changes");
    this.candleVolumes = readColumn(input, "plain");
    this.texts = readTexts(input);
  }

  toEvents(): MarketEvent[] {
    const events: MarketEvent[] = [];
    for (let i = 0; i < this.tags.length; i++) events.push(this.event(this.tags[i], this.times[i]));
    if (!this.isUsedUp()) throw new RangeError("the columns do not match the tags");
    return events;
  }

  private isUsedUp(): boolean {
    return (
      this.times.length === this.tags.length &&
      this.levelCounts.length === this.nextSide &&
      this.levels.length === this.nextLevel &&
      this.trades.length === this.nextTrade &&
      this.tradeIds.length === this.nextTradeId &&
      this.candleStarts.length === this.nextCandle &&
      this.candleTimeframes.length === this.nextCandle &&
      this.candlePrices.length === 4 * this.nextCandle &&
      this.candleVolumes.length === 2 * this.nextCandle
    );
  }

  private event(tag: number, time: number): MarketEvent {
    const { instrument } = this;
    const detail = tag >> Tag.KIND_BITS;
    switch (tag & Tag.KIND_MASK) {
      case Tag.BOOK:
        return this.book(detail, time);
      case Tag.TRADE:
        return this.trade(detail, time);
      case Tag.CANDLE:
        return this.candle(detail, time);
      case Tag.STATUS:
        return { kind: "status", instrument, time, status: known(Tag.STATUSES[detail]), detail: this.text() };
      case Tag.CLOCK:
        return { kind: "clock", instrument, time };
      default:
        throw new RangeError("an event is of no known kind");
    }
  }

  private book(detail: number, time: number): BookEvent {
    const mode = known(Tag.BOOK_MODES[detail]);
    return { kind: "book", instrument: this.instrument, time, mode, bids: this.side(), asks: this.side() };
  }

  private side(): Levels {
    const length = 2 * (this.levelCounts[this.nextSide++] | 0);
    if (length === 0) return NO_LEVELS;
    const side = new Float64Array(this.levelBuffer, this.nextLevel * Float64Array.BYTES_PER_ELEMENT, length);
    this.nextLevel += length;
    return side;
  }

  private trade(detail: number, time: number): TradeEvent {
    const id =
      detail & Tag.NUMERIC_ID ? `${this.tradeIds[this.nextTradeId++]}` : detail & Tag.TEXT_ID ? this.text() : null;
    const price = this.trades[this.nextTrade++];
    const size = this.trades[this.nextTrade++];
    const side = known(Tag.SIDES[detail & Tag.SIDE_MASK]);
    return { kind: "trade", instrument: this.instrument, time, id, price, size, side };
  }

  private candle(detail: number, time: number): CandleEvent {
    const nth = this.nextCandle++;
    return {
      kind: "candle",
      instrument: this.instrument,
      time,
      start: this.candleStarts[nth],
      timeframe: this.candleTimeframes[nth],
      open: this.candlePrices[4 * nth],
      high: this.candlePrices[4 * nth + 1],
      low: this.candlePrices[4 * nth + 2],
      close: this.candlePrices[4 * nth + 3],
      volume: this.candleVolumes[2 * nth],
      buyVolume: detail & Tag.HAS_BUY_VOLUME ? this.candleVolumes[2 * nth + 1] : null,
      backfill: (detail & Tag.BACKFILL) !== 0,
    };
  }

  private text(): string {
    return known(this.texts[this.nextText++]);
  }
}

/** The events that `encodeChunk` was given, or null if the bytes are damaged. Their levels share one buffer. */
export function decodeChunk(bytes: Uint8Array, instrument: string): MarketEvent[] | null {
  try {
    return new Columns(new ByteReader(unpack(bytes)), instrument).toEvents();
  } catch {
    return null;
  }
}
