// A worker thread: it reads the source for itself, and runs its share of the grid.
import { parentPort, workerData } from "node:worker_threads";
import { loadStrategyMaker } from "../../app/user-code/load-strategy.ts";
import { type SweepResult, SweepRun, type SweepSetup } from "../../research/check/sweep.ts";
import { openSourceFromFlags, type SourceFlags } from "../options/source-options.ts";

export interface SweepJob extends SweepSetup {
  readonly paths: readonly string[];
  readonly flags: SourceFlags;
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
const source = await openSourceFromFlags(job.paths, job.flags);
for await (const batch of source.batches()) {
  run.take(batch);
  post({ progress: source.progress });
}
post({ results: run.finish() });
