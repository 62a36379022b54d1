// The bytes of an index's parts. They may change in any release, since an index of another release is made again.

import { createHash } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { ByteReader, ByteWriter } from "../core/bytes.ts";
import type { Levels, TradeEvent } from "../core/events.ts";
import { readColumn, readPricedSizes, writeColumn, writePricedSizes } from "../core/number-column.ts";
import { BAR_CVD_COLUMN, BAR_ROW_WIDTH } from "../engine/flow/bar-row.ts";
import type { MarketState } from "../engine/flow/market.ts";
import type { MovesState } from "../engine/flow/moves.ts";

/** All that the index goes on from: the market, and the minute that is being rolled up. */
export interface IndexState extends MarketState {
  readonly minute: readonly number[] | null;
  readonly moves: MovesState;
  /** The time of the first event behind it. */
  readonly since: number | null;
}

type PlainState = Omit<IndexState, "book" | "open" | "minute" | "trades">;

const SIDES = [null, "buy", "sell"] as const;
const TRADE_WIDTH = 5;
const [CONSTANT, DECIMALS, DOUBLES] = [0, 1, 2];

const readerOf = (bytes: Uint8Array): ByteReader =>
  new ByteReader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
const bytesOf = (numbers: Float64Array): Uint8Array =>
  new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
const doublesIn = (bytes: Uint8Array): Float64Array => new Float64Array(new Uint8Array(bytes).buffer);
const isShortDecimal = (value: number): boolean =>
  value >= 0 && (Number.isInteger(value) || Math.round(value * 1e9) / 1e9 === value);

export const encodeJson = (value: unknown): Uint8Array => deflateRawSync(JSON.stringify(value), { level: 1 });
export const decodeJson = <Value>(bytes: Uint8Array): Value => JSON.parse(inflateRawSync(bytes).toString());

/** Rows of numbers, a column at a time, each in the form that suits it. */
export function encodeTable(rows: readonly (readonly number[])[]): Uint8Array {
  const out = new ByteWriter();
  out.whole(rows.length);
  const values = new Float64Array(rows.length);
  for (let column = 0; column < (rows[0]?.length ?? 0); column++) {
    let [constant, decimals] = [0, 0];
    for (let row = 0; row < rows.length; row++) {
      values[row] = rows[row][column];
      if (Object.is(values[row], values[0])) constant++;
      if (isShortDecimal(values[row])) decimals++;
    }
    const form = constant === rows.length ? CONSTANT : 2 * decimals > rows.length ? DECIMALS : DOUBLES;
    out.whole(form);
    if (form === CONSTANT) out.double(values[0]);
    else if (form === DECIMALS) writeColumn(out, values, "changes");
    else out.block(bytesOf(values));
  }
  return out.written;
}

/** The rows, one after another. */
export function decodeTable(bytes: Uint8Array, width: number): Float64Array {
  const input = readerOf(bytes);
  const length = input.whole();
  const table = new Float64Array(length * width);
  for (let column = 0; column < width && length > 0; column++) {
    const form = input.whole();
    const values =
      form === CONSTANT
        ? new Float64Array(length).fill(input.double())
        : form === DECIMALS
          ? readColumn(input, "changes")
          : doublesIn(input.block());
    for (let row = 0; row < length; row++) table[row * width + column] = values[row];
  }
  return table;
}

function writeSide(out: ByteWriter, levels: Levels): void {
  const [prices, sizes] = [new Float64Array(levels.length / 2), new Float64Array(levels.length / 2)];
  for (let level = 0; level < prices.length; level++) {
    prices[level] = levels[2 * level];
    sizes[level] = levels[2 * level + 1];
  }
  writePricedSizes(out, prices, sizes);
}

export function encodeState({ book, open, minute, trades, ...plain }: IndexState): Uint8Array {
  const out = new ByteWriter();
  out.block(Buffer.from(JSON.stringify([book.sync, book.time])));
  writeSide(out, book.bids);
  writeSide(out, book.asks);
  out.block(bytesOf(Float64Array.from(minute ?? [])));
  out.block(bytesOf(Float64Array.from(open.flat())));
  const merged = trades.flatMap(({ member, mergedPrice }) => (member === undefined ? [] : { member, mergedPrice }));
  out.block(encodeJson([plain, trades[0]?.instrument, trades.map(({ id }) => id), merged]));
  out.block(
    encodeTable(
      trades.map(({ time, price, size, side, arrival = 0 }) => [time, price, size, SIDES.indexOf(side), arrival]),
    ),
  );
  return out.written;
}

export function decodeState(bytes: Uint8Array): IndexState {
  const input = readerOf(bytes);
  const [sync, time] = JSON.parse(input.block().toString());
  const book = { sync, time, bids: readPricedSizes(input), asks: readPricedSizes(input) };
  const [minute, rows] = [[...doublesIn(input.block())], [...doublesIn(input.block())]];
  const open = Array.from({ length: rows.length / BAR_ROW_WIDTH }, () => rows.splice(0, BAR_ROW_WIDTH));
  const [plain, instrument, ids, merged] = decodeJson<[PlainState, string, (string | null)[], object[]]>(input.block());
  const table = decodeTable(input.block(), TRADE_WIDTH);
  const trades = ids.map((id, nth): TradeEvent => {
    const [time, price, size, side, arrival] = table.subarray(nth * TRADE_WIDTH, (nth + 1) * TRADE_WIDTH);
    const trade = { kind: "trade", instrument, time, id, price, size, side: SIDES[side] } as const;
    return { ...trade, ...(arrival > 0 && { arrival }), ...merged[nth] };
  });
  return { book, open, minute: minute.length > 0 ? minute : null, trades, ...plain };
}

export const lastingSignatureOf = ({ lasting }: IndexState): string =>
  createHash("sha1").update(JSON.stringify(lasting)).digest("base64");

/** Equal for two states from which the same events give the same results, but for running totals and what is lasting. */
export function signatureOf(state: IndexState, resetsDaily: boolean): string {
  const { book, open, minute, flow, trades, sweeps, mids, moves } = state;
  const { cvd, counts, counted, ...others } = flow;
  const rows = [...open, minute?.with(BAR_CVD_COLUMN, 0) ?? []];
  const hasTicks = counts.trades + counts.bookUpdates > 0;
  const ownTrades = trades.map(({ time, id, price, size, side }) => [time, id, price, size, side]);
  return createHash("sha1")
    .update(
      JSON.stringify([
        others,
        resetsDaily && cvd,
        hasTicks,
        book.sync,
        book.time,
        rows,
        ownTrades,
        sweeps,
        mids,
        moves,
      ]),
    )
    .update(bytesOf(book.bids))
    .update(bytesOf(book.asks))
    .digest("base64");
}
