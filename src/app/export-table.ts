// One table of `export`, from the source to the output. Where it takes a user's code, this is a sandbox's host.
import { contentsOf, LIVE_CONTENTS } from "../core/instrument.ts";
import { UserError } from "../core/user-error.ts";
import { BUILT_IN_INDICATORS } from "../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { Pipeline } from "../engine/pipeline.ts";
import type { TableFormat } from "../export/table-formats.ts";
import { writeTable } from "../export/table-writer.ts";
import { RUN_STRATEGIES, TABLES } from "../export/tables.ts";
import { printNotice } from "../io/print-notice.ts";
import { type ChartOptions, chartTimeframe, type Settings } from "./settings.ts";
import { chooseOneMarket, openMarket } from "./source-markets.ts";
import { runOneInstrument, type SourceOptions } from "./sources.ts";
import { type TraderOptions, TraderPlan } from "./trader-plan.ts";
import { type IndicatorDescription, loadIndicator } from "./user-code/load-indicator.ts";
import { loadStrategy } from "./user-code/load-strategy.ts";

export interface TableOptions extends SourceOptions, ChartOptions, TraderOptions {
  readonly out?: string;
  readonly format?: TableFormat;
  readonly force?: boolean;
}

export interface TableJob {
  readonly kind: keyof typeof TABLES;
  readonly paths: readonly string[];
  readonly options: TableOptions;
  readonly settings: Pick<Settings, "market" | "timeframe" | "combine" | "paper">;
  readonly strategies: readonly string[];
  readonly indicators: readonly IndicatorDescription[];
}

export async function exportTable({ kind, paths, options, settings, ...job }: TableJob): Promise<void> {
  const plan = new TraderPlan(
    { ...options, strategy: job.strategies, alert: [] },
    { ...settings, strategies: [], alerts: [], catalogue: BUILT_IN_INDICATORS },
    loadStrategy,
  );
  await plan.load(printNotice);
  if (kind === "strategy" && plan.texts?.length !== 1) {
    throw new UserError("--what strategy takes exactly one -s, like -s bbrs.");
  }
  const strategies =
    plan.texts === null || !RUN_STRATEGIES.includes(kind) ? [] : plan.setupFor(LIVE_CONTENTS).strategies;
  const choice = await chooseOneMarket(paths, options, strategies);
  const { source, otherMarkets } = await openMarket(choice, options, settings.market, strategies);
  const indicators: IndicatorSpec[] = [];
  for (const described of job.indicators) indicators.push(await loadIndicator(described));

  const destination = { path: options.out, format: options.format, force: options.force, sources: source.files };
  const rows = await writeTable(destination, (table) => {
    const setUp = (pipeline: Pipeline): void => {
      if (pipeline.instrument.simulated) table.markAsSimulated();
      const contents = contentsOf(pipeline.instrument);
      const timeframe = chartTimeframe(options, settings, contents.candles);
      const { instrument } = pipeline;
      const context = {
        table,
        instrument,
        contents,
        timeframe,
        indicators,
        trader: { ...plan.setupFor(contents), otherMarkets },
        warn: printNotice,
      };
      for (const observer of TABLES[kind].observers(context)) pipeline.observe(observer);
    };
    return runOneInstrument(source, settings.market, setUp, () => table.flush());
  });
  if (rows === 0 && TABLES[kind].needs) printNotice(`There are no rows: --what ${kind} needs ${TABLES[kind].needs}.`);
  else if (options.out !== undefined) printNotice(`Wrote ${rows} rows to ${options.out}.`);
}
