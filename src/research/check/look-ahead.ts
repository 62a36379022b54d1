import { timeframeOf } from "../../core/timeframe.ts";
import { counted, inWords, momentInWords } from "../../core/wording.ts";
import { type Bar, copyOfBar, hasCandle, type Interval } from "../../engine/flow/bar.ts";
import type { Observer } from "../../engine/pipeline.ts";
import type { Signal, StrategyReport } from "../../engine/records.ts";
import { type Answer, instructionOf } from "../../engine/strategies/answer.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { answersOver, type WholeArray } from "../../engine/strategies/whole-array.ts";
import type { Finding } from "./report.ts";

const TERMS = ["stop", "target", "stopLoss", "takeProfit", "trailingStop", "size", "limit", "expires"] as const;
/** Sums that begin at different bars differ in their last digits. */
const ROUNDING = 1e-6;
/** So many of the bars that differ are looked into. Each takes a pass over all the bars up to it. */
const MOST_TRACED = 20;
const NEGLIGIBLE = 0.01;
const UNSEEN = "a file that it reads, or a column of the source, may hold the future";

type Outcome = ({ readonly action: string } & { readonly [Term in (typeof TERMS)[number]]?: number | null }) | null;

interface Difference {
  /** Since the strategy's last restart. */
  readonly bars: readonly Bar[];
  readonly index: number;
  readonly whole: Outcome;
}

function isSame(a: Outcome, b: Outcome): boolean {
  if (a === null || b === null) return a === b;
  const isNear = (x: number, y: number): boolean => Math.abs(x - y) <= ROUNDING * Math.abs(x);
  return a.action === b.action && TERMS.every((term) => isNear(a[term] ?? 0, b[term] ?? 0));
}

const outcomeOf = (answer: Answer, { close }: Bar): Outcome => instructionOf(answer, close, Infinity);

function describeChange(whole: Outcome, part: Outcome, bar: Bar): string {
  const when = momentInWords(bar.end);
  if (whole === null) return `the ${part?.action} at ${when} vanishes once later bars are seen`;
  if (whole.action === part?.action) return `the stop or target at ${when} moves once later bars are seen`;
  return `the ${whole.action} at ${when} is there only with later bars`;
}

/** Compares a whole-array strategy's answers over all the bars with those that it gave as each bar closed. */
export class LookAhead implements Observer {
  readonly timeframes: readonly number[];
  /** A list for each stretch between restarts. */
  private readonly stretches: Bar[][] = [];
  private readonly given = new Map<number, Outcome>();
  private failedAt = Infinity;

  constructor(readonly spec: StrategySpec) {
    this.timeframes = spec.wholeArray ? [spec.needs[0].timeframe] : [];
  }

  onBars(bars: readonly Interval[]): void {
    for (const bar of bars) {
      if (!hasCandle(bar) || bar.partial || timeframeOf(bar) !== this.timeframes[0]) continue;
      const stretch = this.stretches.at(-1);
      if (stretch && bar.start - stretch[stretch.length - 1].end <= this.spec.maxGap) stretch.push(copyOfBar(bar));
      else this.stretches.push([copyOfBar(bar)]);
    }
  }

  onSignal(signal: Signal): void {
    if (this.spec.wholeArray) this.given.set(signal.time, { ...signal, action: signal.intent ?? signal.action });
  }

  onReport({ time, adjustment, mode }: StrategyReport): void {
    if (adjustment && this.spec.wholeArray) this.given.set(time, { ...adjustment, action: "adjust" });
    if (mode === "failed") this.failedAt = Math.min(this.failedAt, time);
  }

  /** Answers before `signalsFrom` were dropped, and are not compared. */
  finding(signalsFrom = -Infinity): Finding {
    const { wholeArray, file, describeError } = this.spec;
    if (wholeArray === null) {
      const evidence =
        file === null
          ? "It is incremental, so it never holds a later bar."
          : `Not tested: it gets no later bar, but ${UNSEEN}.`;
      return { result: "n/a", evidence };
    }
    try {
      return this.compare(wholeArray, signalsFrom);
    } catch (error) {
      return { result: "fail", evidence: `It cannot run over the whole array: ${describeError(error)}.` };
    }
  }

  private compare(signals: WholeArray, signalsFrom: number): Finding {
    const warmUp = this.spec.needs[0].bars;
    const differences: Difference[] = [];
    let [compared, answered] = [0, 0];
    for (const bars of this.stretches.filter(({ length }) => length >= warmUp)) {
      const answers = answersOver(signals, [...bars]);
      for (let index = warmUp - 1; index < bars.length && bars[index].end < this.failedAt; index++) {
        if (bars[index].end < signalsFrom) continue;
        const [whole, given] = [outcomeOf(answers[index], bars[index]), this.given.get(bars[index].end) ?? null];
        compared++;
        if (whole ?? given) answered++;
        if (!isSame(whole, given)) differences.push({ bars, index, whole });
      }
    }
    if (compared < 2) return { result: "n/a", evidence: "Not tested: there are too few bars." };
    if (differences.length === 0) {
      const same = `Whole and bar by bar, it answers alike on all ${counted(compared, "bar")}.`;
      return { result: "pass", evidence: `${same} Not tested: ${UNSEEN}.` };
    }
    const differ = `Whole and bar by bar, it differs on ${inWords(differences.length)} of ${counted(compared, "bar")}`;
    const peek = findPeek(signals, differences);
    if (peek !== null) return { result: "fail", evidence: `${differ}: ${peek}.` };
    return {
      result: differences.length > NEGLIGIBLE * answered ? "fail" : "warn",
      evidence: `${differ}: it remembers more bars than its buffer holds. Raise warmUp or bufferMultiplier.`,
    };
  }
}

/** An answer that changes when only the later bars are cut off has used them. */
function findPeek(signals: WholeArray, differences: readonly Difference[]): string | null {
  const stride = Math.ceil(differences.length / MOST_TRACED);
  for (let nth = 0; nth < differences.length; nth += stride) {
    const { bars, index, whole } = differences[nth];
    const part = outcomeOf(answersOver(signals, bars.slice(0, index + 1))[index], bars[index]);
    if (!isSame(whole, part)) return describeChange(whole, part, bars[index]);
  }
  return null;
}
