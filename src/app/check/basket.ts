// Which markets a check runs on, and the checks of a basket.
import { statSync } from "node:fs";
import { UserError } from "../../core/user-error.ts";
import type { StrategyDescription } from "../../engine/strategies/strategy-spec.ts";
import { instrumentOf } from "../../feeds/files/instrument-name.ts";
import { Basket } from "../../research/check/basket.ts";
import type { BasketReport } from "../../research/check/report.ts";
import { chooseMarkets, type MarketChoice, partsOf, wholeSource } from "../source-markets.ts";
import { Stopped } from "../user-code/sandbox/sandbox.ts";
import type { CheckJob, Conditions, Judgement } from "./judge.ts";
import type { Workers } from "./workers.ts";

/** What every run of one `check` has in common. `paper` has the cash of them all. */
export interface Study extends Omit<Conditions, "choice"> {
  readonly paths: readonly string[];
  readonly workers: Workers;
}

/** It can be read only once. */
const isPipe = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFIFO() ?? false;

/**
 * Most sources hold one instrument, and finding out takes a reading. So `run` is first tried on the source as it is,
 * where that is likely to do, and gives null if it met a second instrument.
 */
export async function onMarkets<Result>(
  { paths, options, workers }: Study,
  strategies: readonly StrategyDescription[],
  run: (choices: readonly MarketChoice[]) => Promise<Result | null>,
): Promise<Result> {
  const readsOthers = strategies.some(({ otherMarkets }) => otherMarkets.length > 0);
  const parts = await partsOf(paths, readsOthers ? { ...options, instrument: undefined } : options);
  const seemsOne = options.instrument !== undefined || new Set(parts.map(instrumentOf)).size === 1;
  const hasPipe = parts.some(isPipe);
  const alone = (seemsOne || hasPipe) && !readsOthers ? await run([wholeSource(parts)]) : null;
  if (alone !== null) return alone;
  if (hasPipe)
    throw new UserError(
      "A pipe can be read only once, so it can give only one instrument. Choose it with --instrument.",
    );
  const found = await workers.map("Looking", parts, (call, part) => call("instrumentsIn", part, options));
  const result = await run(chooseMarkets(parts, found, strategies, options.instrument));
  if (result === null) throw new Error("A market that was chosen by its name held another.");
  return result;
}

export const conditionsOf = ({ options, market, paper }: Study, choice: MarketChoice, runs: number): Conditions => ({
  choice,
  options,
  market,
  paper: { ...paper, cash: paper.cash / runs },
});

/** In a basket, an error says which market it is of. */
export async function naming<Result>({ name }: MarketChoice, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    if (name === null || !(error instanceof UserError) || error instanceof Stopped) throw error;
    throw new UserError(`${name}: ${error.message}`);
  }
}

export interface Judgements {
  readonly runs: readonly Judgement[];
  /** Null for a single run. */
  readonly basket: BasketReport | null;
}

/** Null where a source held more instruments than it seemed to. */
export async function judgeAll(workers: Workers, jobs: readonly CheckJob[]): Promise<Judgements | null> {
  const basket = jobs.length > 1 ? new Basket() : null;
  const runs = await workers.map("Checking", [...jobs.entries()], async (call, [index, job], faults) => {
    if (faults.length > 0 && job.choice.paths.some(isPipe)) throw new Stopped(faults[0]);
    const run = await naming(job.choice, call("judge", { ...job, wantsStake: basket !== null }, faults));
    if (run?.stake) basket?.add(index, run.report, run.stake);
    return run && { ...run, stake: null };
  });
  return runs.every((run) => run !== null) ? { runs, basket: basket?.report ?? null } : null;
}
