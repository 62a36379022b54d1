import { type Levels, NO_LEVELS } from "../../engine/events.ts";
import { DecimalReader } from "../decimal.ts";

const [OPEN_LIST, CLOSE_LIST, OPEN_TUPLE, CLOSE_TUPLE, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from("[](){}");
const [COMMA, COLON, SPACE, QUOTE, APOSTROPHE, P, S] = Buffer.from(",: \"'ps");
const END = -1;

const PRICE = 0;
const SIZE = 1;
const PRICE_KEY = /^(p|px|price)$/i;
const SIZE_KEY = /^(s|sz|size|q|qty|quantity|amount|volume)$/i;
const NOT_FINITE = /^[-+]?(nan|inf|infinity|null|none)$/i;
const PYTHON_DECIMAL = "Decimal(";

const closerOf = (opener: number): number | null =>
  opener === OPEN_LIST
    ? CLOSE_LIST
    : opener === OPEN_TUPLE
      ? CLOSE_TUPLE
      : opener === OPEN_OBJECT
        ? CLOSE_OBJECT
        : null;
const endsWord = (byte: number): boolean =>
  byte <= SPACE ||
  byte === COMMA ||
  byte === COLON ||
  byte === CLOSE_LIST ||
  byte === CLOSE_TUPLE ||
  byte === CLOSE_OBJECT;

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

  /** Null for what is no list of levels. */
  read(bytes: Buffer, start: number, end: number): Levels | null {
    const usual = this.decimals.levels(bytes, start);
    if (usual !== null && this.decimals.end === end) return usual;
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    return this.list();
  }

  private list(): Levels | null {
    const closer = closerOf(this.peek());
    if (closer === null || closer === CLOSE_OBJECT) return null;
    const numbers: number[] = [];
    for (this.at++; !this.take(closer); ) {
      if (!this.level(numbers) || !(this.take(COMMA) || this.peek() === closer)) return null;
    }
    if (this.peek() !== END) return null;
    return numbers.length === 0 ? NO_LEVELS : new Float64Array(numbers);
  }

  private level(numbers: number[]): boolean {
    const closer = closerOf(this.peek());
    if (closer === null) return false;
    let price: number | null = null;
    let size: number | null = null;
    this.at++;
    for (let index = 0; !this.take(closer); index++) {
      const field = closer === CLOSE_OBJECT ? this.key() : index;
      if (field === null || !this.word()) return false;
      if (field === PRICE || field === SIZE) {
        const value = this.number();
        if (value === null) return false;
        if (field === PRICE) price = value;
        else size = value;
      }
      if (!this.take(COMMA) && this.peek() !== closer) return false;
    }
    if (price === null || size === null) return false;
    numbers.push(price, size);
    return true;
  }

  /** PRICE, SIZE, or another number for another key. */
  private key(): number | null {
    if (!this.word() || !this.take(COLON)) return null;
    const onlyLetter = this.wordEnd - this.wordStart === 1 ? this.bytes[this.wordStart] : 0;
    if (onlyLetter === P || onlyLetter === S) return onlyLetter === P ? PRICE : SIZE;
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
    else while (at < end && !endsWord(bytes[at])) at++;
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

  private take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }
}
