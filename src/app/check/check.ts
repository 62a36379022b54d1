import { formatDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { DEFAULT_PAPER } from "../../engine/paper/paper-account.ts";
import { parseCombineRule } from "../../engine/strategies/combination.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { checkJson, sweepJson } from "../../export/check-json.ts";
import { type Row, signalJson } from "../../export/json-shapes.ts";
import { printNotice } from "../../io/print-notice.ts";
import { terminalColors } from "../../render/draw/terminal-colors.ts";
import { createTheme, type Theme } from "../../render/draw/theme.ts";
import { checkPage } from "../../render/reports/check/check-page.ts";
import { sweepPage } from "../../render/reports/check/sweep-page.ts";
import { Check, type CheckSetup } from "../../research/check/check.ts";
import { type ChartOptions, resolveSettings } from "../settings.ts";
import { openFiles, runOneInstrument, type SourceOptions } from "../sources.ts";
import { paperOf, type TraderOptions } from "../trader-plan.ts";
import { loadStrategy } from "../user-code/load-strategy.ts";
import { runSweep } from "./sweep.ts";
import type { SweepJob } from "./sweep-worker.ts";

const NARROWEST = 40;
const WIDTH_IN_A_PIPE = 100;

export interface CheckOptions extends SourceOptions, TraderOptions, ChartOptions {
  readonly sweep?: readonly string[];
  readonly json?: boolean;
  readonly signals?: boolean;
  readonly ascii?: boolean;
}

type Conditions = Pick<SweepJob, "paths" | "paper" | "market"> & { readonly options: CheckOptions };

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

const printJson = (json: object): void => print(JSON.stringify(json, null, 2));

function pageFormat({ ascii }: CheckOptions): [theme: Theme, width: number] {
  const theme = createTheme({ ...terminalColors(process.stdout, process.env), ascii });
  return [theme, Math.max(NARROWEST, process.stdout.columns || WIDTH_IN_A_PIPE)];
}

async function judge(texts: readonly string[], rule: string | null, conditions: Conditions): Promise<boolean> {
  const { paths, options, paper, market } = conditions;
  const load = (): Promise<StrategySpec[]> => Promise.all(texts.map((text) => loadStrategy(text)));
  const signals: Row[] = [];
  const setup: CheckSetup = {
    strategies: await load(),
    reloaded: await load(),
    combine: rule === null ? null : parseCombineRule(rule),
    paper,
    market,
    now: () => performance.now(),
    onSignal: options.signals ? (signal) => signals.push(signalJson(signal)) : undefined,
  };
  const source = await openFiles(paths, options);
  const check = await runOneInstrument(source, market, (pipeline) => new Check(pipeline, setup));
  const report = check.report(source.skipped);
  if (options.json) printJson({ ...checkJson(report), ...(options.signals && { signals }) });
  else print(checkPage(report, ...pageFormat(options)));
  return report.verdicts.every(({ result }) => result !== "fail");
}

async function sweep(texts: readonly string[], axes: readonly string[], conditions: Conditions): Promise<void> {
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
  if (!options.sweep) return judge(texts, options.combine ?? settings.combine, conditions);
  await sweep(texts, options.sweep, conditions);
  return true;
}
