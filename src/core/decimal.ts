import { type Levels, NO_LEVELS, type OrderCounts } from "./events.ts";

// Up to this many digits fit a double exactly, and so do the powers below. One division of two exact numbers is
// rounded correctly, which is what `Number` gives.
const EXACT_DIGITS = 15;
const INTEGER_DIGITS = 9;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

const [ZERO, POINT, COMMA, SPACE, QUOTE, APOSTROPHE, PLUS, MINUS, LOWER_E] = Buffer.from("0., \"'+-e");
const [OPEN_LIST, CLOSE_LIST, OPEN_TUPLE, CLOSE_TUPLE] = Buffer.from("[]()");
const TO_LOWER_CASE = 0x20;

// Lists are cut from a shared slab, because allocating a typed array costs more than reading a short list.
const SLAB_LENGTH = 8192;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const continuesNumber = (byte: number): boolean =>
  isDigit(byte) || byte === POINT || byte === PLUS || byte === MINUS || (byte | TO_LOWER_CASE) === LOWER_E;

function digitsBetween(bytes: Buffer, start: number, end: number): number {
  let digits = 0;
  for (let at = start; at < end; at++) if (bytes[at] !== POINT) digits = digits * 10 + (bytes[at] - ZERO);
  return digits;
}

/** OKX, and the collectors that store its books, write a level as price, size, 0 and the count of its orders. */
export const ORDERS_FIELD = 3;

/** 0 for what is no count. */
export const orderCount = (value: number | null): number => (value !== null && value >>> 0 === value ? value : 0);

/** From the counts that each side has, or lacks. Undefined where neither has any. */
export function orderCountsOf(
  bids: Levels,
  ofBids: Float64Array | null,
  asks: Levels,
  ofAsks: Float64Array | null,
): OrderCounts | undefined {
  if (ofBids === null && ofAsks === null) return undefined;
  const unknown = ({ length }: Levels): Float64Array => (length === 0 ? NO_LEVELS : new Float64Array(length / 2));
  return { bids: ofBids ?? unknown(bids), asks: ofAsks ?? unknown(asks) };
}

/** Gathers one list of levels after another. */
class LevelListBuilder {
  /** The counts of orders in the last list that was finished. Null where it has none. */
  orders: Float64Array | null = null;
  private slab = new Float64Array(SLAB_LENGTH);
  /** A level's count lies at half its place in `slab`. */
  private ordersSlab: Float64Array | null = null;
  private hasOrders = false;
  private start = 0;
  private end = 0;

  /** Of the list so far. */
  get count(): number {
    return (this.end - this.start) / 2;
  }

  /** Drops what was added to a list that was not finished. */
  begin(): void {
    this.end = this.start;
    this.hasOrders = false;
    this.orders = null;
  }

  add(price: number, size: number, orders: number): void {
    if (this.end === this.slab.length) this.renewSlab();
    const { slab, end } = this;
    slab[end] = price;
    slab[end + 1] = size;
    this.end = end + 2;
    if (orders > 0) {
      this.hasOrders = true;
      this.ordersSlab ??= new Float64Array(slab.length / 2);
    }
    if (this.ordersSlab !== null) this.ordersSlab[end >> 1] = orders;
  }

  finish(): Levels {
    const { start, end } = this;
    this.start = end;
    if (this.hasOrders) this.orders = this.ordersSlab?.subarray(start / 2, end / 2) ?? null;
    return start === end ? NO_LEVELS : this.slab.subarray(start, end);
  }

  private renewSlab(): void {
    const { slab, ordersSlab, start } = this;
    this.end -= start;
    this.start = 0;
    this.slab = new Float64Array(Math.max(SLAB_LENGTH, 2 * this.end));
    this.slab.set(slab.subarray(start));
    this.ordersSlab &&= new Float64Array(this.slab.length / 2);
    this.ordersSlab?.set(ordersSlab?.subarray(start / 2) ?? []);
  }
}

/** Reads numbers and lists of levels straight from bytes, with no string in between. */
export class DecimalReader {
  /** Just past what was last read. */
  end = 0;
  readonly list = new LevelListBuilder();

  /** The number that starts at `start`, exactly as `Number` reads it. NaN if there is none. */
  number(bytes: Buffer, start: number): number {
    // Nearly always each side of the point fits a 32-bit integer, which adds up much quicker than a double.
    const { length } = bytes;
    let at = start;
    let whole = 0;
    let fraction = 0;
    let decimals = 0;
    let byte = 0;
    for (; at < length; at++) {
      byte = bytes[at];
      if (!isDigit(byte)) break;
      whole = (Math.imul(whole, 10) + byte - ZERO) | 0;
    }
    const wholeDigits = at - start;
    if (byte === POINT) {
      for (at++; at < length; at++, decimals++) {
        byte = bytes[at];
        if (!isDigit(byte)) break;
        fraction = (Math.imul(fraction, 10) + byte - ZERO) | 0;
      }
    }
    if (wholeDigits === 0 || wholeDigits + decimals > EXACT_DIGITS || (at < length && continuesNumber(byte)))
      return this.unusual(bytes, start);
    this.end = at;
    if (wholeDigits > INTEGER_DIGITS || decimals > INTEGER_DIGITS)
      return digitsBetween(bytes, start, at) / POWERS_OF_TEN[decimals];
    return decimals === 0 ? whole : (whole * POWERS_OF_TEN[decimals] + fraction) / POWERS_OF_TEN[decimals];
  }

  /**
   * A list such as `[["1.5","2"],…]`, whose items are lists or tuples of numbers, in any quotes or none, that start
   * with price and size. Null for anything else: the caller then hands the text to a full parser.
   */
  levels(bytes: Buffer, start: number): Levels | null {
    const { list } = this;
    list.begin();
    if (bytes[start] !== OPEN_LIST) return null;
    let at = start + 1;
    this.end = at + 1;
    if (bytes[at] === CLOSE_LIST) return NO_LEVELS;
    for (;;) {
      const opener = bytes[at];
      if (opener !== OPEN_LIST && opener !== OPEN_TUPLE) return null;
      let fields = 0;
      let price = 0;
      let size = 0;
      let value = 0;
      do {
        at += bytes[at + 1] === SPACE ? 2 : 1;
        const quote = bytes[at];
        const isQuoted = quote === QUOTE || quote === APOSTROPHE;
        // The fields after the size are mostly one digit.
        if (fields > 1 && isQuoted && bytes[at + 2] === quote && isDigit(bytes[at + 1])) {
          value = bytes[at + 1] - ZERO;
          at += 3;
          fields++;
          continue;
        }
        value = this.number(bytes, isQuoted ? at + 1 : at);
        at = this.end;
        if (Number.isNaN(value) || (isQuoted && bytes[at++] !== quote)) return null;
        if (++fields === 1) price = value;
        else if (fields === 2) size = value;
      } while (bytes[at] === COMMA);
      if (fields < 2 || bytes[at++] !== (opener === OPEN_LIST ? CLOSE_LIST : CLOSE_TUPLE)) return null;
      list.add(price, size, fields === ORDERS_FIELD + 1 ? orderCount(value) : 0);
      if (bytes[at] !== COMMA) break;
      at += bytes[at + 1] === SPACE ? 2 : 1;
    }
    if (bytes[at] !== CLOSE_LIST) return null;
    this.end = at + 1;
    return list.finish();
  }

  private unusual(bytes: Buffer, start: number): number {
    let at = start;
    while (at < bytes.length && continuesNumber(bytes[at])) at++;
    this.end = at;
    return at === start ? Number.NaN : Number(bytes.toString("latin1", start, at));
  }
}
