import { suggestName } from "../../core/nearest.ts";
import { timeframeOf } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { inWords } from "../../core/wording.ts";
import type { Bar } from "../flow/bar.ts";
import type { Signal, StrategyReport } from "../records.ts";

/** The label of the combined signal and its account. */
export const COMBINED = "combined";

const COMBINE_RULES = ["any", "all", "majority", "weighted"] as const;

export interface CombineRule {
  readonly name: (typeof COMBINE_RULES)[number];
  /** For `weighted`. */
  readonly threshold: number;
}

/** `any`, `all`, `majority`, `weighted`, or `weighted:0.7` with a threshold other than 0.5. */
export function parseCombineRule(text: string): CombineRule {
  const [typed, ...rest] = text.trim().toLowerCase().split(":");
  const name = COMBINE_RULES.find((rule) => rule === typed);
  if (!name) throw new UserError(`There is no rule "${typed}" to combine by. ${suggestName(typed, COMBINE_RULES)}`);
  if (rest.length === 0) return { name, threshold: 0.5 };
  const threshold = Number(rest.join(":").replace(/^threshold=/, ""));
  if (name === "weighted" && threshold > 0 && threshold <= 1) return { name, threshold };
  throw new UserError(`"${text}": only weighted takes a threshold, above 0 and up to 1, like weighted:0.7.`);
}

interface Voter {
  readonly spec: { readonly label: string; readonly weight: number };
  readonly longWith: number | null;
}

/** Turns several strategies' positions into one signal: an entry when the rule turns true, an exit when false. */
export class Combination {
  private isLong = false;
  private signals = 0;
  private bars = 0;
  private readonly totalWeight: number;

  constructor(
    private readonly rule: CombineRule,
    private readonly voters: readonly Voter[],
  ) {
    this.totalWeight = voters.reduce((sum, { spec }) => sum + spec.weight, 0);
  }

  get votes(): { long: number; of: number; score: number } {
    let long = 0;
    let weight = 0;
    for (const { spec, longWith } of this.voters) {
      if (longWith === null) continue;
      long++;
      weight += spec.weight * longWith;
    }
    return { long, of: this.voters.length, score: weight === 0 ? 0 : weight / this.totalWeight };
  }

  /** Call it once all the strategies have seen the bars that end with `bar`. */
  signalAt(bar: Bar): Signal | null {
    const { votes, rule } = this;
    this.bars++;
    if (this.holds(votes) === this.isLong) return null;
    this.isLong = !this.isLong;
    this.signals++;
    const names = this.voters.filter(({ longWith }) => longWith !== null).map(({ spec }) => spec.label);
    const isWeighted = rule.name === "weighted";
    const count = isWeighted
      ? `score ${inWords(votes.score, 2)} against ${rule.threshold}`
      : `${votes.long} of ${votes.of} long`;
    return {
      time: bar.end,
      strategy: COMBINED,
      action: this.isLong ? "entry" : "exit",
      intent: null,
      price: bar.close,
      confidence: isWeighted && this.isLong ? votes.score : 1,
      reason: `${rule.name}: ${count}${names.length === 0 ? "" : ` (${names.join(", ")})`}`,
      stop: null,
      target: null,
      stopLoss: null,
      takeProfit: null,
      trailingStop: null,
      size: null,
      limit: null,
      expires: null,
      streak: 1,
      backfill: bar.backfill,
      trigger: null,
      metadata: votes,
    };
  }

  report(bar: Bar, signal: Signal | null): StrategyReport {
    const { votes, rule, signals, bars } = this;
    return {
      time: bar.end,
      strategy: COMBINED,
      mode: "running",
      detail: "",
      barStart: bar.start,
      action: signal?.action ?? null,
      adjustment: null,
      bars,
      warmUp: 1,
      timeframe: timeframeOf(bar),
      long: this.isLong,
      values: { rule: rule.name, ...votes },
      signals,
      signalRate: signals / bars,
      gaps: 0,
      errors: 0,
      recoveries: 0,
      keptBars: 0,
    };
  }

  private holds({ long, of, score }: Combination["votes"]): boolean {
    switch (this.rule.name) {
      case "any":
        return long > 0;
      case "all":
        return long === of;
      case "majority":
        return long > of / 2;
      case "weighted":
        // Weights such as 0.1 + 0.2 + 0.3 must not miss a threshold by their rounding.
        return score >= this.rule.threshold - 1e-12;
    }
  }
}
