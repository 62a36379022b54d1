// Users' code may be plain JavaScript, so what it hands back is checked before anything relies on it.
import type { WorkingValues } from "../records.ts";
import type { Answer, Decision } from "./strategy.ts";

const NO_REASON = "no reason given";

const isAction = (word: unknown): boolean => word === "entry" || word === "exit";
const isAbsent = (value: unknown): boolean => value === undefined || value === null;

function faultOf({ action, confidence, stop, target, stopLoss, trigger }: Decision): string | null {
  if (!isAction(action)) return "an answer must be entry(…), exit(…) or null";
  if (!isAbsent(confidence) && !(Number.isFinite(confidence) && Number(confidence) >= 0 && Number(confidence) <= 1)) {
    return `confidence must be from 0 to 1, not ${confidence}`;
  }
  if (!isAbsent(stop) && !Number.isFinite(stop)) return `stop must be a price, not ${stop}`;
  if (!isAbsent(target) && !Number.isFinite(target)) return `target must be a price, not ${target}`;
  if (!isAbsent(stopLoss) && !(Number.isFinite(stopLoss) && Number(stopLoss) > 0 && Number(stopLoss) < 1)) {
    return `stopLoss must be a fraction between 0 and 1, not ${stopLoss}`;
  }
  if (trigger && !Number.isFinite(trigger.from + trigger.price)) return "trigger must be { from: time, price }";
  return null;
}

/** What a strategy's function returned, unless that is a promise. */
export function atOnce<Result>(result: Result): Result {
  if (!(result instanceof Promise)) return result;
  // The error below stands for it; left alone, its rejection would end the program.
  result.catch(() => {});
  throw new Error("a strategy cannot be async: it must answer at once");
}

/** Null for a hold. An answer that makes no sense throws. */
export function decisionOf(answer: Answer): Decision | null {
  if (!answer || (answer as unknown) === "hold") return null;
  const decision = typeof answer === "string" ? { action: answer, reason: NO_REASON } : answer;
  const fault = faultOf(decision);
  if (fault !== null) throw new Error(fault);
  if (decision.reason && !decision.metadata) return decision;
  const metadata = decision.metadata && checkedValues(decision.metadata);
  return { ...decision, reason: decision.reason || NO_REASON, metadata };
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
