// rule = [market] condition [for DURATION] [once | cooldown DURATION]
import { nearestNames, suggestName } from "../../core/nearest.ts";
import { parseDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { BUILT_IN_INDICATORS, type Catalogue, parseIndicator, UnknownIndicatorError } from "../indicators/catalogue.ts";
import {
  type AlertRule,
  type Comparison,
  type LevelRule,
  METRICS,
  type Notation,
  type Occurrence,
  type Operand,
  type SignalRule,
  unitOf,
} from "./alert-rule.ts";
import { parseAmount } from "./amount.ts";

type Condition = Pick<LevelRule, "left" | "comparison" | "right">;

const COMPARISON = /\s*(>=|<=|>|<)\s*|\s+cross(?:es)?(?:\s+(above|below))?(?:\s+|$)/i;
const MODIFIER = /\s+(for|once|cooldown)(?=\s|$)/i;
const SIGNAL_FORMS = new Map<string, SignalRule["on"]>([
  ["", "any"],
  ["entry", "entry"],
  [">0", "entry"],
  ["exit", "exit"],
  ["<0", "exit"],
  ["crosses0", "turn"],
]);
/** Each with its words for the side that buys and the side that sells, and then for its outcomes. */
const OCCURRENCES = {
  sweep: ["buy", "sell"],
  wall: ["bid", "ask", "pulled", "eaten"],
  liquidation: ["short", "long"],
} as const;
const OCCURRENCE_NAMES = ["sweep", "wall", "liquidation"] as const;
const FIRST_WORDS: readonly string[] = ["signal", "trade", "size", ...Object.entries(OCCURRENCES).flat(2)];
// Any other name gives way to a user's indicator, so that a new metric breaks no rule.
const RESERVED = ["price", "mid", "spread", "obi", "cvd", "delta", "volume", "trade size"];
const MIRRORED: Partial<Record<Comparison, Comparison>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

/** A lower-case word is more likely a slip than a market, and would make a rule that never fires. */
const looksLikeMarket = (word: string): boolean =>
  /^[\p{L}\p{N}][^\s<>"]*[^\s<>",:=]$/u.test(word) &&
  /\p{L}/u.test(word) &&
  /^(all$|merged)|[\p{Lu}\d:/-]/u.test(word) &&
  !FIRST_WORDS.includes(word.toLowerCase()) &&
  unitOf(word.toLowerCase()) === undefined;

/** The market that stands before a rule, if one does, and the rest. */
function splitMarket(text: string): [market: string | null, rest: string] {
  const [, quoted, word, rest] = /^(?:"([^"]+)"|(\S+))\s+(?![\s<>=:,]|cross(?:es)?(?:\s|$))(.+)$/is.exec(text) ?? [];
  if (quoted !== undefined) return [quoted, rest];
  return word !== undefined && looksLikeMarket(word) ? [word, rest] : [null, text];
}

/** Null for a rule that is for every market. */
export function marketOfAlert(typed: string): string | null {
  const [market] = splitMarket(typed.trim());
  return market?.toLowerCase() === "all" ? null : market;
}

/** Puts a market before a rule that names none. A rule that starts with `all` stays for every market. */
export function confineAlert(typed: string, instrument: string): string {
  const text = typed.trim();
  if (text === "" || splitMarket(text)[0] !== null) return text;
  return `${looksLikeMarket(instrument) ? instrument : `"${instrument.replaceAll('"', "")}"`} ${text}`;
}

function splitModifiers(text: string): { condition: string; duration: number | null; cooldown: number } {
  const [condition, ...parts] = text.split(MODIFIER);
  const given = new Map<string, string>();
  for (let at = 0; at < parts.length; at += 2) {
    const word = parts[at].toLowerCase();
    if (given.has(word)) throw new UserError(`"${word}" is given twice.`);
    given.set(word, parts[at + 1].trim());
  }
  if (given.get("once")) throw new UserError(`"${given.get("once")}" cannot follow "once".`);
  if (given.has("once") && given.has("cooldown")) throw new UserError('Choose "once" or "cooldown", not both.');
  const [duration, cooldown] = ["for", "cooldown"].map((word) => {
    const length = given.get(word);
    if (length === "") throw new UserError(`"${word}" needs a duration, like "${word} 5m".`);
    return length === undefined ? null : parseDuration(length);
  });
  return { condition, duration, cooldown: given.has("once") ? Infinity : (cooldown ?? 0) };
}

function signalForm(text: string): SignalRule["on"] {
  const on = SIGNAL_FORMS.get(text.slice("signal".length).toLowerCase().replace(/\s/g, "").replace(/^==?/, ""));
  if (on) return on;
  throw new UserError(
    'Write "signal" for any, "signal entry" (or > 0), "signal exit" (or < 0), or "signal crosses 0".',
  );
}

function occurrenceOperand(name: string): Occurrence | null {
  const words = name.toLowerCase().split(/\s+/);
  const what = OCCURRENCE_NAMES.find((each) => words.includes(each));
  if (what === undefined) return null;
  const known: readonly string[] = OCCURRENCES[what];
  const others = words.filter((word) => word !== what);
  const unknown = others.find((word) => !known.includes(word));
  if (unknown) throw new UserError(`"${unknown}" does not go with ${what}. ${suggestName(unknown, known)}`);
  const [side, ...sides] = others.filter((word) => known.indexOf(word) < 2);
  const [outcome = null, ...outcomes] = others.filter((word) => word === "pulled" || word === "eaten");
  if (sides.length + outcomes.length > 0)
    throw new UserError(`No ${what} is "${others.join(" ")}". Add an alert for each.`);
  return { kind: "occurrence", name, what, side: side ? (side === known[0] ? "buy" : "sell") : null, outcome };
}

function indicatorOperand(name: string, catalogue: Catalogue): Operand {
  const [, indicator = name, output] = /^(.+)\.(?![cm]?[jt]s$)([a-z_]\w*)$/i.exec(name) ?? [];
  const spec = parseIndicator(indicator, catalogue);
  const index = output === undefined ? 0 : spec.outputs.indexOf(output);
  if (index < 0) throw new UserError(`${spec.type} has no output "${output}". ${suggestName(output, spec.outputs)}`);
  return { kind: "indicator", name, spec, output: index };
}

function unknownMetric(typed: string, catalogue: Catalogue): UserError {
  const [first, ...rest] = typed.toLowerCase().split(/\s+/);
  const types = catalogue.definitions.map(({ template }) => template.type);
  const names = [...METRICS, ...OCCURRENCE_NAMES, "wall pulled", "wall eaten", "signal", ...types];
  const [nearest] = nearestNames(typed, names, 1);
  const market = unitOf(rest.join(" ")) ? ` If ${first} is a market, write it in capitals or in quotes.` : "";
  const advice = nearest ? `Did you mean "${nearest}"?` : "Use price, obi, cvd, sweep, wall, signal or an indicator.";
  return new UserError(`There is no metric "${typed}". ${advice}${market}`);
}

function operand(typed: string, where: string, catalogue: Catalogue): Operand {
  if (typed === "") throw new UserError(`A metric or a number is missing ${where}.`);
  const [, number = "", stray] = /^([+$.\d-]\S*)\s+([a-z]{4,})/i.exec(typed) ?? [];
  if (stray)
    throw new UserError(`"${stray}" cannot follow ${number}. ${suggestName(stray, ["for", "once", "cooldown"])}`);
  const amount = parseAmount(typed);
  if (amount) return amount;
  const name = typed
    .toLowerCase()
    .replace(/^(trade[\s_-]*)?size$/, "trade size")
    .replace(/^open\s+interest$/, "open_interest");
  const isUsers =
    catalogue.presets.has(typed) || catalogue.definitions.some(({ template, file }) => file && template.type === typed);
  const builtIn =
    isUsers && !RESERVED.includes(name)
      ? null
      : unitOf(name)
        ? { kind: "metric" as const, name }
        : occurrenceOperand(typed);
  try {
    return builtIn ?? indicatorOperand(typed, catalogue);
  } catch (error) {
    throw error instanceof UnknownIndicatorError ? unknownMetric(error.typed, catalogue) : error;
  }
}

/** Refuses `obi > $1M` and `price > 5%`, which would never fire or always. */
function checkNotation(measured: Operand, notation: Notation): void {
  if (measured.kind === "number" || notation === "plain") return;
  const isOverlay = measured.kind === "indicator" && measured.spec.template.display_type === "overlay";
  const unit =
    measured.kind === "occurrence"
      ? "size"
      : measured.kind === "metric"
        ? unitOf(measured.name)
        : isOverlay
          ? "price"
          : null;
  if (notation === "money" ? unit === "price" || unit === "size" : unit === "ratio" || unit === "fraction") return;
  const [sign, kind] = notation === "money" ? ["$", "price or size"] : [notation === "bp" ? "bp" : "%", "fraction"];
  throw new UserError(`${measured.name} is no ${kind}, so write the number without ${sign}.`);
}

function checkOccurrence({ left, comparison, right }: Condition, duration: number | null): void {
  if (left.kind !== "occurrence") return;
  if (right.kind !== "number" || !comparison.startsWith(">")) {
    throw new UserError(`It needs a least size, as in "${left.name} > $1M".`);
  }
  if (duration !== null) throw new UserError(`A ${left.what} fires at one instant, so "for" does not go with it.`);
}

function parseCondition(text: string, catalogue: Catalogue): Condition {
  const found = COMPARISON.exec(text);
  if (!found) {
    const { name } = (!/[\d=]/.test(text) && occurrenceOperand(text)) || {};
    const examples = name ? `"${name} > $1M"` : '"obi > 0.6 for 5s" or "price crosses ema:20"';
    throw new UserError(`It needs ${name ? "a least size" : ">, < or crosses"}, as in ${examples}.`);
  }
  const [matched, sign, direction] = found;
  const comparison = (sign ?? (direction ? `crosses ${direction.toLowerCase()}` : "crosses")) as Comparison;
  const rest = text.slice(found.index + matched.length);
  if (COMPARISON.test(rest)) throw new UserError("An alert makes one comparison. Add another alert for the second.");
  const left = operand(text.slice(0, found.index), `before ${comparison}`, catalogue);
  // What a shell leaves of "$1M".
  if (left.kind === "occurrence" && /^[kmb]?$/i.test(rest)) {
    throw new UserError(
      "A size is missing. In a shell, put the rule in single quotes, or $1M is taken for a variable.",
    );
  }
  const right = operand(rest, `after ${comparison}`, catalogue);
  if (left.kind === "number" && right.kind === "number")
    throw new UserError("Two numbers never change. Name a metric.");
  if (right.kind === "number") checkNotation(left, right.notation);
  if (left.kind === "number") checkNotation(right, left.notation);
  return right.kind === "occurrence"
    ? { left: right, comparison: MIRRORED[comparison] ?? comparison, right: left }
    : { left, comparison, right };
}

function parseRule(text: string, catalogue: Catalogue): AlertRule {
  const { condition, duration, cooldown } = splitModifiers(splitMarket(text)[1]);
  const base = { text, market: marketOfAlert(text), cooldown };
  if (/^signal\b/i.test(condition)) {
    if (duration !== null) throw new UserError('A signal comes at one instant, so "for" does not go with it.');
    return { kind: "signal", ...base, on: signalForm(condition) };
  }
  const parsed = parseCondition(condition, catalogue);
  checkOccurrence(parsed, duration);
  return { kind: "level", ...base, ...parsed, duration: duration ?? 0 };
}

/** `obi > 0.6 for 5s`, `okx:BTC-USDT price crosses above ema:20 once`, `sweep > $1M cooldown 5m` or `signal entry`. */
export function parseAlert(typed: string, catalogue: Catalogue = BUILT_IN_INDICATORS): AlertRule {
  const text = typed.trim();
  try {
    return parseRule(text, catalogue);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`Alert "${text}": ${error.message}`) : error;
  }
}
