import { setFlagsFromString } from "node:v8";
import { formatDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { DEFAULT_PAPER } from "../../engine/paper/paper-account.ts";
import { parseCombineRule } from "../../engine/strategies/combination.ts";
import { basketJson, checkJson, sweepJson } from "../../export/check-json.ts";
import { signalJson } from "../../export/json-shapes.ts";
import { printNotice } from "../../io/print-notice.ts";
import { terminalColors } from "../../render/draw/terminal-colors.ts";
import { createTheme, type Theme } from "../../render/draw/theme.ts";
import { basketPage } from "../../render/reports/check/basket-page.ts";
import { checkPage } from "../../render/reports/check/check-page.ts";
import { paperOf } from "../paper-options.ts";
import { type ChartOptions, resolveSettings } from "../settings.ts";
import type { SourceOptions } from "../sources.ts";
import type { TraderOptions } from "../trader-plan.ts";
import { isUsersFile } from "../user-code/load-strategy.ts";
import { Stopped } from "../user-code/sandbox/sandbox.ts";
import { conditionsOf, judgeAll, onMarkets, type Study } from "./basket.ts";
import type { SweepOptions } from "./sweep.ts";
import { Workers } from "./workers.ts";

// A reader keeps its first rows for a while, from which V8 concludes that millions more belong in the old heap.
setFlagsFromString("--no-allocation-site-pretenuring");

const NARROWEST = 40;
const WIDTH_IN_A_PIPE = 100;

export interface CheckOptions extends SourceOptions, TraderOptions, ChartOptions, Partial<SweepOptions> {
  readonly json?: boolean;
  readonly signals?: boolean;
  readonly ascii?: boolean;
}

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

const printJson = (json: object): void => print(JSON.stringify(json, null, 2));

function pageFormat({ ascii }: CheckOptions): [theme: Theme, width: number] {
  const theme = createTheme({ ...terminalColors(process.stdout, process.env), ascii });
  return [theme, Math.max(NARROWEST, process.stdout.columns || WIDTH_IN_A_PIPE)];
}

/** Each strategy by itself on each market, unless a rule combines them. */
async function check(
  texts: readonly string[],
  rule: string | null,
  options: CheckOptions,
  study: Study,
): Promise<boolean> {
  const { workers } = study;
  const combine = rule === null ? null : parseCombineRule(rule);
  const [specs] = await workers.map("Loading", [texts], (call, all, faults) => call("describe", all, false, faults));
  const subjects = combine ? [texts] : [...new Set(texts)].map((text) => [text]);
  const { runs, basket } = await onMarkets(study, specs, (choices) => {
    const jobs = subjects.flatMap((subject) =>
      choices.map((choice) => ({
        ...conditionsOf(study, choice, subjects.length * choices.length),
        texts: subject,
        combine,
        wantsSignals: options.signals,
      })),
    );
    return judgeAll(workers, jobs);
  });
  if (study.paper.slippageBps > 0 && runs.some(({ report }) => report.coverage.candles === 0)) {
    printNotice("--slippage moves fills on candles. On ticks it is left out, and a fill has the market's own price.");
  }
  if (options.json) {
    const json = runs.map(({ report, signals }) => ({
      ...checkJson(report),
      ...(options.signals && { signals: signals.map(signalJson) }),
    }));
    printJson(basket ? basketJson(json, basket) : json[0]);
  } else print(basket ? basketPage(basket, ...pageFormat(options)) : checkPage(runs[0].report, ...pageFormat(options)));
  return runs.every(({ report }) => report.verdicts.every(({ result }) => result !== "fail"));
}

async function sweep(texts: readonly string[], options: CheckOptions & SweepOptions, study: Study): Promise<void> {
  if (texts.length > 1) throw new UserError("--sweep tries the parameters of one strategy. Give -s once.");
  const { runSweep } = await import("./sweep.ts");
  const { sweepPage } = await import("../../render/reports/check/sweep-page.ts");
  const { runs, pooled } = await runSweep(texts[0], options, study);
  if (options.json) printJson(pooled ? { runs: runs.map(sweepJson), pooled: sweepJson(pooled) } : sweepJson(runs[0]));
  else print(sweepPage(pooled ?? runs[0], ...pageFormat(options), pooled ? runs : []));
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
  const { sweep: axes, rank, walkForward } = options;
  if (!axes && (rank ?? walkForward) !== undefined) {
    throw new UserError(
      `${rank ? "--rank" : "--walk-forward"} chooses among variants. Add some, like --sweep period=10..50:10.`,
    );
  }
  const paper = { ...DEFAULT_PAPER, ...paperOf(options, settings) };
  const study = { paths, options, paper, market: settings.market, workers: new Workers(texts.some(isUsersFile)) };
  try {
    if (!axes) return await check(texts, options.combine ?? settings.combine, options, study);
    await sweep(texts, { ...options, sweep: axes }, study);
    return true;
  } catch (error) {
    if (axes || !(error instanceof Stopped)) throw error;
    printNotice(error.message);
    return false;
  } finally {
    study.workers.close();
  }
}
