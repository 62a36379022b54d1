import { type Levels, NO_LEVELS, type OrderCounts } from "./events.ts";

// Up to this many digits fit a double exactly, and so do the powers below. One division of two exact numbers is
// rounded correctly, which is what `Number` gives.
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

const [ZERO, POINT, COMMA, SPACE, QUOTE, APOSTROPHE, PLUS, MINUS, LOWER_E] = Buffer.from("0., \"'+-e");
const [OPEN_LIST, CLOSE_LIST, OPEN_TUPLE, CLOSE_TUPLE] = Buffer.from("[]()");
const TO_LOWER_CASE = 0x20;

// Lists are cut from a shared slab, because allocating a typed array costs more than reading a short list.
const SLAB_LENGTH = 8192;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const continuesNumber = (byte: number): boolean =>
  isDigit(byte) || byte === POINT || byte === PLUS || byte === MINUS || (byte | TO_LOWER_CASE) === LOWER_E;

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

/** Reads numbers and lists of levels straight from bytes, with no string in between. */
export class DecimalReader {
  /** Just past what was last read. */
  end = 0;
  /** The counts of orders in the last list, where its levels have four fields. */
  orders: Float64Array | null = null;
  private slab = new Float64Array(SLAB_LENGTH);
  /** A level's count lies at half its place in `slab`. */
  private ordersSlab: Float64Array | null = null;
  private used = 0;

  /** The number that starts at `start`, exactly as `Number` reads it. NaN if there is none. */
  number(bytes: Buffer, start: number): number {
    const { length } = bytes;
    let at = start;
    let digits = 0;
    let point = -1;
    let byte = 0;
    for (; at < length; at++) {
      byte = bytes[at];
      if (isDigit(byte)) digits = digits * 10 + (byte - ZERO);
      else if (byte === POINT && point < 0) point = at;
      else break;
    }
    const count = at - start - (point < 0 ? 0 : 1);
    if (count === 0 || count > EXACT_DIGITS || (at < length && continuesNumber(byte)))
      return this.unusual(bytes, start);
    this.end = at;
    return point < 0 ? digits : digits / POWERS_OF_TEN[at - point - 1];
  }

  /**
   * A list such as `[["1.5","2"],…]`, whose items are lists or tuples of numbers, in any quotes or none, that start
   * with price and size. Null for anything else: the caller then hands the text to a full parser.
   */
  levels(bytes: Buffer, start: number): Levels | null {
    this.orders = null;
    if (bytes[start] !== OPEN_LIST) return null;
    let at = start + 1;
    this.end = at + 1;
    if (bytes[at] === CLOSE_LIST) return NO_LEVELS;
    let write = this.used;
    let hasOrders = false;
    for (;;) {
      const opener = bytes[at];
      if (opener !== OPEN_LIST && opener !== OPEN_TUPLE) return null;
      if (write + 2 > this.slab.length) write = this.renewSlab(write);
      let fields = 0;
      let value: number;
      do {
        at += bytes[at + 1] === SPACE ? 2 : 1;
        const quote = bytes[at];
        const isQuoted = quote === QUOTE || quote === APOSTROPHE;
        value = this.number(bytes, isQuoted ? at + 1 : at);
        at = this.end;
        if (Number.isNaN(value) || (isQuoted && bytes[at++] !== quote)) return null;
        if (fields++ < 2) this.slab[write++] = value;
      } while (bytes[at] === COMMA);
      if (fields < 2 || bytes[at++] !== (opener === OPEN_LIST ? CLOSE_LIST : CLOSE_TUPLE)) return null;
      if (fields === ORDERS_FIELD + 1) {
        this.ordersSlab ??= new Float64Array(this.slab.length / 2);
        this.ordersSlab[write / 2 - 1] = orderCount(value);
        hasOrders = true;
      } else if (this.ordersSlab !== null) this.ordersSlab[write / 2 - 1] = 0;
      if (bytes[at] !== COMMA) break;
      at += bytes[at + 1] === SPACE ? 2 : 1;
    }
    if (bytes[at] !== CLOSE_LIST) return null;
    this.end = at + 1;
    const levels = this.slab.subarray(this.used, write);
    if (hasOrders) this.orders = this.ordersSlab?.subarray(this.used / 2, write / 2) ?? null;
    this.used = write;
    return levels;
  }

  private unusual(bytes: Buffer, start: number): number {
    let at = start;
    while (at < bytes.length && continuesNumber(bytes[at])) at++;
    this.end = at;
    return at === start ? Number.NaN : Number(bytes.toString("latin1", start, at));
  }

  /** Moves the list being read to a fresh slab, and returns where it goes on. */
  private renewSlab(write: number): number {
    const soFar = this.slab.subarray(this.used, write);
    this.slab = new Float64Array(Math.max(SLAB_LENGTH, 2 * soFar.length));
    this.slab.set(soFar);
    const ordersSoFar = this.ordersSlab?.subarray(this.used / 2, write / 2);
    this.ordersSlab &&= new Float64Array(this.slab.length / 2);
    this.ordersSlab?.set(ordersSoFar ?? []);
    this.used = 0;
    return soFar.length;
  }
}
