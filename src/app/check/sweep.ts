import { availableParallelism } from "node:os";
import { sum } from "../../core/sum.ts";
import { UserError } from "../../core/user-error.ts";
import { ProgressBar } from "../../io/progress-bar.ts";
import { DataSurvey } from "../../research/check/data-survey.ts";
import type { Coverage } from "../../research/check/report.ts";
import { IN_SAMPLE, ranked, type SweepReport, type SweepResult, type SweepSetup } from "../../research/check/sweep.ts";
import { gridOf, parseAxes } from "../../research/check/sweep-grid.ts";
import { openFiles, runOneInstrument } from "../sources.ts";
import { isUsersFile } from "../user-code/load-strategy.ts";
import type { Fault } from "../user-code/sandbox/protocol.ts";
import { despiteFaults, runJob } from "../user-code/sandbox/run-job.ts";
import type { Sandbox } from "../user-code/sandbox/sandbox.ts";
import type * as Host from "./judge.ts";
import { type Conditions, describeVariants } from "./judge.ts";

const HOST = "check/judge.js";

/** Each worker has a heap and reads the source, so more would cost memory and gain little. */
const MOST_WORKERS = 8;

/** A first reading, since the cut at 70 % of the time must be known before the runs reach it. */
async function coverageOf({ paths, options }: Conditions): Promise<Coverage> {
  const source = await openFiles(paths, options);
  const survey = new DataSurvey();
  return survey.coverage(await runOneInstrument(source, {}, (pipeline) => pipeline.observe(survey)));
}

/** Dealt out like cards, because neighbours in a grid cost about the same. After a fault, only that hand runs again. */
async function runOnWorkers(
  texts: readonly string[],
  job: Conditions & SweepSetup,
  known: readonly Fault[],
): Promise<SweepResult[]> {
  const count = Math.min(texts.length, availableParallelism(), MOST_WORKERS);
  const bar = new ProgressBar("Sweeping");
  const progress = Array<number>(count).fill(0);
  const runShare = (nth: number): Promise<SweepResult[]> => {
    const share = texts.filter((_, index) => index % count === nth);
    const faults = [...known];
    const work = (sandbox: Sandbox<typeof Host, number>): Promise<SweepResult[]> =>
      sandbox.call("runVariants", share, job, faults);
    const onNews = (done: number): void => {
      progress[nth] = done;
      bar.update(sum(progress) / count);
    };
    // Its warnings are the first reading's over again.
    return despiteFaults(faults, () => runJob(HOST, work, { onNews, passes: () => false }));
  };
  try {
    const shares = await Promise.all(progress.map((_, nth) => runShare(nth)));
    return texts.map((_, index) => shares[index % count][Math.floor(index / count)]);
  } finally {
    bar.clear();
  }
}

export async function runSweep(
  strategy: string,
  typedAxes: readonly string[],
  conditions: Conditions,
): Promise<SweepReport> {
  const axes = parseAxes(typedAxes);
  const grid = gridOf(strategy, axes);
  const texts = grid.map(({ text }) => text);
  const faults: Fault[] = [];
  const describe = (sandbox: Sandbox<typeof Host>): ReturnType<typeof describeVariants> =>
    sandbox.call("describeVariants", texts, faults);
  const specs = await (isUsersFile(strategy)
    ? despiteFaults(faults, () => runJob(HOST, describe))
    : describeVariants(texts, []));
  const coverage = await coverageOf(conditions);
  const split = Math.round(coverage.from + IN_SAMPLE * (coverage.to - coverage.from));
  const results = await runOnWorkers(texts, { ...conditions, split, firstPrice: coverage.firstPrice }, faults);
  const { name } = specs[0];
  if (results.every(({ fault }) => fault !== null)) throw new UserError(`${name} could not run: ${results[0].fault}.`);
  const rows = grid.map((point, index) => ({
    ...point,
    ...results[index],
    parameters: Object.fromEntries(axes.map(({ key }) => [key, specs[index].parameters[key]])),
  }));
  return { strategy: name, axes, paper: conditions.paper, coverage, split, rows: ranked(rows) };
}
