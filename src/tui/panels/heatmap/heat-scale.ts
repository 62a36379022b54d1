const STEPS = 64;
const USUAL_WARMTH = 0.22;

/** In steps of a fifth or so, which keeps the colours as they are while the book changes a little. */
const steady = (size: number): number => 2 ** (Math.floor(4 * Math.log2(size)) / 4);

/** Resting sizes to warmth, on a curve that keeps the usual size cool however small or large the walls are beside it. */
export class HeatScale {
  /** The size from which the warmth is 1. */
  readonly hottest: number;
  private readonly curve: Float32Array;

  constructor(usual: number, wall: number) {
    this.hottest = steady(Math.max(wall, 2.3 * usual));
    const exponent = Math.max(0.8, Math.log(USUAL_WARMTH) / Math.log(steady(usual) / this.hottest));
    this.curve = new Float32Array(STEPS + 1).map((_, step) => (step / STEPS) ** exponent);
  }

  /** From 0 to 1. */
  warmth(size: number): number {
    return this.curve[Math.min(STEPS, Math.round((STEPS * size) / this.hottest))];
  }
}
