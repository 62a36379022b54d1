import { nearestNames, suggestName } from "../../core/nearest.ts";
import { parseDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { BUILT_IN_INDICATORS, type Catalogue, parseIndicator, UnknownIndicatorError } from "../indicators/catalogue.ts";
import { type AlertRule, type Comparison, METRICS, type Operand, type SignalRule } from "./alert-rule.ts";

const COMPARISON = /\s*(>=|<=|>|<)\s*|\s+cross(?:es)?(?:\s+(above|below))?(?:\s+|$)/i;
const NUMBER = /^[+-]?(\d{1,3}(,\d{3})+(\.\d*)?|\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const SIGNAL_FORMS = new Map<string, SignalRule["on"]>([
  ["", "any"],
  ["entry", "entry"],
  [">0", "entry"],
  ["exit", "exit"],
  ["<0", "exit"],
  ["crosses0", "turn"],
]);

function signalRule(text: string): SignalRule {
  const form = text.slice("signal".length).toLowerCase().replace(/\s/g, "").replace(/^==?/, "");
  const on = SIGNAL_FORMS.get(form);
  if (on) return { kind: "signal", text, on };
  throw new UserError(
    'Write "signal" for any, "signal entry" (or > 0), "signal exit" (or < 0), or "signal crosses 0".',
  );
}

function indicatorOperand(name: string, catalogue: Catalogue): Operand {
  const [, indicator = name, output] = /^(.+)\.(?![cm]?[jt]s$)([a-z_]\w*)$/i.exec(name) ?? [];
  const spec = parseIndicator(indicator, catalogue);
  const index = output === undefined ? 0 : spec.outputs.indexOf(output);
  if (index < 0) throw new UserError(`${spec.type} has no output "${output}". ${suggestName(output, spec.outputs)}`);
  return { kind: "indicator", name, spec, output: index };
}

function operand(typed: string, where: string, catalogue: Catalogue): Operand {
  if (typed === "") throw new UserError(`A metric or a number is missing ${where}.`);
  if (NUMBER.test(typed)) {
    const value = Number(typed.replaceAll(",", ""));
    if (Number.isFinite(value)) return { kind: "number", value };
  }
  if (/^[+-]?\.?\d/.test(typed)) throw new UserError(`"${typed}" is not a number. Write it like 0.6, -25 or 61500.`);
  const spelt = typed.toLowerCase().replace(/^(trade[\s_-]*)?size$/, "trade size");
  const name = METRICS.find((metric) => metric === spelt);
  if (name) return { kind: "metric", name };
  try {
    return indicatorOperand(typed, catalogue);
  } catch (error) {
    if (!(error instanceof UnknownIndicatorError)) throw error;
    const types = catalogue.definitions.map(({ template }) => template.type);
    const [nearest] = nearestNames(error.typed, [...METRICS, "signal", ...types], 1);
    const advice = nearest ? `Did you mean "${nearest}"?` : `Use ${METRICS.join(", ")}, signal or an indicator.`;
    throw new UserError(`There is no metric "${error.typed}". ${advice}`);
  }
}

function parseRule(text: string, catalogue: Catalogue): AlertRule {
  if (/^signal\b/i.test(text)) return signalRule(text);
  const [, condition = text, length] = /^(.*?)\s+for(?:\s+|$)(.*)$/is.exec(text) ?? [];
  const found = COMPARISON.exec(condition);
  if (!found) throw new UserError('It needs >, < or crosses, as in "obi > 0.6 for 5s" or "price crosses ema:20".');
  const [matched, sign, direction] = found;
  const comparison = (sign ?? (direction ? `crosses ${direction.toLowerCase()}` : "crosses")) as Comparison;
  const rest = condition.slice(found.index + matched.length);
  if (COMPARISON.test(rest)) throw new UserError("An alert makes one comparison. Add another alert for the second.");
  const left = operand(condition.slice(0, found.index), `before ${comparison}`, catalogue);
  const right = operand(rest, `after ${comparison}`, catalogue);
  if (left.kind === "number" && right.kind === "number")
    throw new UserError("Two numbers never change. Name a metric.");
  return { kind: "level", text, left, comparison, right, duration: length === undefined ? 0 : parseDuration(length) };
}

/** `obi > 0.6 for 5s`, `price crosses above ema:20`, `macd:12:26:9.histogram < 0` or `signal entry`. */
export function parseAlert(typed: string, catalogue: Catalogue = BUILT_IN_INDICATORS): AlertRule {
  const text = typed.trim();
  try {
    return parseRule(text, catalogue);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`Alert "${text}": ${error.message}`) : error;
  }
}
