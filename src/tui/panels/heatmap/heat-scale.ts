/** Empty where there are no values. */
export function quantiles(values: readonly number[], shares: readonly number[]): number[] {
  const sorted = new Float64Array(values).sort();
  return values.length > 0 ? shares.map((share) => sorted[Math.floor(share * (values.length - 1))]) : [];
}

// The share of the cells in sight that is smaller than each knot, and the knot's warmth.
const SHARES = [0.15, 0.5, 0.8, 0.94, 0.99];
const WARMTHS = [0.05, 0.17, 0.34, 0.58, 0.86];
// Where all sizes are alike, none of them is worth a hot colour.
const LEAST_RATIO = 1.5;
// Beyond this, the knot has fallen on a wall, and walls must not decide how the rest looks.
const MOST_RATIO = 4;
const HOTTEST_OVER_LAST = 2;
const STEPS_AN_OCTAVE = 4;
const POWER_A_CONTRAST = 1.4;

const stepOf = (size: number): number => Math.floor(STEPS_AN_OCTAVE * Math.log2(size));

/** Sizes to warmth by percentile. Its steps of a fifth or so keep the colours still while the book changes a little. */
export class HeatScale {
  /** The median size. */
  readonly usual: number;
  /** The size from which the warmth is 1. */
  readonly hottest: number;
  /** The same for scales that colour alike. */
  readonly key: string;
  private readonly firstStep: number;
  private readonly curve: Float32Array;

  constructor(sizes: readonly number[], contrast: number) {
    const knots: number[] = [];
    const [smallest, ...rest] = quantiles(sizes.length > 0 ? sizes : [1], SHARES);
    for (const size of rest) {
      const before = knots.at(-1);
      const step = stepOf(size);
      knots.push(
        before === undefined
          ? step
          : Math.max(before + stepOf(LEAST_RATIO), Math.min(before + stepOf(MOST_RATIO), step)),
      );
    }
    const lowest = Math.min(knots[0] - stepOf(LEAST_RATIO), stepOf(smallest));
    const steps = [lowest, ...knots, knots[knots.length - 1] + stepOf(HOTTEST_OVER_LAST)];
    const warmths = [...WARMTHS, 1];
    this.key = `${steps.join()} ${contrast}`;
    this.firstStep = lowest;
    this.usual = 2 ** (knots[0] / STEPS_AN_OCTAVE);
    this.hottest = 2 ** (steps[steps.length - 1] / STEPS_AN_OCTAVE);
    this.curve = new Float32Array(steps[steps.length - 1] - lowest + 1).map((_, offset) => {
      const next = Math.max(
        1,
        steps.findIndex((step) => step >= lowest + offset),
      );
      const share = (lowest + offset - steps[next - 1]) / (steps[next] - steps[next - 1]);
      return (warmths[next - 1] + share * (warmths[next] - warmths[next - 1])) ** (POWER_A_CONTRAST ** contrast);
    });
  }

  /** From 0 to 1. */
  warmth(size: number): number {
    return size > 0 ? this.curve[Math.max(0, Math.min(this.curve.length - 1, stepOf(size) - this.firstStep))] : 0;
  }
}
