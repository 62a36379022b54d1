import { appliesTo } from "./alert-rule.ts";
import { parseAlert } from "./parse-alert.ts";

export interface AlertLine {
  readonly price: number;
  /** The rule, as typed. */
  readonly text: string;
}

const PRICES = ["price", "mid", "microprice", "vamp"];

function lineOf(text: string, instrument: string): AlertLine[] {
  try {
    const rule = parseAlert(text);
    if (rule.kind !== "level" || !appliesTo(rule, instrument)) return [];
    const [level, other] = rule.left.kind === "number" ? [rule.left, rule.right] : [rule.right, rule.left];
    const isOnPrice = other.kind === "metric" && PRICES.includes(other.name);
    return level.kind === "number" && isOnPrice ? [{ price: level.value, text }] : [];
  } catch {
    // It names a user's indicator, so it is no fixed price.
    return [];
  }
}

let known = { rules: "", byInstrument: new Map<string, AlertLine[]>() };

/** The fixed prices that these alerts watch on a market. It is cheap enough for every frame. */
export function alertLines(texts: readonly string[], instrument: string): readonly AlertLine[] {
  const rules = texts.join("\n");
  if (rules !== known.rules) known = { rules, byInstrument: new Map() };
  const lines = known.byInstrument.get(instrument) ?? texts.flatMap((text) => lineOf(text, instrument));
  known.byInstrument.set(instrument, lines);
  return lines;
}
