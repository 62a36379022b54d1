// The work behind the library's functions. Their callers may be plain JavaScript, so all that they pass is checked.
import type { MarketEvent } from "../core/events.ts";
import { type ParameterSchema, readParameters } from "../core/parameters.ts";
import { UserError } from "../core/user-error.ts";
import { DEFAULT_PAPER, type PaperSetup } from "../engine/paper/paper-account.ts";
import type { Fill, Notice, Signal } from "../engine/records.ts";
import { isDefinition, type StrategyDefinition } from "../engine/strategies/strategy.ts";
import { joinStrategyText, type StrategySpec, strategySpec } from "../engine/strategies/strategy-spec.ts";
import { Trader } from "../engine/trader.ts";
import { type CheckJson, checkJson } from "../export/check-json.ts";
import { judgeSpecs } from "./check/judge.ts";
import { chooseOneMarket, openMarket } from "./source-markets.ts";
import { openFiles, runOneInstrument, type SourceOptions } from "./sources.ts";

interface Given {
  readonly paths: readonly string[];
  readonly options: SourceOptions;
}

type Options = { readonly parameters?: StrategySpec["parameters"] };

const PAPER_OPTIONS = {
  cash: { type: "number", positive: true, default: DEFAULT_PAPER.cash },
  fee: { type: "number", min: 0, max: 5000, default: DEFAULT_PAPER.feeBps },
  makerFee: { type: "number", min: -100, max: 5000, default: 0 },
  slippage: { type: "number", min: 0, max: 5000, default: DEFAULT_PAPER.slippageBps },
  leverage: { type: "number", min: 1, max: 1000, default: DEFAULT_PAPER.leverage },
  short: { type: "boolean", default: DEFAULT_PAPER.short },
  latency: { type: "number", min: 0, default: DEFAULT_PAPER.latency },
} as const satisfies ParameterSchema;

function paperOf({ parameters: _, ...given }: Options): PaperSetup {
  const { fee, makerFee, slippage, ...rest } = readParameters(PAPER_OPTIONS, given, "options");
  const hasMakerFee = "makerFee" in given && given.makerFee !== undefined;
  return { ...rest, feeBps: fee, makerFeeBps: hasMakerFee ? makerFee : null, slippageBps: slippage };
}

function specOf(definition: StrategyDefinition, { parameters = {} }: Options): StrategySpec {
  if (!isDefinition(definition))
    throw new UserError("A strategy is what defineStrategy returns, or one of builtInStrategies.");
  const name = definition.name ?? "strategy";
  const describeError = (error: unknown): string => (error instanceof Error ? error.message : String(error));
  // As a file's, so that it gets copies of the bars, and `check` says what it cannot test of it.
  return strategySpec(definition, joinStrategyText("strategy", parameters), { name, file: name, describeError });
}

export async function batchesOf(
  paths: readonly string[],
  options: SourceOptions,
): Promise<AsyncIterable<readonly MarketEvent[]>> {
  return (await openFiles(paths, options, { extras: true })).batches();
}

export async function run({ paths, options }: Given, definition: StrategyDefinition, chosen: Options) {
  const [strategies, paper] = [[specOf(definition, chosen)], paperOf(chosen)];
  const { source, otherMarkets } = await openMarket(
    await chooseOneMarket(paths, options, strategies),
    options,
    {},
    strategies,
  );
  const [signals, fills, notices]: [Signal[], Fill[], Notice[]] = [[], [], []];
  const equity: { time: number; equity: number }[] = [];
  const trader = new Trader(
    { strategies, paper, otherMarkets },
    {
      signal: (signal) => signals.push(signal),
      fill: (fill) => fills.push(fill),
      account: (report) => report.isClose && equity.push({ time: report.time, equity: report.equity }),
      notice(notice) {
        if (notice.level === "error") throw new UserError(`${notice.message}.`);
        notices.push(notice);
      },
    },
  );
  await runOneInstrument(source, {}, (pipeline) => pipeline.observe(trader));
  return { signals, fills, equity, notices };
}

export async function check(
  { paths, options }: Given,
  definition: StrategyDefinition,
  chosen: Options,
): Promise<CheckJson> {
  const [strategies, paper] = [[specOf(definition, chosen)], paperOf(chosen)];
  const choice = await chooseOneMarket(paths, options, strategies);
  const judgement = await judgeSpecs({ choice, options, paper, market: {}, combine: null }, strategies);
  if (judgement === null)
    throw new UserError("The source holds several instruments. Choose one with its instrument option.");
  return checkJson(judgement.report);
}
