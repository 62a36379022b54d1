// The bytes of an index's parts. They may change in any release, since an index of another release is made again.

import { createHash } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { ByteReader, ByteWriter } from "../core/bytes.ts";
import type { Levels, TradeEvent } from "../core/events.ts";
import { readColumn, readPricedSizes, writeColumn, writePricedSizes } from "../core/number-column.ts";
import { BAR_CVD_COLUMN, BAR_ROW_WIDTH } from "../engine/flow/bar-row.ts";
import type { MarketState } from "../engine/flow/market.ts";
import type { MovesState } from "../engine/flow/moves.ts";
import type { TradedVolume } from "../engine/flow/traded-volume.ts";
import type { Wall } from "../engine/flow/walls.ts";
import type { Found, StepFindings } from "./step-findings.ts";

/** All that the index goes on from: the market, and the minute that is being rolled up. */
export interface IndexState extends MarketState {
  readonly minute: readonly number[] | null;
  readonly moves: MovesState;
  /** The time of the first event behind it. */
  readonly since: number | null;
}

type PlainState = Omit<IndexState, "book" | "open" | "minute" | "trades">;

const SIDES = [null, "buy", "sell"] as const;
const OUTCOMES = ["resting", "eaten", "pulled", "unknown"] as const;
const TRADE_WIDTH = 5;
const WALL_WIDTH = 8;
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

/** By the start of their minute. */
export function encodeVolumes(volumes: ReadonlyMap<number, TradedVolume>): Uint8Array {
  const out = new ByteWriter();
  out.whole(volumes.size);
  for (const [minute, volume] of volumes) {
    const own = new ByteWriter();
    volume.write(own);
    out.double(minute);
    out.block(own.written);
  }
  return out.written;
}

/** Adds those whose minute starts in [start, end). */
export function addVolumes(sum: TradedVolume, bytes: Uint8Array, start: number, end: number): void {
  const input = readerOf(bytes);
  for (let left = input.whole(); left > 0; left--) {
    const minute = input.double();
    const own = input.block();
    if (minute >= start && minute < end) sum.addWritten(new ByteReader(own));
  }
}

function writeSide(out: ByteWriter, levels: Levels): void {
  const [prices, sizes] = [new Float64Array(levels.length / 2), new Float64Array(levels.length / 2)];
  for (let level = 0; level < prices.length; level++) {
    prices[level] = levels[2 * level];
    sizes[level] = levels[2 * level + 1];
  }
  writePricedSizes(out, prices, sizes);
}

function wallRow({ time, end, side, price, peakSize, traded, outcome, leastSize }: Wall): number[] {
  return [
    time,
    end ?? Number.NaN,
    Number(side === "bid"),
    price,
    peakSize,
    traded,
    OUTCOMES.indexOf(outcome),
    leastSize,
  ];
}

const wallAt = (table: Float64Array, at: number): Wall => ({
  time: table[at],
  end: Number.isNaN(table[at + 1]) ? null : table[at + 1],
  side: table[at + 2] ? "bid" : "ask",
  price: table[at + 3],
  peakSize: table[at + 4],
  traded: table[at + 5],
  outcome: OUTCOMES[table[at + 6]],
  leastSize: table[at + 7],
});

/** Plain doubles, since a day's findings are read at one go. Positions are counted from `origin`. */
export function encodeFindings(findings: StepFindings, origin: number): Uint8Array {
  const numbers = [findings.leftOut];
  const texts: string[] = [];
  const text = (value?: string): number => {
    if (value !== undefined && !texts.includes(value)) texts.push(value);
    return value === undefined ? -1 : texts.indexOf(value);
  };
  const write = <Record>(list: readonly Found<Record>[], rowOf: (record: Record) => number[]): void => {
    numbers.push(list.length);
    for (const { record, known, position } of list) numbers.push(known - origin, position - origin, ...rowOf(record));
  };
  write(findings.sweeps, ({ time, end, side, size, notional, fills, firstPrice, lastPrice, member }) => {
    return [time, end, SIDES.indexOf(side), size, notional, fills, firstPrice, lastPrice, text(member)];
  });
  write(findings.walls, wallRow);
  write(findings.moves, ({ time, end, from, to }) => [time, end, from, to]);
  write(findings.liquidations, ({ time, side, price, size, member }) => [
    time,
    Number(side === "buy"),
    price,
    size,
    text(member),
  ]);
  write(findings.gaps, ({ time, cause }) => [time, text(cause)]);
  const out = new ByteWriter();
  out.block(Buffer.from(JSON.stringify(texts)));
  out.block(bytesOf(new Float64Array(numbers)));
  return out.written;
}

export function decodeFindings(bytes: Uint8Array, origin: number): StepFindings {
  const input = readerOf(bytes);
  const texts: string[] = JSON.parse(input.block().toString());
  const table = doublesIn(input.block());
  let next = 1;
  const read = <Record>(width: number, recordAt: (at: number) => Record): Found<Record>[] => {
    const list: Found<Record>[] = [];
    for (let left = table[next++]; left > 0; left--, next += 2 + width) {
      list.push({ record: recordAt(next + 2), known: origin + table[next], position: origin + table[next + 1] });
    }
    return list;
  };
  const withMember = <Record>(record: Record, text: number): Record =>
    text < 0 ? record : { ...record, member: texts[text] };
  return {
    leftOut: table[0],
    sweeps: read(9, (at) =>
      withMember(
        {
          time: table[at],
          end: table[at + 1],
          side: SIDES[table[at + 2]],
          size: table[at + 3],
          notional: table[at + 4],
          fills: table[at + 5],
          firstPrice: table[at + 6],
          lastPrice: table[at + 7],
        },
        table[at + 8],
      ),
    ),
    walls: read(WALL_WIDTH, (at) => wallAt(table, at)),
    moves: read(4, (at) => ({ time: table[at], end: table[at + 1], from: table[at + 2], to: table[at + 3] })),
    liquidations: read(5, (at) => {
      const side = table[at + 1] ? "buy" : "sell";
      return withMember({ time: table[at], side, price: table[at + 2], size: table[at + 3] }, table[at + 4]);
    }),
    gaps: read(2, (at) => ({ time: table[at], cause: texts[table[at + 1]] })),
  };
}

export function encodeState({ book, open, minute, trades, ...rest }: IndexState): Uint8Array {
  const { lasting, mids } = rest;
  const plain = {
    ...rest,
    mids: { ...mids, mids: [] },
    lasting: { ...lasting, walls: { ...lasting.walls, standing: [] } },
  };
  const out = new ByteWriter();
  out.block(Buffer.from(JSON.stringify([book.sync, book.time])));
  writeSide(out, book.bids);
  writeSide(out, book.asks);
  out.block(bytesOf(Float64Array.from(minute ?? [])));
  out.block(bytesOf(Float64Array.from(open.flat())));
  const merged = trades.flatMap(({ member, mergedPrice }) => (member === undefined ? [] : { member, mergedPrice }));
  out.block(Buffer.from(JSON.stringify([plain, trades[0]?.instrument, trades.map(({ id }) => id), merged])));
  out.block(encodeTable(lasting.walls.standing.map(wallRow)));
  out.block(encodeTable(mids.mids.map((mid) => [mid ?? Number.NaN])));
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
  const [plain, instrument, ids, merged]: [PlainState, string, (string | null)[], object[]] = JSON.parse(
    input.block().toString(),
  );
  const walls = decodeTable(input.block(), WALL_WIDTH);
  const standing = Array.from({ length: walls.length / WALL_WIDTH }, (_, nth) => wallAt(walls, nth * WALL_WIDTH));
  const lasting = { ...plain.lasting, walls: { ...plain.lasting.walls, standing } };
  const mids = {
    ...plain.mids,
    mids: Array.from(decodeTable(input.block(), 1), (mid) => (Number.isNaN(mid) ? null : mid)),
  };
  const table = decodeTable(input.block(), TRADE_WIDTH);
  const trades = ids.map((id, nth): TradeEvent => {
    const [time, price, size, side, arrival] = table.subarray(nth * TRADE_WIDTH, (nth + 1) * TRADE_WIDTH);
    const trade = { kind: "trade", instrument, time, id, price, size, side: SIDES[side] } as const;
    return { ...trade, ...(arrival > 0 && { arrival }), ...merged[nth] };
  });
  return { book, open, minute: minute.length > 0 ? minute : null, trades, ...plain, lasting, mids };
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
