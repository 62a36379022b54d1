import { type Random, seededRandom } from "../../core/random.ts";
import { counted, inWords } from "../../core/wording.ts";
import { grossReturn, growthOf } from "./costs.ts";
import type { PriceSamples } from "./price-samples.ts";
import type { Finding, RoundTrip } from "./report.ts";

const RUNS = 1000;
const SEED = 1;
const CONVINCING = 0.95;
const NO_BETTER = 0.5;

/** Lays the same trades down again at random: in any order, never overlapping, and every layout as likely as another. */
class RandomTrader {
  /** Each trade's length in samples, with a minus sign for a short. */
  private readonly lengths: Int32Array;
  private readonly starts: Int32Array;
  private readonly pauses: Float64Array;
  readonly idle: number;

  constructor(
    lengths: readonly number[],
    private readonly prices: readonly number[],
    private readonly random: Random,
  ) {
    this.lengths = Int32Array.from(lengths);
    this.starts = new Int32Array(lengths.length);
    this.pauses = new Float64Array(lengths.length + 1);
    this.idle = prices.length - 1 - this.lengths.reduce((total, length) => total + Math.abs(length), 0);
  }

  /** The gross return of one layout. */
  run(): number {
    const { lengths, starts, prices } = this;
    this.shuffle();
    this.place();
    let equity = 1;
    for (let index = 0; index < lengths.length && equity > 0; index++) {
      const from = starts[index];
      const length = lengths[index];
      equity *=
        length > 0
          ? growthOf(1, prices[from], prices[from + length])
          : growthOf(-1, prices[from], prices[from - length]);
    }
    return equity - 1;
  }

  private shuffle(): void {
    const { lengths, random } = this;
    for (let index = lengths.length - 1; index > 0; index--) {
      const pick = (random() * (index + 1)) | 0;
      const length = lengths[pick];
      lengths[pick] = lengths[index];
      lengths[index] = length;
    }
  }

  /** Shares out the idle time. Sums of exponential draws, scaled, are sorted uniform ones, with no sorting. */
  private place(): void {
    const { lengths, starts, pauses, idle, random } = this;
    let total = 0;
    for (let index = 0; index < pauses.length; index++) {
      total -= Math.log(1 - random());
      pauses[index] = total;
    }
    const scale = (idle + 1) / total;
    for (let index = 0, busy = 0; index < lengths.length; index++) {
      starts[index] = busy + Math.min(idle, (pauses[index] * scale) | 0);
      busy += Math.abs(lengths[index]);
    }
  }
}

/** Both sides are taken before costs, which they would pay alike. */
export function judgeLuck(positions: readonly RoundTrip[], samples: PriceSamples): Finding {
  const lengths = positions.map(
    ({ direction, entry, exit }) => direction * Math.max(1, samples.indexAt(exit.time) - samples.indexAt(entry.time)),
  );
  const trader = new RandomTrader(lengths, samples.prices, seededRandom(SEED));
  if (trader.idle < 0) return { result: "n/a", evidence: "Its trades are too short to be laid down at random." };
  const own = grossReturn(positions);
  let beaten = 0;
  for (let run = 0; run < RUNS; run++) {
    const lead = own - trader.run();
    beaten += Math.abs(lead) < 1e-12 ? 0.5 : Number(lead > 0);
  }
  const share = beaten / RUNS;
  const rivals = `${inWords(RUNS)} runs of ${counted(positions.length, "trade")} at random times`;
  return {
    result: share >= CONVINCING ? "pass" : share >= NO_BETTER ? "warn" : "fail",
    evidence: `Beats ${Math.floor(100 * share)}% of ${rivals}.`,
  };
}
