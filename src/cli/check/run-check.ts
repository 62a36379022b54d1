import { loadStrategy } from "../../app/user-code/load-strategy.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { DEFAULT_PAPER } from "../../engine/paper/paper-setup.ts";
import { parseCombineRule } from "../../engine/strategies/combination.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { checkJson, sweepJson } from "../../export/check-json.ts";
import { type Row, signalJson } from "../../export/json-shapes.ts";
import { printNotice } from "../../io/print-notice.ts";
import { terminalColors } from "../../render/draw/terminal-colors.ts";
import { createTheme, type Theme } from "../../render/draw/theme.ts";
import { checkPage } from "../../render/reports/check/check-page.ts";
import { sweepPage } from "../../render/reports/check/sweep-page.ts";
import { Check } from "../../research/check/check.ts";
import { readOneInstrument } from "../one-instrument.ts";
import { resolveSettings } from "../options/config-options.ts";
import { openSourceFromFlags } from "../options/source-options.ts";
import { paperFromFlags } from "../options/trader-options.ts";
import type { CheckFlags } from "./check-flags.ts";
import { runSweep } from "./run-sweep.ts";
import type { SweepJob } from "./sweep-worker.ts";

const VERDICT_FAILED = 1;
const NARROWEST = 40;
const WIDTH_IN_A_PIPE = 100;

type Conditions = Pick<SweepJob, "paths" | "paper" | "market"> & { readonly flags: CheckFlags };

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

const printJson = (json: object): void => print(JSON.stringify(json, null, 2));

function pageFormat({ ascii }: CheckFlags): [theme: Theme, width: number] {
  const theme = createTheme({ ...terminalColors(process.stdout, process.env), ascii });
  return [theme, Math.max(NARROWEST, process.stdout.columns || WIDTH_IN_A_PIPE)];
}

async function judge(texts: readonly string[], rule: string | null, conditions: Conditions): Promise<void> {
  const { paths, flags, paper, market } = conditions;
  const load = (): Promise<StrategySpec[]> => Promise.all(texts.map((text) => loadStrategy(text)));
  const signals: Row[] = [];
  const check = new Check({
    strategies: await load(),
    reloaded: await load(),
    combine: rule === null ? null : parseCombineRule(rule),
    paper,
    market,
    now: () => performance.now(),
    onSignal: flags.signals ? (signal) => signals.push(signalJson(signal)) : undefined,
  });
  const source = await openSourceFromFlags(paths, flags);
  await readOneInstrument(source, (events) => check.take(events));
  const report = check.finish(source);
  if (flags.json) printJson({ ...checkJson(report), ...(flags.signals && { signals }) });
  else print(checkPage(report, ...pageFormat(flags)));
  if (report.verdicts.some(({ result }) => result === "fail")) process.exitCode = VERDICT_FAILED;
}

async function sweep(texts: readonly string[], axes: readonly string[], conditions: Conditions): Promise<void> {
  if (texts.length > 1) throw new UserError("--sweep tries the parameters of one strategy. Give -s once.");
  const report = await runSweep(texts[0], axes, conditions);
  if (conditions.flags.json) printJson(sweepJson(report));
  else print(sweepPage(report, ...pageFormat(conditions.flags)));
}

export async function runCheck(paths: readonly string[], flags: CheckFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const texts = flags.strategy ?? settings.strategies;
  if (texts.length === 0) throw new UserError("Name the strategy to check, like -s meta-trend or -s ./mine.ts.");
  if (flags.timeframe !== undefined) {
    printNotice(
      `-t is a chart's. A strategy keeps its own: give it timeframe=${formatDuration(flags.timeframe)} in -s.`,
    );
  }
  const paper = { ...DEFAULT_PAPER, ...settings.paper, ...paperFromFlags(flags) };
  const conditions = { paths, flags, paper, market: settings.market };
  if (flags.sweep) await sweep(texts, flags.sweep, conditions);
  else await judge(texts, flags.combine ?? settings.combine, conditions);
}
