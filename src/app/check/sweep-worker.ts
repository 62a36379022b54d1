// A worker thread: it reads the source for itself, and runs its share of the grid.
import { parentPort, workerData } from "node:worker_threads";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { Pipelines } from "../../engine/pipeline.ts";
import { type SweepResult, SweepRun, type SweepSetup } from "../../research/check/sweep.ts";
import { openFiles, type SourceOptions } from "../sources.ts";
import { loadStrategyMaker } from "../user-code/load-strategy.ts";

export interface SweepJob extends SweepSetup {
  readonly paths: readonly string[];
  readonly options: SourceOptions;
  readonly market: MarketOptions;
  /** One strategy, with different parameters. */
  readonly texts: readonly string[];
}

export type SweepMessage = { readonly progress: number } | { readonly results: readonly SweepResult[] };

const post = (message: SweepMessage): void => parentPort?.postMessage(message);

const job: SweepJob = workerData;
const make = await loadStrategyMaker(job.texts[0]);
const run = new SweepRun(
  job.texts.map((text) => make(text)),
  job,
);
const source = await openFiles(job.paths, job.options);
const pipelines = new Pipelines(source.instruments, job.market, () => [run.trader]);
for await (const batch of source.batches()) {
  pipelines.apply(batch);
  post({ progress: source.progress });
}
pipelines.end();
post({ results: run.results() });
