// The work of `check`, from the source to the report. With a user's strategy, it is a sandbox's host.
import type { MarketOptions } from "../../engine/flow/market.ts";
import type { PaperSetup } from "../../engine/paper/paper-account.ts";
import { Pipelines } from "../../engine/pipeline.ts";
import type { CombineRule } from "../../engine/strategies/combination.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { type Row, signalJson } from "../../export/json-shapes.ts";
import { Check, type CheckSetup } from "../../research/check/check.ts";
import type { CheckReport } from "../../research/check/report.ts";
import { type SweepResult, SweepRun, type SweepSetup } from "../../research/check/sweep.ts";
import { openFiles, runOneInstrument, type SourceOptions } from "../sources.ts";
import { loadStrategy, loadStrategyMaker } from "../user-code/load-strategy.ts";
import { postNews } from "../user-code/sandbox/guard.ts";
import type { Fault } from "../user-code/sandbox/protocol.ts";

export interface Conditions {
  readonly paths: readonly string[];
  readonly options: SourceOptions & { readonly signals?: boolean };
  readonly paper: PaperSetup;
  readonly market: MarketOptions;
}

export interface Judgement {
  readonly report: CheckReport;
  /** Empty unless they were asked for. */
  readonly signals: readonly Row[];
}

export async function judge(
  texts: readonly string[],
  combine: CombineRule | null,
  { paths, options, paper, market }: Conditions,
  faults: readonly Fault[],
): Promise<Judgement> {
  const load = async (): Promise<StrategySpec[]> => {
    const specs: StrategySpec[] = [];
    for (const text of texts) specs.push(await loadStrategy(text, faults));
    return specs;
  };
  const signals: Row[] = [];
  const setup: CheckSetup = {
    strategies: await load(),
    reloaded: await load(),
    combine,
    paper,
    market,
    now: () => performance.now(),
    onSignal: options.signals ? (signal) => signals.push(signalJson(signal)) : undefined,
  };
  const source = await openFiles(paths, options);
  const check = await runOneInstrument(source, market, (pipeline) => new Check(pipeline, setup));
  return { report: check.report(source.skipped), signals };
}

/** `texts` are one strategy, with different parameters. */
async function variants(texts: readonly string[], faults: readonly Fault[]): Promise<StrategySpec[]> {
  const make = await loadStrategyMaker(texts[0], faults);
  return texts.map((text) => make(text));
}

export async function describeVariants(
  texts: readonly string[],
  faults: readonly Fault[],
): Promise<Pick<StrategySpec, "name" | "parameters">[]> {
  return (await variants(texts, faults)).map(({ name, parameters }) => ({ name, parameters }));
}

/** Reads the source for itself, and runs a share of a sweep's grid. Its news is how far it is, from 0 to 1. */
export async function runVariants(
  texts: readonly string[],
  job: Conditions & SweepSetup,
  faults: readonly Fault[],
): Promise<SweepResult[]> {
  const run = new SweepRun(await variants(texts, faults), job);
  const source = await openFiles(job.paths, job.options);
  const pipelines = new Pipelines(source.instruments, job.market, () => [run.trader]);
  for await (const batch of source.batches()) {
    pipelines.apply(batch);
    postNews(source.progress);
  }
  pipelines.end();
  return run.results();
}
