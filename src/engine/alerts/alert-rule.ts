import { contentsOf, type Instrument } from "../../core/instrument.ts";
import { meansInstrument } from "../../core/instrument-name.ts";
import { nearestNames } from "../../core/nearest.ts";
import { BOOK_FEATURES, FEATURES, type Feature, findFeature } from "../flow/features.ts";
import type { IndicatorSpec } from "../indicators/indicator.ts";

/** What alerts can read besides the features of order flow. */
const OF_TRADES = new Map<string, Feature["unit"]>([
  ["price", "price"],
  ["volume", "size"],
  ["trade size", "size"],
]);

export const METRICS: readonly string[] = [...OF_TRADES.keys(), ...FEATURES.map(({ name }) => name)];

/** Undefined for a name that is no metric. */
export const unitOf = (metric: string): Feature["unit"] | undefined =>
  OF_TRADES.get(metric) ?? findFeature(metric)?.unit;

/** Something that happens at an instant and has a size, as opposed to a level that lasts. */
export interface Occurrence {
  readonly kind: "occurrence";
  /** As typed: `bid wall pulled`. */
  readonly name: string;
  readonly what: "sweep" | "wall" | "liquidation";
  /** Of the order: a bid buys, and the liquidation of a long sells. Null for either. */
  readonly side: "buy" | "sell" | null;
  /** Of a wall. Null for one that appears. */
  readonly outcome: "pulled" | "eaten" | null;
}

/** How a number was written, and so how the other side is shown: `$1M`, `0.05%`, `5bp`. */
export type Notation = "plain" | "money" | "percent" | "bp";

export type Operand =
  | { readonly kind: "number"; readonly value: number; readonly notation: Notation }
  | { readonly kind: "metric"; readonly name: string }
  | { readonly kind: "indicator"; readonly name: string; readonly spec: IndicatorSpec; readonly output: number }
  | Occurrence;

export type Comparison = ">" | ">=" | "<" | "<=" | "crosses" | "crosses above" | "crosses below";

export interface RuleBase {
  /** As typed. */
  readonly text: string;
  /** As typed; null for every market. */
  readonly market: string | null;
  /** The least time between two firings on one market, in ms. It is Infinity for `once`. */
  readonly cooldown: number;
  /** In a live run: the engine time at which it was set. Firings up to then are history, and start no cooldown. */
  readonly setAt?: number;
}

/** An occurrence stands on the left, and then a number on the right. */
export interface LevelRule extends RuleBase {
  readonly kind: "level";
  readonly left: Operand;
  readonly comparison: Comparison;
  readonly right: Operand;
  /** How long it must hold, in ms. */
  readonly duration: number;
}

export interface SignalRule extends RuleBase {
  readonly kind: "signal";
  /** `turn` is a signal that goes against the same strategy's last. */
  readonly on: "any" | "entry" | "exit" | "turn";
}

export type AlertRule = LevelRule | SignalRule;

const operandsOf = (rule: AlertRule): Operand[] => (rule.kind === "signal" ? [] : [rule.left, rule.right]);

export function notationOf(rule: LevelRule): Notation {
  return operandsOf(rule).find((operand) => operand.kind === "number")?.notation ?? "plain";
}

/** It compares a size with `$`, so the size counts at its price. */
export function isInMoney(rule: LevelRule): boolean {
  const isSize = (operand: Operand): boolean =>
    operand.kind === "occurrence" || (operand.kind === "metric" && unitOf(operand.name) === "size");
  return notationOf(rule) === "money" && operandsOf(rule).some(isSize);
}

export function appliesTo({ market }: Pick<RuleBase, "market">, instrument: string): boolean {
  return market === null || meansInstrument(market, instrument);
}

/** The indicators that a rule reads, which need bars behind them. */
export function indicatorsIn(rule: AlertRule): IndicatorSpec[] {
  return operandsOf(rule).flatMap((operand) => (operand.kind === "indicator" ? [operand.spec] : []));
}

function needOf(operand: Operand): "book" | "trades" | "perpetual" | null {
  if (operand.kind === "occurrence")
    return ({ sweep: "trades", wall: "book", liquidation: "perpetual" } as const)[operand.what];
  if (operand.kind !== "metric") return null;
  if (operand.name === "trade size") return "trades";
  const needs = findFeature(operand.name)?.needs;
  return needs === BOOK_FEATURES[0].needs ? "book" : needs?.includes("perpetual") ? "perpetual" : null;
}

export const needsBook = (rule: AlertRule): boolean => operandsOf(rule).map(needOf).includes("book");

/** Why a rule can never fire on an instrument, if that is certain and worth saying. */
export function whyIdle(rule: AlertRule, instrument: Instrument): string | null {
  const { book, trades } = contentsOf(instrument);
  const needs = operandsOf(rule).map(needOf);
  const alert = `The alert "${rule.text}" needs`;
  if (needsBook(rule) && !book) return `${alert} an order book, which this source lacks.`;
  if (needs.includes("trades") && !trades) return `${alert} single trades, which this source lacks.`;
  // Only a live market is known to be spot; and a rule for all markets is meant for the perpetuals among them.
  const isSpot = instrument.contents === undefined && !instrument.perpetual && !instrument.members;
  if (needs.includes("perpetual") && isSpot && rule.market !== null) {
    return `${alert} a perpetual, and ${instrument.name} is none.`;
  }
  return null;
}

/** Null unless the rule names a market that is none of these. */
export function whyStray(rule: Pick<RuleBase, "text" | "market">, instruments: readonly string[]): string | null {
  if (rule.market === null || instruments.some((name) => appliesTo(rule, name))) return null;
  const [nearest] = nearestNames(rule.market, instruments, 1);
  const advice = nearest ? ` Did you mean ${nearest}?` : "";
  return `The alert "${rule.text}" is for ${rule.market}, which is not among the markets.${advice}`;
}
