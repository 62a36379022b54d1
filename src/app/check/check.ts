import { statSync } from "node:fs";
import { formatDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { DEFAULT_PAPER } from "../../engine/paper/paper-account.ts";
import { type CombineRule, parseCombineRule } from "../../engine/strategies/combination.ts";
import { checkJson, sweepJson } from "../../export/check-json.ts";
import { printNotice } from "../../io/print-notice.ts";
import { terminalColors } from "../../render/draw/terminal-colors.ts";
import { createTheme, type Theme } from "../../render/draw/theme.ts";
import { checkPage } from "../../render/reports/check/check-page.ts";
import { sweepPage } from "../../render/reports/check/sweep-page.ts";
import { type ChartOptions, resolveSettings } from "../settings.ts";
import type { SourceOptions } from "../sources.ts";
import { paperOf, type TraderOptions } from "../trader-plan.ts";
import { isUsersFile } from "../user-code/load-strategy.ts";
import type { Fault } from "../user-code/sandbox/protocol.ts";
import { despiteFaults, runJob } from "../user-code/sandbox/run-job.ts";
import { type Sandbox, Stopped } from "../user-code/sandbox/sandbox.ts";
import type * as Host from "./judge.ts";
import { type Conditions, type Judgement, judge } from "./judge.ts";
import { runSweep } from "./sweep.ts";

const NARROWEST = 40;
const WIDTH_IN_A_PIPE = 100;

export interface CheckOptions extends SourceOptions, TraderOptions, ChartOptions {
  readonly sweep?: readonly string[];
  readonly json?: boolean;
  readonly signals?: boolean;
  readonly ascii?: boolean;
}

type CheckConditions = Conditions & { readonly options: CheckOptions };

/** It can be read only once. */
const isPipe = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFIFO() ?? false;

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

const printJson = (json: object): void => print(JSON.stringify(json, null, 2));

function pageFormat({ ascii }: CheckOptions): [theme: Theme, width: number] {
  const theme = createTheme({ ...terminalColors(process.stdout, process.env), ascii });
  return [theme, Math.max(NARROWEST, process.stdout.columns || WIDTH_IN_A_PIPE)];
}

/** A strategy that has to be stopped takes the run with it, so the source is read again with that one switched off. */
function judgeInSandbox(
  texts: readonly string[],
  combine: CombineRule | null,
  conditions: Conditions,
): Promise<Judgement> {
  const faults: Fault[] = [];
  const said = new Set<string>();
  const passes = (text: string): boolean => {
    const isRepeat = faults.length > 0 && said.has(text);
    if (text.startsWith("tapedeck: ")) said.add(text);
    return !isRepeat;
  };
  return despiteFaults(faults, () => {
    if (faults.length > 0 && conditions.paths.some(isPipe)) throw new Stopped(faults[0]);
    const work = (sandbox: Sandbox<typeof Host>): Promise<Judgement> =>
      sandbox.call("judge", texts, combine, conditions, faults);
    return runJob("check/judge.js", work, { passes });
  });
}

async function check(texts: readonly string[], rule: string | null, conditions: CheckConditions): Promise<boolean> {
  const { options } = conditions;
  const combine = rule === null ? null : parseCombineRule(rule);
  try {
    const { report, signals } = await (texts.some(isUsersFile)
      ? judgeInSandbox(texts, combine, conditions)
      : judge(texts, combine, conditions, []));
    if (options.json) printJson({ ...checkJson(report), ...(options.signals && { signals }) });
    else print(checkPage(report, ...pageFormat(options)));
    return report.verdicts.every(({ result }) => result !== "fail");
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    printNotice(error.message);
    return false;
  }
}

async function sweep(texts: readonly string[], axes: readonly string[], conditions: CheckConditions): Promise<void> {
  if (texts.length > 1) throw new UserError("--sweep tries the parameters of one strategy. Give -s once.");
  const report = await runSweep(texts[0], axes, conditions);
  if (conditions.options.json) printJson(sweepJson(report));
  else print(sweepPage(report, ...pageFormat(conditions.options)));
}

/** Prints the report. False if a verdict failed. */
export async function runCheck(paths: readonly string[], options: CheckOptions): Promise<boolean> {
  const settings = await resolveSettings(options);
  const texts = options.strategy ?? settings.strategies;
  if (texts.length === 0) throw new UserError("Name the strategy to check, like -s meta-trend or -s ./mine.ts.");
  if (options.timeframe !== undefined) {
    printNotice(
      `-t is a chart's. A strategy keeps its own: give it timeframe=${formatDuration(options.timeframe)} in -s.`,
    );
  }
  const paper = { ...DEFAULT_PAPER, ...paperOf(options, settings) };
  const conditions = { paths, options, paper, market: settings.market };
  if (!options.sweep) return check(texts, options.combine ?? settings.combine, conditions);
  await sweep(texts, options.sweep, conditions);
  return true;
}
