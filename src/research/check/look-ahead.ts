import { counted, momentInWords } from "../../core/wording.ts";
import type { Bar } from "../../engine/flow/bar.ts";
import { instructionOf } from "../../engine/strategies/answer.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { answersOver, type WholeArray } from "../../engine/strategies/whole-array.ts";
import type { Finding } from "./report.ts";

// Long files get fewer prefixes, so that the work stays near this many bars.
const BAR_BUDGET = 4_000_000;

type Outcome = { readonly action: string; readonly levels: string } | null;

function outcomesOver(signals: WholeArray, bars: readonly Bar[], length: number, warmUp: number): Outcome[] {
  return Array.from(answersOver(signals, bars.slice(0, length)), (answer, index) => {
    const decision = index + 1 < warmUp ? null : instructionOf(answer, bars[index].close, Infinity);
    if (decision === null || decision.action === "adjust") return null;
    return { action: decision.action, levels: [decision.stop, decision.target, decision.stopLoss].join() };
  });
}

function spread<Item>(items: readonly Item[], count: number): readonly Item[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, nth) => items[Math.floor((nth * items.length) / count)]);
}

/** Half end on a signal, where a peek at the next bar shows at once; half end anywhere. */
function prefixLengths(whole: readonly Outcome[], warmUp: number): number[] {
  const half = Math.max(5, Math.min(100, Math.floor(BAR_BUDGET / whole.length)));
  const lengths = Array.from({ length: whole.length - warmUp }, (_, index) => warmUp + index);
  const onSignals = lengths.filter((length) => whole[length - 1] !== null);
  return [...new Set([...spread(onSignals, half), ...spread(lengths, half)])].sort((a, b) => a - b);
}

function describeChange(whole: Outcome, part: Outcome, bar: Bar): string {
  const when = momentInWords(bar.end);
  if (whole === null) return `the ${part?.action} at ${when} vanishes once later bars are seen`;
  if (whole.action === part?.action) return `the stop or target at ${when} moves once later bars are seen`;
  return `the ${whole.action} at ${when} is there only with later bars`;
}

function comparePrefixes(signals: WholeArray, bars: readonly Bar[], warmUp: number): Finding {
  const whole = outcomesOver(signals, bars, bars.length, warmUp);
  const lengths = prefixLengths(whole, warmUp);
  const changes = lengths.flatMap((length) => {
    const part = outcomesOver(signals, bars, length, warmUp);
    const at = part.findIndex(
      (one, index) => one?.action !== whole[index]?.action || one?.levels !== whole[index]?.levels,
    );
    return at < 0 ? [] : [describeChange(whole[at], part[at], bars[at])];
  });
  const cuts = counted(lengths.length, "cut");
  if (changes.length === 0)
    return { result: "pass", evidence: `Its past signals stay the same at ${cuts} of the data.` };
  return { result: "fail", evidence: `Signals change at ${changes.length} of ${cuts}: ${changes[0]}.` };
}

/** Compares a whole-array strategy's signals over all the bars with those over prefixes of them. */
export function judgeLookAhead(spec: StrategySpec, bars: readonly Bar[]): Finding {
  const warmUp = spec.needs[0].bars;
  if (spec.wholeArray === null) return { result: "n/a", evidence: "It is incremental, so it never holds a later bar." };
  if (bars.length <= warmUp) return { result: "n/a", evidence: "There are too few bars to cut short." };
  try {
    return comparePrefixes(spec.wholeArray, bars, warmUp);
  } catch (error) {
    return { result: "fail", evidence: `It cannot run over the whole array: ${spec.describeError(error)}.` };
  }
}
