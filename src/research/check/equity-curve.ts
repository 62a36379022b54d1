import { DAY, HOUR, MINUTE } from "../../core/timeframe.ts";

/** Two years of one-minute candles. */
const MOST_CLOSES = 2 ** 20;
/** Each divides the next and a day, so that thinning keeps every day's last close. */
const SPACINGS = [5 * MINUTE, 15 * MINUTE, HOUR, DAY];

export const NO_NUMBERS: Float64Array = new Float64Array(0);

/** A copy with more room, up to `most`. */
export function grown(column: Float64Array, most: number): Float64Array {
  const larger = new Float64Array(Math.min(most, Math.max(1024, 32 * column.length)));
  larger.set(column);
  return larger;
}

/** An account's equity and its market's price, as columns. */
export interface Closes {
  readonly times: Float64Array;
  readonly equities: Float64Array;
  readonly prices: Float64Array;
}

/** The falls of an equity from its running peak. */
export class Drawdown {
  deepest = 0;
  /** In ms, from a peak until it is regained or the data ends. */
  longest = 0;
  private isUnder = false;

  constructor(
    private peak: number,
    private peakTime: number | null = null,
  ) {}

  add(time: number, equity: number): void {
    this.peakTime ??= time;
    if (this.isUnder || equity < this.peak) this.longest = Math.max(this.longest, time - this.peakTime);
    this.isUnder = equity < this.peak;
    if (this.isUnder) this.deepest = Math.max(this.deepest, 1 - equity / this.peak);
    else {
      this.peak = equity;
      this.peakTime = time;
    }
  }
}

/** Closes in bounded memory. Once there are too many, only the last of every few minutes is kept. */
export class EquityCurve {
  private all: Closes = { times: NO_NUMBERS, equities: NO_NUMBERS, prices: NO_NUMBERS };
  private length = 0;
  private thinnings = 0;
  private spacing = 0;

  constructor(private readonly capacity = MOST_CLOSES) {}

  get closes(): Closes {
    const [{ times, equities, prices }, { length }] = [this.all, this];
    return {
      times: times.subarray(0, length),
      equities: equities.subarray(0, length),
      prices: prices.subarray(0, length),
    };
  }

  add(time: number, equity: number, price: number): void {
    while (this.length === this.all.times.length) this.makeRoom();
    const { times, equities, prices } = this.all;
    const { spacing } = this;
    const isSameStep = spacing > 0 && Math.ceil(time / spacing) === Math.ceil(times[this.length - 1] / spacing);
    const at = isSameStep ? this.length - 1 : this.length++;
    times[at] = time;
    equities[at] = equity;
    prices[at] = price;
  }

  private makeRoom(): void {
    const { times, equities, prices } = this.all;
    const { capacity } = this;
    if (this.length < this.capacity) {
      this.all = {
        times: grown(times, capacity),
        equities: grown(equities, capacity),
        prices: grown(prices, capacity),
      };
      return;
    }
    this.spacing = SPACINGS[this.thinnings++] ?? 2 * this.spacing;
    this.length = 0;
    for (let index = 0; index < times.length; index++) this.add(times[index], equities[index], prices[index]);
  }
}

/** An account's closes, and what it had before the first. */
export interface Stake {
  readonly closes: Closes;
  readonly cash: number;
  /** The price at which `cash` would have been worth itself. */
  readonly firstPrice: number;
}

/** Two accounts as one, each as of its last close. Its price is the worth of buying and holding both. */
export function pool(a: Stake, b: Stake): Stake {
  const curve = new EquityCurve();
  const [first, second] = [a.closes.times, b.closes.times];
  const equityOf = ({ closes, cash }: Stake, seen: number): number => (seen === 0 ? cash : closes.equities[seen - 1]);
  const heldOf = ({ closes, cash, firstPrice }: Stake, seen: number): number =>
    seen === 0 ? cash : (cash * closes.prices[seen - 1]) / firstPrice;
  for (let inA = 0, inB = 0; inA < first.length || inB < second.length; ) {
    const time = Math.min(inA < first.length ? first[inA] : Infinity, inB < second.length ? second[inB] : Infinity);
    while (inA < first.length && first[inA] <= time) inA++;
    while (inB < second.length && second[inB] <= time) inB++;
    curve.add(time, equityOf(a, inA) + equityOf(b, inB), heldOf(a, inA) + heldOf(b, inB));
  }
  return { closes: curve.closes, cash: a.cash + b.cash, firstPrice: a.cash + b.cash };
}
