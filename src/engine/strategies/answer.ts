// What a strategy answers. Users' code may be plain JavaScript, so it is checked before anything relies on it.
import { suggestName } from "../../core/nearest.ts";
import { inWords } from "../../core/wording.ts";
import type { Action, ExitLevels, Intent, WorkingValues } from "../records.ts";

/** What goes with any signal. */
export interface Remarks {
  /** From 0 to 1; 1 unless said. */
  readonly confidence?: number;
  /** A level that the chart draws from the time `from` to the signal. */
  readonly trigger?: { readonly from: number; readonly price: number };
  /** The bar's working values unless said. */
  readonly metadata?: WorkingValues;
}

/** How to open a position, and when to close it. */
export interface Details extends Remarks {
  /** The share of the equity; 1 unless said. */
  readonly size?: number;
  /** Prices. */
  readonly stop?: number;
  readonly target?: number;
  /** Fractions of the fill's price: 0.03 is 3 %. */
  readonly stopLoss?: number;
  readonly takeProfit?: number;
  /** A stop this fraction behind the best price since the fill. */
  readonly trailingStop?: number;
  /** The worst price to accept, and for how many bars to wait for it. */
  readonly limit?: number;
  readonly expires?: number;
}

export interface Decision extends Details {
  readonly action: Action;
  /** In words, with the numbers behind it. */
  readonly reason: string;
}

export interface PositionDecision extends Details {
  readonly action: Intent;
  readonly reason: string;
}

export interface Adjustment extends ExitLevels {
  readonly action: "adjust";
}

export type Instruction = Decision | PositionDecision | Adjustment;

/** Nothing is a hold. */
export type Answer = Instruction | Action | Intent | null | undefined;

/** An answer that shows a mistake in the code, which rebuilding the strategy cannot cure. */
export class Misuse extends Error {}

const NO_REASON = "no reason given";
const REMARKS = ["confidence", "trigger", "metadata"];
const OPENING = [...REMARKS, "size", "stop", "target", "stopLoss", "takeProfit", "trailingStop", "limit", "expires"];
const DETAILS_OF: ReadonlyMap<unknown, readonly string[]> = new Map([
  ["entry", OPENING],
  ["exit", OPENING],
  ["long", OPENING],
  ["short", OPENING],
  ["flat", REMARKS],
  ["adjust", ["stop", "target"]],
]);
const PRICES = ["stop", "target", "limit"] as const;
const AS_FRACTION = { stop: " Use stopLoss for that.", target: " Use takeProfit for that.", limit: "" };
/** A price under 1 that is this many times off the close was meant as a fraction. */
const FAR_OFF = 10;

type Loose = Details & { readonly action: unknown };

const isGiven = <Value>(value: Value): value is NonNullable<Value> => value !== undefined && value !== null;
const isBetween = (value: unknown, low: number, high: number): boolean =>
  typeof value === "number" && value > low && value < high;
const shown = (value: unknown): string => (typeof value === "string" ? JSON.stringify(value) : String(value));

/** These can come of one odd bar, so they count as any other error does. */
function badNumberIn({ action, confidence, stop, target, stopLoss, trigger }: Loose): string | null {
  if (!DETAILS_OF.has(action))
    return "an answer must be entry(…), exit(…), long(…), short(…), flat(…), adjust(…) or null";
  if (isGiven(confidence) && !(Number.isFinite(confidence) && confidence >= 0 && confidence <= 1)) {
    return `confidence must be from 0 to 1, not ${shown(confidence)}`;
  }
  if (isGiven(stop) && !Number.isFinite(stop)) return `stop must be a price, not ${shown(stop)}`;
  if (isGiven(target) && !Number.isFinite(target)) return `target must be a price, not ${shown(target)}`;
  if (isGiven(stopLoss) && !isBetween(stopLoss, 0, 1)) {
    return `stopLoss must be a fraction between 0 and 1, not ${shown(stopLoss)}`;
  }
  if (trigger && !Number.isFinite(trigger.from + trigger.price)) return "trigger must be { from: time, price }";
  return null;
}

function misuseIn(answer: Loose): string | null {
  const { action, size, takeProfit, trailingStop, limit, expires } = answer;
  const known = DETAILS_OF.get(action) ?? [];
  for (const key in answer) {
    if (key === "action" || key === "reason" || known.includes(key) || answer[key as keyof Loose] === undefined)
      continue;
    return `${action} has no detail "${key}". ${suggestName(key, known)}`;
  }
  if (isGiven(size) && !isBetween(size, 0, Infinity)) return `size must be a share above 0, not ${shown(size)}`;
  if (isGiven(takeProfit) && !isBetween(takeProfit, 0, action === "short" ? 1 : Infinity)) {
    return `takeProfit must be a fraction above 0${action === "short" ? " and under 1" : ""}, not ${shown(takeProfit)}`;
  }
  if (isGiven(trailingStop) && !isBetween(trailingStop, 0, 1)) {
    return `trailingStop must be a fraction between 0 and 1, not ${shown(trailingStop)}`;
  }
  if (isGiven(limit) && !isBetween(limit, 0, Infinity)) return `limit must be a price, not ${shown(limit)}`;
  if (!isGiven(expires)) return null;
  if (!isGiven(limit)) return "expires is for a limit order, and there is no limit";
  return Number.isInteger(expires) && expires > 0
    ? null
    : `expires must be 1 or more whole bars, not ${shown(expires)}`;
}

function misfitOf(answer: Loose, close: number, leverage: number): string | null {
  const { action, size, stop, target, limit } = answer;
  if (isGiven(size) && size > leverage) return `size ${size} is past the leverage of ${leverage}. Raise --leverage`;
  for (const name of PRICES) {
    const price = answer[name];
    if (isGiven(price) && price > 0 && price < 1 && !isBetween(price, close / FAR_OFF, close * FAR_OFF)) {
      return `${name} is a price, and ${price} looks like a fraction beside a close of ${inWords(close)}.${AS_FRACTION[name]}`;
    }
  }
  if (action !== "long" && action !== "short") return null;
  const sign = action === "long" ? 1 : -1;
  const price = sign * Math.min(sign * close, sign * (limit ?? close));
  const wrong =
    isGiven(stop) && sign * (stop - price) > 0 ? "stop" : isGiven(target) && sign * (target - price) < 0 && "target";
  if (!wrong) return null;
  return `a ${action} at ${inWords(price)} would be closed at once by its ${wrong} of ${inWords(Number(answer[wrong]))}`;
}

/** Where an answer was made. Noting that is slow, so it is done only for those that may be refused. */
const places = new WeakMap<object, Error>();

function mayBeRefused(answer: Loose): boolean {
  const { action, size = 1, stop, target } = answer;
  if (size > 1 || PRICES.some((name) => isBetween(answer[name], 0, 1))) return true;
  if ((action === "long" || action === "short") && (isGiven(stop) || isGiven(target))) return true;
  return (badNumberIn(answer) ?? misuseIn(answer)) !== null;
}

function answerOf<Word extends Action | Intent>(
  action: Word,
  reason: string,
  details?: Details,
): Details & { action: Word; reason: string } {
  if (typeof reason === "object" && reason !== null) throw new Misuse(`write ${action}("the reason", { …details })`);
  if (!isGiven(details)) return { action, reason };
  if (typeof details !== "object") throw new Misuse(`the details of ${action} are an object, like { size: 0.5 }`);
  return withPlace({ action, reason, ...details });
}

function withPlace<Made extends object>(answer: Made): Made {
  if (mayBeRefused(answer as Loose)) places.set(answer, new Error());
  return answer;
}

/** Buy. With `--short` it covers a short first. */
export const entry = (reason: string, details?: Details): Decision => answerOf("entry", reason, details);
/** Sell what is held. With `--short` it opens a short too. */
export const exit = (reason: string, details?: Details): Decision => answerOf("exit", reason, details);
/** Be long, closing a short first. */
export const long = (reason: string, details?: Details): PositionDecision => answerOf("long", reason, details);
/** Be short, closing a long first. */
export const short = (reason: string, details?: Details): PositionDecision => answerOf("short", reason, details);
/** Close the position, and cancel a working order. */
export const flat = (reason: string, remarks?: Remarks): PositionDecision => answerOf("flat", reason, remarks);

/** Move the position's stop or target. It is no signal. */
export function adjust(levels: ExitLevels): Adjustment {
  if (typeof levels !== "object" || levels === null) throw new Misuse("write adjust({ stop, target })");
  return withPlace({ action: "adjust", ...levels });
}

function refusal(answer: object, error: Error): Error {
  error.stack = places.get(answer)?.stack ?? error.stack;
  return error;
}

/** Null for a hold. An answer that makes no sense, at this close and leverage, throws. */
export function instructionOf(answer: Answer, close: number, leverage: number): Instruction | null {
  if (!answer || (answer as unknown) === "hold") return null;
  const given = (typeof answer === "string" ? { action: answer, reason: NO_REASON } : answer) as Instruction;
  const badNumber = badNumberIn(given as Loose);
  if (badNumber !== null) throw refusal(given, new Error(badNumber));
  const misuse = misuseIn(given as Loose) ?? misfitOf(given as Loose, close, leverage);
  if (misuse !== null) throw refusal(given, new Misuse(misuse));
  if (given.action === "adjust" || (given.reason && !given.metadata)) return given;
  return { ...given, reason: given.reason || NO_REASON, metadata: given.metadata && checkedValues(given.metadata) };
}

/** What a strategy's function returned, unless that is a promise. */
export function atOnce<Result>(result: Result): Result {
  if (!(result instanceof Promise)) return result;
  // The error below stands for it; left alone, its rejection would end the program.
  result.catch(() => {});
  throw new Error("a strategy cannot be async: it must answer at once");
}

/** A copy that later bars cannot change. A value that is not finite, or not plain, throws. */
export function checkedValues(values: WorkingValues): WorkingValues {
  const copy = { ...values };
  for (const name in copy) {
    const value = copy[name];
    if (typeof value === "number") {
      if (!Number.isFinite(value)) throw new Error(`its working value "${name}" became ${value}`);
    } else if (value === undefined) copy[name] = null;
    else if (value !== null && typeof value !== "string" && typeof value !== "boolean") {
      throw new Error(`its working value "${name}" must be a number, text, true, false or null`);
    }
  }
  return copy;
}
