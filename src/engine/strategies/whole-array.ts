import type { Bar } from "../flow/bar.ts";
import { atOnce } from "./answer.ts";
import { Recent } from "./recent.ts";
import type { Answer, Strategy } from "./strategy.ts";

export type WholeArray = (bars: readonly Bar[]) => readonly Answer[];

/** A whole-array strategy's answers, one for each bar. */
export function answersOver(signals: WholeArray, bars: readonly Bar[]): readonly Answer[] {
  const count = bars.length;
  const answers = atOnce(signals(bars));
  if (Array.isArray(answers) && answers.length === count) return answers;
  const got = Array.isArray(answers) ? answers.length : "no array";
  throw new Error(`signals must return one answer for each bar, but gave ${got} for ${count}`);
}

/** Makes a whole-array strategy incremental: it sees the latest bars, and only its answer for the newest counts. */
export function overRollingBuffer(signals: WholeArray, capacity: number, warmUp: number): Strategy {
  const recent = new Recent<Bar>(capacity);
  let seen = 0;
  return {
    onBar(bar) {
      recent.add(bar);
      // It may count on having its warm-up, and index that far back.
      return ++seen < warmUp ? null : answersOver(signals, recent.list()).at(-1);
    },
  };
}
