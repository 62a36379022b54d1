import { contentsOf } from "../core/instrument.ts";
import { UserError } from "../core/user-error.ts";
import type { Interval } from "../engine/flow/bar.ts";
import { DASHBOARD_BARS, DashboardFiles } from "../export/dashboard-files.ts";
import { RUN_STRATEGIES } from "../export/tables.ts";
import type { OpenedSource } from "../feeds/files/open-source.ts";
import { printNotice } from "../io/print-notice.ts";
import type * as Host from "./export-table.ts";
import { exportTable, type TableJob, type TableOptions } from "./export-table.ts";
import { chartTimeframe, reportedIndicators, resolveSettings, type Settings } from "./settings.ts";
import { openFiles, readSource, runOneInstrument } from "./sources.ts";
import { indicatorDescription } from "./user-code/load-indicator.ts";
import { isUsersFile } from "./user-code/load-strategy.ts";
import { runJob } from "./user-code/sandbox/run-job.ts";
import { type Sandbox, Stopped } from "./user-code/sandbox/sandbox.ts";

export interface ExportOptions extends TableOptions {
  readonly what: TableJob["kind"] | "sqlite" | "dashboard";
  readonly levels: number;
}

function outOf({ out, what }: ExportOptions): string {
  if (out === undefined)
    throw new UserError(`--what ${what} writes ${what === "sqlite" ? "a file" : "a folder"}. Name it with --out.`);
  return out;
}

/** Users' code is left out unless the table is made from it. */
function tableJob(
  kind: TableJob["kind"],
  paths: readonly string[],
  options: TableOptions,
  settings: Settings,
): TableJob {
  const { market, timeframe, combine, paper } = settings;
  const runsStrategies = RUN_STRATEGIES.includes(kind);
  return {
    kind,
    paths,
    options,
    settings: { market, timeframe, combine, paper },
    strategies: (options.strategy ?? settings.strategies).filter((text) => runsStrategies || !isUsersFile(text)),
    indicators: kind === "indicators" ? reportedIndicators(settings).map(indicatorDescription) : [],
  };
}

async function runTableJob(job: TableJob): Promise<void> {
  if (!job.strategies.some(isUsersFile) && job.indicators.every(({ file }) => file === null)) return exportTable(job);
  try {
    await runJob("export-table.js", (sandbox: Sandbox<typeof Host>) => sandbox.call("exportTable", job));
  } catch (error) {
    throw error instanceof Stopped ? new UserError(`${error.message} The export is not complete.`) : error;
  }
}

async function exportSqlite(source: OpenedSource, options: ExportOptions, settings: Settings): Promise<void> {
  const out = outOf(options);
  const { writeSqliteExport } = await import("../export/sqlite-export.ts");
  const rules = { force: options.force, sources: source.files, ...settings.market };
  const counts = await writeSqliteExport(out, rules, (add) => readSource(source, add));
  const tables = Object.entries(counts).map(([table, rows]) => `${rows} in ${table}`);
  printNotice(`Wrote rows to ${out}: ${tables.join(", ")}.`);
}

async function exportDashboard(source: OpenedSource, options: ExportOptions, settings: Settings): Promise<void> {
  const files = new DashboardFiles(outOf(options), {
    force: options.force,
    sources: source.files,
    levels: options.levels,
  });
  await runOneInstrument(source, settings.market, (pipeline) => {
    const timeframe = chartTimeframe(options, settings, contentsOf(pipeline.instrument).candles);
    const bars: Interval[] = [];
    pipeline.observe({
      timeframes: [timeframe],
      onBars: ([bar]) => bars.push(bar) > DASHBOARD_BARS && bars.shift(),
      onEnd: () =>
        files.write({ bars: [...bars, ...pipeline.openBars(timeframe)], book: pipeline.market.book.trusted }),
    });
  });
  printNotice(`Wrote the dashboard files to ${options.out}.`);
}

export async function exportSource(paths: readonly string[], options: ExportOptions): Promise<void> {
  const settings = await resolveSettings(options);
  const { what } = options;
  if (what === "sqlite") return exportSqlite(await openFiles(paths, options), options, settings);
  if (what === "dashboard") return exportDashboard(await openFiles(paths, options), options, settings);
  return runTableJob(tableJob(what, paths, options, settings));
}
