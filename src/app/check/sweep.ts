import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { UserError } from "../../core/user-error.ts";
import { ProgressBar } from "../../io/progress-bar.ts";
import { DataSurvey } from "../../research/check/data-survey.ts";
import type { Coverage } from "../../research/check/report.ts";
import { IN_SAMPLE, ranked, type SweepReport, type SweepResult } from "../../research/check/sweep.ts";
import { gridOf, parseAxes } from "../../research/check/sweep-grid.ts";
import { openFiles, runOneInstrument } from "../sources.ts";
import { loadStrategyMaker } from "../user-code/load-strategy.ts";
import type { SweepJob, SweepMessage } from "./sweep-worker.ts";

type SweepConditions = Omit<SweepJob, "texts" | "split" | "firstPrice">;

/** Each worker has a heap and reads the source, so more would cost memory and gain little. */
const MOST_WORKERS = 8;

/** A first reading, since the cut at 70 % of the time must be known before the runs reach it. */
async function coverageOf({ paths, options }: SweepConditions): Promise<Coverage> {
  const source = await openFiles(paths, options);
  const survey = new DataSurvey();
  return survey.coverage(await runOneInstrument(source, {}, (pipeline) => pipeline.observe(survey)));
}

function resultsOf(worker: Worker, onProgress: (done: number) => void): Promise<readonly SweepResult[]> {
  // Its warnings are the first reading's over again.
  worker.stderr.resume();
  return new Promise((resolve, reject) => {
    worker.on("message", (message: SweepMessage) =>
      "results" in message ? resolve(message.results) : onProgress(message.progress),
    );
    worker.on("error", reject);
    worker.on("exit", (status) => reject(new Error(`A thread of the sweep ended early, with status ${status}.`)));
  });
}

/** Dealt out like cards, because neighbours in a grid cost about the same. */
async function runOnWorkers(job: SweepJob): Promise<SweepResult[]> {
  const count = Math.min(job.texts.length, availableParallelism(), MOST_WORKERS);
  const workers = Array.from({ length: count }, (_, nth) => {
    const workerData: SweepJob = { ...job, texts: job.texts.filter((_, index) => index % count === nth) };
    return new Worker(new URL("./sweep-worker.js", import.meta.url), { workerData, stderr: true });
  });
  const bar = new ProgressBar("Sweeping");
  const progress = workers.map(() => 0);
  const advance = (nth: number, done: number): void => {
    progress[nth] = done;
    bar.update(progress.reduce((sum, part) => sum + part) / count);
  };
  try {
    const shares = await Promise.all(workers.map((worker, nth) => resultsOf(worker, (done) => advance(nth, done))));
    return job.texts.map((_, index) => shares[index % count][Math.floor(index / count)]);
  } finally {
    bar.clear();
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

export async function runSweep(
  strategy: string,
  typedAxes: readonly string[],
  conditions: SweepConditions,
): Promise<SweepReport> {
  const axes = parseAxes(typedAxes);
  const grid = gridOf(strategy, axes);
  const make = await loadStrategyMaker(strategy);
  const specs = grid.map(({ text }) => make(text));
  const coverage = await coverageOf(conditions);
  const split = Math.round(coverage.from + IN_SAMPLE * (coverage.to - coverage.from));
  const results = await runOnWorkers({
    ...conditions,
    split,
    firstPrice: coverage.firstPrice,
    texts: grid.map(({ text }) => text),
  });
  const { name } = specs[0];
  if (results.every(({ fault }) => fault !== null)) throw new UserError(`${name} could not run: ${results[0].fault}.`);
  const rows = grid.map((point, index) => ({
    ...point,
    ...results[index],
    parameters: Object.fromEntries(axes.map(({ key }) => [key, specs[index].parameters[key]])),
  }));
  return { strategy: name, axes, paper: conditions.paper, coverage, split, rows: ranked(rows) };
}
