// Prices, sizes and times are short decimals nearly always, so a column holds each as a whole number of steps.
// A value that would not come back as the very same double is an exception, and is kept as its eight bytes.

import type { ByteReader, ByteWriter } from "./bytes.ts";
import { NO_LEVELS } from "./events.ts";

/** `changes` stores each number as its difference from the one before, which suits prices and times. */
export type Coding = "plain" | "changes";

// 1e22 is the last power of ten that a double holds exactly, so dividing by these rounds as reading the decimal does.
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
// Leaves room for a difference and its sign within the 53 bits of a double.
const LARGEST_WHOLE = 2 ** 50;
const SAMPLE_SIZE = 64;
const BYTES_A_DIGIT = 0.42;
const BYTES_AN_EXCEPTION = 10;

/** `value × scale` if that is a whole number which gives the value back, or else NaN. */
function wholeAt(value: number, scale: number): number {
  const whole = Math.round(value * scale) + 0; // Adding 0 turns -0 into 0, which makes -0 an exception.
  return whole >= 0 && whole <= LARGEST_WHOLE && Object.is(whole / scale, value) ? whole : Number.NaN;
}

// Scratch: how many of a sample's values need each number of decimals.
const needing = new Int32Array(POWERS_OF_TEN.length);

/** The number of decimals at which a sample of the values takes the fewest bytes. */
function cheapestDecimals(values: Float64Array): number {
  needing.fill(0);
  const stride = Math.ceil(values.length / SAMPLE_SIZE);
  for (let i = 0; i < values.length; i += stride) {
    let decimals = 0;
    while (decimals < needing.length && !(wholeAt(values[i], POWERS_OF_TEN[decimals]) >= 0)) decimals++;
    if (decimals < needing.length) needing[decimals]++;
  }
  let [best, mostSaved] = [0, 0];
  for (let decimals = 0, fitting = 0; decimals < needing.length; decimals++) {
    fitting += needing[decimals];
    const saved = fitting * (BYTES_AN_EXCEPTION - decimals * BYTES_A_DIGIT);
    if (saved <= mostSaved) continue;
    best = decimals;
    mostSaved = saved;
  }
  return best;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

export function writeColumn(out: ByteWriter, values: ArrayLike<number>, coding: Coding): void {
  out.whole(values.length);
  if (values.length === 0) return;

  // Changed in place. Loops over one type of array are twice as fast as over all the types that callers have.
  const wholes = new Float64Array(values);
  const decimals = cheapestDecimals(wholes);
  const scale = POWERS_OF_TEN[decimals];
  const exceptions: number[] = [];
  let step = 0;
  for (let i = 0; i < wholes.length; i++) {
    const whole = wholeAt(wholes[i], scale);
    if (whole >= 0) {
      wholes[i] = whole;
      // Dividing is much cheaper than a remainder, and nearly every value is a multiple of the step so far.
      if (step !== 1 && Math.floor(whole / step) * step !== whole) step = greatestCommonDivisor(whole, step);
    } else {
      exceptions.push(i);
      wholes[i] = coding === "changes" && i > 0 ? wholes[i - 1] : 0;
    }
  }
  step ||= 1;

  out.whole(decimals);
  out.whole(step);
  for (let i = 0, previous = 0; i < wholes.length; previous = wholes[i++]) {
    if (coding === "plain") out.whole(wholes[i] / step);
    else out.whole((2 * Math.abs(wholes[i] - previous)) / step + (wholes[i] < previous ? 1 : 0));
  }
  out.whole(exceptions.length);
  exceptions.forEach((index, nth) => {
    out.whole(index - (exceptions[nth - 1] ?? 0));
    out.double(values[index]);
  });
}

export function readColumn(input: ByteReader, coding: Coding): Float64Array {
  const values = new Float64Array(input.count());
  fillColumn(input, coding, values, 1);
  return values;
}

/** Reads two columns of one length into price, size, price, size… */
function readColumnPair(input: ByteReader, firstCoding: Coding, secondCoding: Coding): Float64Array {
  const pairs = new Float64Array(2 * input.count());
  fillColumn(input, firstCoding, pairs, 2);
  if (2 * input.count() !== pairs.length) throw new RangeError("two columns differ in length");
  fillColumn(input, secondCoding, pairs.subarray(1), 2);
  return pairs;
}

function fillColumn(input: ByteReader, coding: Coding, target: Float64Array, stride: number): void {
  if (target.length === 0) return;
  const scale = POWERS_OF_TEN[input.whole()];
  const step = input.whole();
  input.at = (coding === "plain" ? fillPlain : fillChanges)(input.bytes, input.at, target, stride, step, scale);
  for (let left = input.count(), index = 0; left > 0; left--) {
    index += input.whole();
    target[index * stride] = input.double();
  }
}

// These two loops are most of the cost of reading a tape, so they take their bytes without a ByteReader.

function fillPlain(
  bytes: Buffer,
  from: number,
  target: Float64Array,
  stride: number,
  step: number,
  scale: number,
): number {
  let at = from;
  for (let i = 0; i < target.length; i += stride) {
    let byte = bytes[at++];
    let steps = byte & 0x7f;
    for (let weight = 0x80; byte > 0x7f; weight *= 0x80) {
      byte = bytes[at++];
      steps += (byte & 0x7f) * weight;
    }
    target[i] = (steps * step) / scale;
  }
  return at;
}

function fillChanges(
  bytes: Buffer,
  from: number,
  target: Float64Array,
  stride: number,
  step: number,
  scale: number,
): number {
  let at = from;
  let steps = 0;
  for (let i = 0; i < target.length; i += stride) {
    let byte = bytes[at++];
    const sign = 1 - 2 * (byte & 1);
    let change = (byte & 0x7f) >> 1;
    for (let weight = 0x40; byte > 0x7f; weight *= 0x80) {
      byte = bytes[at++];
      change += (byte & 0x7f) * weight;
    }
    steps += sign * change;
    target[i] = (steps * step) / scale;
  }
  return at;
}

const IN_BASE = 0;
// An inverse contract's size is a round sum in the quote currency divided by the price: 17 digits that hold 3 or 4.
const IN_QUOTE = 1;

/** Each size as the whole sum in the quote currency that gives it back exactly, or null if any size has none. */
function sumsInQuote(prices: ArrayLike<number>, sizes: ArrayLike<number>): number[] | null {
  const sums: number[] = [];
  for (let i = 0; i < sizes.length; i++) {
    const sum = Math.round(sizes[i] * prices[i]);
    if (!Object.is(sum / prices[i], sizes[i])) return null;
    sums.push(sum);
  }
  return sums;
}

/** Prices with their sizes, of book levels or of trades. */
export function writePricedSizes(out: ByteWriter, prices: ArrayLike<number>, sizes: ArrayLike<number>): void {
  const sums = sumsInQuote(prices, sizes);
  out.whole(sums ? IN_QUOTE : IN_BASE);
  writeColumn(out, prices, "changes");
  writeColumn(out, sums ?? sizes, "plain");
}

/** Price, size, price, size… */
export function readPricedSizes(input: ByteReader): Float64Array {
  const unit = input.whole();
  const pairs = readColumnPair(input, "changes", "plain");
  if (unit === IN_QUOTE) for (let i = 0; i < pairs.length; i += 2) pairs[i + 1] /= pairs[i];
  return pairs;
}

/** Hands out a column's values in turn. Past the end it throws. */
export class Column {
  private at = 0;
  // Asking a typed array for its buffer is slow.
  private buffer: ArrayBufferLike | undefined;

  constructor(private readonly values: Float64Array) {}

  next(): number {
    if (this.at >= this.values.length) throw new RangeError("a column is too short");
    return this.values[this.at++];
  }

  /** A view, and no copy. */
  nextRun(length: number): Float64Array {
    if (length === 0) return NO_LEVELS;
    this.buffer ??= this.values.buffer;
    const run = new Float64Array(this.buffer, this.at * Float64Array.BYTES_PER_ELEMENT, length);
    this.at += length;
    return run;
  }
}
