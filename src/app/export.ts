import { extname } from "node:path";
import { contentsOf } from "../core/instrument.ts";
import { UserError } from "../core/user-error.ts";
import type { Interval } from "../engine/flow/bar.ts";
import type { Pipeline } from "../engine/pipeline.ts";
import { DASHBOARD_BARS, DashboardFiles } from "../export/dashboard-files.ts";
import { TABLE_FORMATS, type TableFormat } from "../export/table-formats.ts";
import { writeTable } from "../export/table-writer.ts";
import { TABLES } from "../export/tables.ts";
import type { OpenedSource } from "../feeds/files/open-source.ts";
import { printNotice } from "../io/print-notice.ts";
import { type ChartOptions, chartTimeframe, reportedIndicators, resolveSettings, type Settings } from "./settings.ts";
import { openFiles, readSource, runOneInstrument, type SourceOptions } from "./sources.ts";
import { type TraderOptions, TraderPlan } from "./trader-plan.ts";

export interface ExportOptions extends SourceOptions, ChartOptions, TraderOptions {
  readonly what: keyof typeof TABLES | "sqlite" | "dashboard";
  readonly out?: string;
  readonly format?: TableFormat;
  readonly force?: boolean;
  readonly levels: number;
}

function formatOf({ format, out = "" }: ExportOptions): TableFormat {
  const ending = extname(out).slice(1).toLowerCase().replace("jsonl", "ndjson");
  return format ?? TABLE_FORMATS.find((known) => known === ending) ?? "csv";
}

function outOf({ out, what }: ExportOptions): string {
  if (out === undefined)
    throw new UserError(`--what ${what} writes ${what === "sqlite" ? "a file" : "a folder"}. Name it with --out.`);
  return out;
}

async function exportTable(
  kind: keyof typeof TABLES,
  source: OpenedSource,
  options: ExportOptions,
  settings: Settings,
): Promise<void> {
  const plan = await new TraderPlan(options, settings).load(printNotice);
  if (kind === "strategy" && plan.texts?.length !== 1) {
    throw new UserError("--what strategy takes exactly one -s, like -s bbrs.");
  }
  const destination = { path: options.out, format: formatOf(options), force: options.force, sources: source.files };
  const rows = await writeTable(destination, (table) => {
    const setUp = (pipeline: Pipeline): void => {
      if (pipeline.instrument.simulated) table.markAsSimulated();
      const contents = contentsOf(pipeline.instrument);
      const timeframe = chartTimeframe(options, settings, contents.candles);
      const [indicators, trader] = [reportedIndicators(settings), plan.setupFor(contents)];
      const context = { table, contents, timeframe, indicators, trader, warn: printNotice };
      for (const observer of TABLES[kind].observers(context)) pipeline.observe(observer);
    };
    return runOneInstrument(source, settings.market, setUp, () => table.flush());
  });
  if (rows === 0 && TABLES[kind].needs) printNotice(`There are no rows: --what ${kind} needs ${TABLES[kind].needs}.`);
  else if (options.out !== undefined) printNotice(`Wrote ${rows} rows to ${options.out}.`);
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
  const source = await openFiles(paths, options);
  if (options.what === "sqlite") return exportSqlite(source, options, settings);
  if (options.what === "dashboard") return exportDashboard(source, options, settings);
  return exportTable(options.what, source, options, settings);
}
