import { seededRandom } from "../../core/random.ts";
import { HOUR, MINUTE } from "../../core/timeframe.ts";
import { normal } from "./draws.ts";

/** A stretch of the walk, by what holds at its start, its middle and its end. */
interface Span {
  readonly start: number;
  readonly length: number;
  readonly key: number;
  readonly firstValue: number;
  readonly midValue: number;
  readonly lastValue: number;
  readonly firstClock: number;
  readonly midClock: number;
  readonly lastClock: number;
}

/** About four years, after which the walk is back at 0. Halving it gives whole minutes. */
const LONGEST = 2 ** 21 * MINUTE;
const SHORTEST = MINUTE / 2 ** 8;

/** How unevenly the two halves of a span may share its trading. Seconds differ far more than days do. */
const unevenness = (length: number): number => (length <= MINUTE ? 0.38 : length < 3 * HOUR ? 0.24 : 0.09);

function spanOf(
  start: number,
  length: number,
  key: number,
  firstValue: number,
  lastValue: number,
  firstClock: number,
  lastClock: number,
): Span {
  const random = seededRandom(key);
  const share = 0.5 + unevenness(length) * (2 * random() - 1);
  const traded = lastClock - firstClock;
  const midValue =
    firstValue + share * (lastValue - firstValue) + Math.sqrt(share * (1 - share) * traded) * normal(random);
  const midClock = firstClock + share * traded;
  return { start, length, key: random() * 2 ** 31, firstValue, midValue, lastValue, firstClock, midClock, lastClock };
}

/**
 * A random walk that can be read at any time, in any order, so that two years of candles, the ticks of a spot market and
 * those of its perpetual all lie on one path. It is made by halving: each half gets a random share of the trading, and a
 * move to match. That gives quiet spells and bursts at every scale, as in Mandelbrot's multifractal model of returns.
 */
export class RandomWalk {
  /** In usual moves of a minute. */
  value = 0;
  /** Trading so far, in usual minutes. The variance of a move is the difference of two of these. */
  clock = 0;
  /** Those that hold the time last read, longest first. The next time is usually close by. */
  private readonly spans: Span[] = [];

  constructor(private readonly seed: number) {}

  seek(time: number): this {
    const { spans } = this;
    let span = spans.at(-1);
    while (span && (time < span.start || time >= span.start + span.length)) {
      spans.pop();
      span = spans.at(-1);
    }
    if (!span) {
      const round = Math.floor(time / LONGEST);
      const [first, last] = [(round * LONGEST) / MINUTE, ((round + 1) * LONGEST) / MINUTE];
      span = spanOf(round * LONGEST, LONGEST, 1009 * this.seed + round, 0, 0, first, last);
      spans.push(span);
    }
    for (;;) {
      const half = span.length / 2;
      const isSecond: boolean = time >= span.start + half;
      const start: number = isSecond ? span.start + half : span.start;
      const firstValue: number = isSecond ? span.midValue : span.firstValue;
      const lastValue: number = isSecond ? span.lastValue : span.midValue;
      const firstClock: number = isSecond ? span.midClock : span.firstClock;
      const lastClock: number = isSecond ? span.lastClock : span.midClock;
      if (time === start || half < SHORTEST) {
        const part = (time - start) / half;
        this.value = firstValue + part * (lastValue - firstValue);
        this.clock = firstClock + part * (lastClock - firstClock);
        return this;
      }
      span = spanOf(start, half, span.key + Number(isSecond), firstValue, lastValue, firstClock, lastClock);
      spans.push(span);
    }
  }
}
