// The work of `check` on one market, from the source to the report. It is a sandbox's host.
import type { MarketOptions } from "../../engine/flow/market.ts";
import type { PaperSetup } from "../../engine/paper/paper-account.ts";
import type { Pipeline } from "../../engine/pipeline.ts";
import type { Signal } from "../../engine/records.ts";
import type { CombineRule } from "../../engine/strategies/combination.ts";
import type { OtherMarkets } from "../../engine/strategies/other-markets.ts";
import { descriptionOf, type StrategyDescription, type StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import type { Source } from "../../feeds/source.ts";
import { Check } from "../../research/check/check.ts";
import { DataSurvey } from "../../research/check/data-survey.ts";
import type { Stake } from "../../research/check/equity-curve.ts";
import type { CheckReport, Coverage } from "../../research/check/report.ts";
import type { Attempt } from "../../research/check/sweep.ts";
import { Readiness, SweepRun, type SweepSetup } from "../../research/check/sweep-run.ts";
import { type MarketChoice, openMarket, withBatches } from "../source-markets.ts";
import { runOneInstrument, type SourceOptions } from "../sources.ts";
import { loadStrategy, loadStrategyMaker } from "../user-code/load-strategy.ts";
import { postNews } from "../user-code/sandbox/guard.ts";
import type { Fault } from "../user-code/sandbox/protocol.ts";

export { instrumentsIn } from "../source-markets.ts";

/** One market of the source, and how to read and trade it. */
export interface Conditions {
  readonly choice: MarketChoice;
  readonly options: SourceOptions;
  readonly market: MarketOptions;
  readonly paper: PaperSetup;
}

export interface CheckJob extends Conditions {
  /** Several are judged as their combination. */
  readonly texts: readonly string[];
  readonly combine: CombineRule | null;
  readonly signalsFrom?: number;
  readonly wantsSignals?: boolean;
  readonly wantsStake?: boolean;
}

export interface Judgement {
  readonly report: CheckReport;
  /** Empty, and null, unless they were asked for. */
  readonly signals: readonly Signal[];
  readonly stake: Stake | null;
}

class SeveralMarkets extends Error {}

/** Null where a source that was taken to hold one instrument turns out to hold more. Its news is how far it is. */
async function runOn<Result>(
  { choice, options, market }: Conditions,
  strategies: readonly StrategyDescription[],
  setUp: (pipeline: Pipeline, otherMarkets: OtherMarkets, source: Source) => () => Result,
): Promise<Result | null> {
  const { source, otherMarkets } = await openMarket(choice, options, market, strategies);
  const watched = withBatches(source, async function* () {
    for await (const batch of source.batches()) {
      if (source.instruments.size > 1) throw new SeveralMarkets();
      yield batch;
      postNews(source.progress);
    }
  });
  try {
    return (await runOneInstrument(watched, market, (pipeline) => setUp(pipeline, otherMarkets, source)))();
  } catch (error) {
    if (error instanceof SeveralMarkets) return null;
    throw error;
  }
}

async function loadAll(texts: readonly string[], faults: readonly Fault[]): Promise<StrategySpec[]> {
  const specs: StrategySpec[] = [];
  for (const text of texts) specs.push(await loadStrategy(text, faults));
  return specs;
}

/** `texts` are one strategy, with different parameters. */
async function loadVariants(texts: readonly string[], faults: readonly Fault[]): Promise<StrategySpec[]> {
  const make = await loadStrategyMaker(texts[0], faults);
  return texts.map((text) => make(text));
}

export async function describe(
  texts: readonly string[],
  areVariants: boolean,
  faults: readonly Fault[],
): Promise<StrategyDescription[]> {
  const specs = await (areVariants ? loadVariants : loadAll)(texts, faults);
  return JSON.parse(JSON.stringify(specs.map(descriptionOf)));
}

export async function judge(job: CheckJob, faults: readonly Fault[]): Promise<Judgement | null> {
  return judgeSpecs(job, await loadAll(job.texts, faults), await loadAll(job.texts, faults));
}

/** `reloaded` are for the reruns. */
export function judgeSpecs(
  job: Omit<CheckJob, "texts">,
  strategies: readonly StrategySpec[],
  reloaded = strategies,
): Promise<Judgement | null> {
  const { combine, paper, market, signalsFrom } = job;
  const signals: Signal[] = [];
  const onSignal = job.wantsSignals ? (signal: Signal) => signals.push(signal) : undefined;
  const setup = { strategies, reloaded, combine, paper, market, signalsFrom, onSignal, now: () => performance.now() };
  return runOn(job, strategies, (pipeline, otherMarkets, source) => {
    const check = new Check(pipeline, { ...setup, otherMarkets });
    return () => ({ report: check.report(source.skipped), signals, stake: job.wantsStake ? check.stake : null });
  });
}

export interface Survey {
  readonly coverage: Coverage;
  /** For each variant, the end of the first bar on which it may signal, or else why there is none. */
  readonly ready: readonly (number | string)[];
}

/** A first reading, since a sweep's times must be known before its runs reach them. */
export function survey(conditions: Conditions, variants: readonly StrategyDescription[]): Promise<Survey | null> {
  return runOn(conditions, [], (pipeline) => {
    const [data, readiness] = [new DataSurvey(), new Readiness(variants, pipeline)];
    pipeline.observe(data);
    return () => ({ coverage: data.coverage(pipeline), ready: readiness.results() });
  });
}

/** Runs a share of a sweep's grid. */
export async function runVariants(
  texts: readonly string[],
  job: Conditions & SweepSetup,
  faults: readonly Fault[],
): Promise<Attempt[] | null> {
  const specs = await loadVariants(texts, faults);
  return runOn(job, specs, (pipeline, otherMarkets) => {
    const run = new SweepRun(specs, { ...job, otherMarkets }, pipeline);
    return () => run.results();
  });
}
