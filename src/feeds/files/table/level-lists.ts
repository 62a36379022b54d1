import { DecimalReader, ORDERS_FIELD, orderCount } from "../../../core/decimal.ts";
import type { Levels } from "../../../core/events.ts";

const [OPEN_LIST, CLOSE_LIST, OPEN_TUPLE, CLOSE_TUPLE, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from("[](){}");
const [COMMA, COLON, SPACE, QUOTE, APOSTROPHE] = Buffer.from(",: \"'");
const WORD_ENDS = [...Buffer.from(",:[]{})")];
const END = -1;

const PRICE = 0;
const SIZE = 1;
const PRICE_KEY = /^(p|px|price)$/i;
const SIZE_KEY = /^(s|sz|size|q|qty|quantity|amount|volume)$/i;
const NOT_FINITE = /^[-+]?(nan|inf|infinity|null|none)$/i;
const JOINED_PAIR = /^([\d.]+)_([\d.]+)$/;
const PYTHON_DECIMAL = "Decimal(";

const CLOSERS = new Map([
  [OPEN_LIST, CLOSE_LIST],
  [OPEN_TUPLE, CLOSE_TUPLE],
  [OPEN_OBJECT, CLOSE_OBJECT],
]);

function startsAt(expected: Buffer, bytes: Buffer, start: number): boolean {
  for (let index = 0; index < expected.length; index++) if (bytes[start + index] !== expected[index]) return false;
  return true;
}

/** The bytes around the price and the size of a level: `{"p":`, `,"s":` and `}`. Then its count of orders. */
type Template = readonly [Buffer, Buffer, Buffer, number];

/**
 * Reads one side of a book, written as JSON or as a Python literal: lists or tuples that start with price and size, or
 * objects that name them. It is parsed, never evaluated.
 */
export class LevelListReader {
  private readonly decimals = new DecimalReader();
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;
  private end = 0;
  /** The last word or quoted text that was read. */
  private wordStart = 0;
  private wordEnd = 0;
  /** Of an earlier level. The next is nearly always written the same, and then needs no parsing. */
  private template: Template | null = null;

  /** The counts of orders in the last list, where its levels have four fields. */
  get orders(): Float64Array | null {
    return this.decimals.list.orders;
  }

  /** Null for what is no list of levels. */
  read(bytes: Buffer, start: number, end: number): Levels | null {
    const usual = this.decimals.levels(bytes, start);
    if (usual !== null && this.decimals.end === end) return usual;
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    return this.list() ?? this.joinedPairs(bytes.toString("latin1", start, end));
  }

  /** `101.5_2|101.4_3`. */
  private joinedPairs(text: string): Levels | null {
    const { list } = this.decimals;
    list.begin();
    for (const level of text.split("|")) {
      const [, price, size] = JOINED_PAIR.exec(level.trim()) ?? [];
      if (size === undefined) return null;
      list.add(Number(price), Number(size), 0);
    }
    return list.finish();
  }

  private list(): Levels | null {
    const closer = CLOSERS.get(this.peek());
    if (closer === undefined || closer === CLOSE_OBJECT) return null;
    this.decimals.list.begin();
    for (this.at++; !this.skip(closer); ) {
      if (!(this.levelsLikeTemplate() || this.level()) || !(this.skip(COMMA) || this.peek() === closer)) return null;
    }
    return this.peek() === END ? this.decimals.list.finish() : null;
  }

  /** Reads on for as long as levels are written like the last, and says whether there was one. */
  private levelsLikeTemplate(): boolean {
    const { template, bytes, decimals, end } = this;
    const { count } = decimals.list;
    if (template === null) return false;
    const [beforePrice, beforeSize, afterSize, orders] = template;
    for (let at = this.at; startsAt(beforePrice, bytes, at); at += bytes[at + 1] === SPACE ? 2 : 1) {
      const price = decimals.number(bytes, at + beforePrice.length);
      if (!startsAt(beforeSize, bytes, decimals.end)) break;
      const size = decimals.number(bytes, decimals.end + beforeSize.length);
      at = decimals.end + afterSize.length;
      if (at >= end || !startsAt(afterSize, bytes, decimals.end) || Number.isNaN(price + size)) break;
      decimals.list.add(price, size, orders);
      this.at = at;
      if (bytes[at] !== COMMA) break;
    }
    return decimals.list.count > count;
  }

  private level(): boolean {
    const closer = CLOSERS.get(this.peek());
    if (closer === undefined) return false;
    const start = this.at++;
    const found: { value: number; start: number; end: number }[] = [];
    let orders = 0;
    for (let index = 0; !this.skip(closer); index++) {
      const field = closer === CLOSE_OBJECT ? this.key() : index;
      if (field === null || !this.word()) return false;
      if (field === PRICE || field === SIZE) {
        const value = this.number();
        if (value === null || field in found) return false;
        found[field] = { value, start: this.wordStart, end: this.wordEnd };
      } else if (field >= ORDERS_FIELD) orders = field === ORDERS_FIELD ? orderCount(this.number()) : 0;
      if (!this.skip(COMMA) && this.peek() !== closer) return false;
    }
    const [price, size] = found;
    if (price === undefined || size === undefined) return false;
    this.decimals.list.add(price.value, size.value, orders);
    // Only a list's first: where levels differ, as by their order counts, remembering each costs more than it saves.
    if (this.decimals.list.count === 1 && price.end < size.start) {
      const part = (from: number, to: number): Buffer => this.bytes.subarray(from, to);
      this.template = [part(start, price.start), part(price.end, size.start), part(size.end, this.at), orders];
    }
    return true;
  }

  /** PRICE, SIZE, or another number for another key. */
  private key(): number | null {
    if (!this.word() || !this.skip(COLON)) return null;
    const name = this.wordText();
    return PRICE_KEY.test(name) ? PRICE : SIZE_KEY.test(name) ? SIZE : SIZE + 1;
  }

  private number(): number | null {
    const value = this.decimals.number(this.bytes, this.wordStart);
    if (this.decimals.end === this.wordEnd && !Number.isNaN(value)) return value;
    // The book skips and counts such a level, and keeps the rest of the row.
    return NOT_FINITE.test(this.wordText()) ? Number.NaN : null;
  }

  private word(): boolean {
    const { bytes, end } = this;
    const first = this.peek();
    const isQuoted = first === QUOTE || first === APOSTROPHE;
    let at = isQuoted ? this.at + 1 : this.at;
    this.wordStart = at;
    if (isQuoted) while (at < end && bytes[at] !== first) at++;
    else while (at < end && bytes[at] > SPACE && !WORD_ENDS.includes(bytes[at])) at++;
    this.wordEnd = at;
    this.at = isQuoted ? at + 1 : at;
    if (!isQuoted && bytes[at] === CLOSE_TUPLE && this.wordText().startsWith(PYTHON_DECIMAL)) {
      this.wordStart += PYTHON_DECIMAL.length + 1;
      this.wordEnd--;
      this.at++;
    }
    return at < end && (isQuoted || at > this.wordStart);
  }

  private wordText(): string {
    return this.bytes.toString("latin1", this.wordStart, this.wordEnd);
  }

  private peek(): number {
    while (this.at < this.end && this.bytes[this.at] <= SPACE) this.at++;
    return this.at < this.end ? this.bytes[this.at] : END;
  }

  private skip(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }
}
