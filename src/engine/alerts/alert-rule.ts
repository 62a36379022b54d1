import type { IndicatorSpec } from "../indicators/indicator.ts";

export const METRICS = ["price", "mid", "spread", "obi", "cvd", "delta", "volume", "trade size"] as const;
export type Metric = (typeof METRICS)[number];

export type Operand =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "metric"; readonly name: Metric }
  | { readonly kind: "indicator"; readonly name: string; readonly spec: IndicatorSpec; readonly output: number };

export type Comparison = ">" | ">=" | "<" | "<=" | "crosses" | "crosses above" | "crosses below";

export interface LevelRule {
  readonly kind: "level";
  /** As typed. */
  readonly text: string;
  readonly left: Operand;
  readonly comparison: Comparison;
  readonly right: Operand;
  /** How long it must hold, in ms. */
  readonly duration: number;
}

export interface SignalRule {
  readonly kind: "signal";
  readonly text: string;
  /** `turn` is a signal that goes against the same strategy's last. */
  readonly on: "any" | "entry" | "exit" | "turn";
}

export type AlertRule = LevelRule | SignalRule;

/** The indicators that a rule reads, which need bars behind them. */
export function indicatorsIn(rule: AlertRule): IndicatorSpec[] {
  if (rule.kind === "signal") return [];
  return [rule.left, rule.right].flatMap((operand) => (operand.kind === "indicator" ? [operand.spec] : []));
}

const BOOK_METRICS: readonly Metric[] = ["mid", "spread", "obi"];

export function needsBook(rule: AlertRule): boolean {
  if (rule.kind === "signal") return false;
  return [rule.left, rule.right].some((operand) => operand.kind === "metric" && BOOK_METRICS.includes(operand.name));
}
