import { formatDuration } from "../../engine/basics/timeframe.ts";
import { UserError } from "../../engine/basics/user-error.ts";
import { DEFAULT_PAPER } from "../../engine/paper/paper-setup.ts";
import { parseCombineRule } from "../../engine/strategies/combination.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { Check, type CheckSetup } from "../../research/check/check.ts";
import type { CheckReport } from "../../research/check/report.ts";
import { terminalColors } from "../../tui/draw/terminal-colors.ts";
import { createTheme, type Theme } from "../../tui/draw/theme.ts";
import { checkPage } from "../../tui/reports/check/check-page.ts";
import { sweepPage } from "../../tui/reports/check/sweep-page.ts";
import { resolveSettings } from "../options/config-options.ts";
import { paperFromFlags } from "../options/desk-options.ts";
import { openSourceFromFlags } from "../options/source-options.ts";
import { readSource } from "../read-source.ts";
import { tell } from "../tell.ts";
import { loadStrategy } from "../user-code/load-strategy.ts";
import type { CheckFlags } from "./check-flags.ts";
import { checkJson, sweepJson } from "./check-json.ts";
import { runSweep } from "./run-sweep.ts";

const VERDICT_FAILED = 1;
const NARROWEST = 40;
const WIDTH_IN_A_PIPE = 100;

async function check(paths: readonly string[], flags: CheckFlags, setup: CheckSetup): Promise<CheckReport> {
  const run = new Check({ ...setup, now: () => performance.now() });
  const source = await openSourceFromFlags(paths, flags);
  await readSource(source, (events) => run.take(events));
  return run.finish(source);
}

function print(flags: CheckFlags, json: () => object, page: (theme: Theme, width: number) => string): void {
  const theme = createTheme({ ...terminalColors(process.stdout, process.env), ascii: flags.ascii });
  const width = Math.max(NARROWEST, process.stdout.columns || WIDTH_IN_A_PIPE);
  process.stdout.write(`${flags.json ? JSON.stringify(json(), null, 2) : page(theme, width)}\n`);
}

export async function runCheck(paths: readonly string[], flags: CheckFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const texts = flags.strategy ?? settings.strategies;
  if (texts.length === 0) throw new UserError("Name the strategy to check, like -s meta-trend or -s ./mine.ts.");
  if (flags.timeframe !== undefined) {
    tell(`-t is a chart's. A strategy keeps its own: give it timeframe=${formatDuration(flags.timeframe)} in -s.`);
  }
  const { market } = settings;
  const paper = { ...DEFAULT_PAPER, ...settings.paper, ...paperFromFlags(flags) };

  if (flags.sweep) {
    if (texts.length > 1) throw new UserError("--sweep tries the parameters of one strategy. Give -s once.");
    const sweep = await runSweep(texts[0], flags.sweep, { paths, flags, paper, market });
    return print(
      flags,
      () => sweepJson(sweep),
      (theme, width) => sweepPage(sweep, theme, width),
    );
  }

  const rule = flags.combine ?? settings.combine;
  const combine = rule === null ? null : parseCombineRule(rule);
  const load = (): Promise<StrategySpec[]> => Promise.all(texts.map((text) => loadStrategy(text)));
  const report = await check(paths, flags, {
    strategies: await load(),
    reloaded: await load(),
    combine,
    paper,
    market,
  });
  print(
    flags,
    () => checkJson(report),
    (theme, width) => checkPage(report, theme, width),
  );
  if (report.verdicts.some(({ result }) => result === "fail")) process.exitCode = VERDICT_FAILED;
}
