import { seededRandom } from "../../core/random.ts";
import { sum } from "../../core/sum.ts";
import { counted, inWords, percent } from "../../core/wording.ts";
import { grossReturn } from "./costs.ts";
import type { PriceSamples } from "./price-samples.ts";
import type { Finding, RoundTrip, Timing } from "./report.ts";

const MOST_RUNS = 1000;
const FEWEST_RUNS = 200;
/** Past two thousand trades there are fewer runs, so that laying them down does not take longer than making them. */
const TRADES_LAID = 2_000_000;
const SEED = 1;
const CONVINCING = 0.95;
const NO_BETTER = 0.5;
/** What a ruined account counts as, where a logarithm is wanted. */
const NEARLY_NOTHING = 1e-9;
const PAUSES = 4096;

/** Quantiles of the exponential distribution. Looking one up is several times quicker than a logarithm. */
const EXPONENTIAL = Float64Array.from({ length: PAUSES }, (_, nth) => -Math.log((nth + 0.5) / PAUSES));

const runsFor = (trades: number): number =>
  Math.max(FEWEST_RUNS, Math.min(MOST_RUNS, 100 * Math.floor(TRADES_LAID / trades / 100)));

/** Lays the same trades down again at random: in any order, never overlapping, and every layout as likely as another. */
class RandomTrader {
  readonly idle: number;
  private readonly random = seededRandom(SEED);
  private readonly pauses: Float64Array;

  /** Each trade has its length in samples, and its share of the equity with a minus sign for a short. */
  constructor(
    private readonly lengths: Int32Array,
    private readonly shares: Float64Array,
    private readonly prices: ArrayLike<number>,
  ) {
    this.pauses = new Float64Array(lengths.length);
    this.idle = prices.length - 1 - lengths.reduce((total, length) => total + length, 0);
  }

  /** What one layout multiplies the equity by, before costs. */
  run(): number {
    const paused = this.shuffle() + EXPONENTIAL[(this.random() * PAUSES) | 0];
    return Math.max(0, this.compound((this.idle + 1) / paused));
  }

  // Nothing follows the loops below. V8 compiles a long loop as it runs, and may bail out at its end on every run.
  private compound(scale: number): number {
    const { lengths, shares, pauses, prices, idle } = this;
    let equity = 1;
    for (let index = 0, busy = 0; index < lengths.length && equity > 0; index++) {
      const from = busy + Math.min(idle, (pauses[index] * scale) | 0);
      busy += lengths[index];
      equity *= 1 + shares[index] * (prices[from + lengths[index]] / prices[from] - 1);
    }
    return equity;
  }

  /** Also shares out the idle time, and returns the sum so far: sums of exponential draws are sorted uniform ones. */
  private shuffle(): number {
    const { lengths, shares, pauses, random } = this;
    let total = 0;
    for (let index = 0; index < lengths.length; index++) {
      // The whole part of one draw picks the trade, and its fraction the pause.
      const draw = random() * (index + 1);
      const pick = draw | 0;
      const length = lengths[pick];
      const share = shares[pick];
      lengths[pick] = lengths[index];
      shares[pick] = shares[index];
      lengths[index] = length;
      shares[index] = share;
      total += EXPONENTIAL[((draw - pick) * PAUSES) | 0];
      pauses[index] = total;
    }
    return total;
  }
}

/** How the trades did beside random ones, both before the costs that they would pay alike. Null if they do not fit. */
export function timingOf(positions: readonly RoundTrip[], samples: PriceSamples): Timing | null {
  const lengthOf = ({ entry, exit }: RoundTrip): number =>
    Math.max(1, samples.indexAt(exit.time) - samples.indexAt(entry.time));
  const shares = Float64Array.from(positions, ({ direction, share }) => direction * share);
  const trader = new RandomTrader(Int32Array.from(positions, lengthOf), shares, samples.prices);
  if (positions.length === 0 || trader.idle < 0) return null;
  const logOf = (growth: number): number => Math.log(Math.max(NEARLY_NOTHING, growth));
  const own = 1 + grossReturn(positions);
  const runs = runsFor(positions.length);
  const rivals = Array.from({ length: runs }, () => trader.run());
  const beaten = sum(rivals.map((rival) => (Math.abs(own - rival) <= 1e-11 * own ? 0.5 : Number(own > rival))));
  const mean = sum(rivals.map(logOf)) / runs;
  const deviation = Math.sqrt(sum(rivals.map((rival) => (logOf(rival) - mean) ** 2)) / (runs - 1));
  return { beaten: beaten / runs, lead: logOf(own) - mean, deviation };
}

const resultOf = (share: number): Finding["result"] =>
  share >= CONVINCING ? "pass" : share >= NO_BETTER ? "warn" : "fail";

export function judgeLuck(timing: Timing | null, trades: number): Finding {
  if (timing === null) return { result: "n/a", evidence: "Its trades are too short to be laid down at random." };
  const rivals = `${inWords(runsFor(trades))} runs of ${counted(trades, "trade")} at random times`;
  return { result: resultOf(timing.beaten), evidence: `Beats ${Math.floor(100 * timing.beaten)}% of ${rivals}.` };
}

/** The chance that a standard normal draw is above `z`. It is within 1 % of itself even far out (Börjesson and Sundberg). */
function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  return Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI) / (0.661 * z + 0.339 * Math.sqrt(z * z + 5.51));
}

/**
 * Whether the best of `tried` variants did better than the best of as many random ones would. A thousand runs cannot
 * measure so rare a result, so their logarithms are taken to be normal. A basket's markets are taken to move as one.
 */
export function judgeSelection(timings: readonly (Timing | null)[], tried: number): Finding {
  const known = timings.filter((timing) => timing !== null);
  const deviation = sum(known.map((timing) => timing.deviation));
  if (!(deviation > 1e-9))
    return { result: "n/a", evidence: "The winner has no trades that could be laid down at random." };
  const fitted = normalTail(sum(known.map(({ lead }) => lead)) / deviation);
  const alone = known.length === 1 ? Math.max(fitted, 1 - known[0].beaten) : fitted;
  const chance = 1 - (1 - alone) ** tried;
  const often = chance < 0.001 ? "under 0.1%" : percent(chance);
  return {
    result: resultOf(1 - chance),
    evidence: `The best of ${counted(tried, "variant")} with no edge would do as well ${often} of the time.`,
  };
}
