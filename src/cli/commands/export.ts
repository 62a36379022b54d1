import { extname } from "node:path";
import { Command, Option } from "commander";
import { TraderPlan, traitsOf } from "../../app/trader-plan.ts";
import { UserError } from "../../core/user-error.ts";
import { Market } from "../../engine/flow/market.ts";
import { exportCandles, exportIndicators } from "../../export/bar-tables.ts";
import { DashboardFiles } from "../../export/dashboard-files.ts";
import { exportBook, exportMetrics, exportTrades } from "../../export/event-tables.ts";
import type { Exporter } from "../../export/exporter.ts";
import { TABLE_FORMATS, type TableFormat } from "../../export/table-formats.ts";
import { writeTable } from "../../export/table-writer.ts";
import { exportSignals, exportStrategy } from "../../export/trader-tables.ts";
import type { OpenedSource } from "../../feeds/files/open-source.ts";
import { printNotice } from "../../io/print-notice.ts";
import { chartTimeframe } from "../chart-timeframe.ts";
import { readOneInstrument } from "../one-instrument.ts";
import { addChartOptions, type ChartFlags, resolveSettings, type Settings } from "../options/config-options.ts";
import { levelsOption } from "../options/levels-option.ts";
import { addSourceOptions, openSourceFromFlags, type SourceFlags } from "../options/source-options.ts";
import { addTraderOptions, type TraderFlags } from "../options/trader-options.ts";
import { readSource } from "../read-source.ts";
import { RecentBars } from "../recent-bars.ts";

const TABLES = {
  candles: { exporter: exportCandles, needs: "trades or candles" },
  indicators: { exporter: exportIndicators, needs: "a closed bar" },
  signals: { exporter: exportSignals, needs: null },
  strategy: { exporter: exportStrategy, needs: "a closed bar" },
  trades: { exporter: exportTrades, needs: "trades" },
  metrics: { exporter: exportMetrics, needs: "an order book" },
  book: { exporter: exportBook, needs: "an order book" },
};

interface ExportFlags extends SourceFlags, ChartFlags, TraderFlags {
  readonly what: keyof typeof TABLES | "sqlite" | "dashboard";
  readonly out?: string;
  readonly format?: TableFormat;
  readonly force?: boolean;
  readonly levels: number;
}

function formatOf({ format, out = "" }: ExportFlags): TableFormat {
  const ending = extname(out).slice(1).toLowerCase().replace("jsonl", "ndjson");
  return format ?? TABLE_FORMATS.find((known) => known === ending) ?? "csv";
}

function outOf({ out, what }: ExportFlags): string {
  if (out === undefined)
    throw new UserError(`--what ${what} writes ${what === "sqlite" ? "a file" : "a folder"}. Name it with --out.`);
  return out;
}

async function exportTable(
  kind: keyof typeof TABLES,
  source: OpenedSource,
  flags: ExportFlags,
  settings: Settings,
): Promise<void> {
  const plan = await new TraderPlan(flags, settings).load(printNotice);
  const destination = { path: flags.out, format: formatOf(flags), force: flags.force, sources: source.files };
  const rows = await writeTable(destination, async (table) => {
    let exporter: Exporter | undefined;
    let isRead = true;
    await readOneInstrument(source, async (batch) => {
      if (!exporter) {
        if (source.instruments.get(batch[0].instrument)?.simulated) table.markAsSimulated();
        const traits = traitsOf(batch);
        const timeframe = chartTimeframe(flags, settings, traits.candles);
        exporter = TABLES[kind].exporter({ table, settings, plan, traits, timeframe });
      }
      for (const event of batch) exporter.take(event);
      isRead = await table.flush();
      return isRead;
    });
    if (isRead) exporter?.finish?.();
  });
  if (rows === 0 && TABLES[kind].needs) printNotice(`There are no rows: --what ${kind} needs ${TABLES[kind].needs}.`);
  else if (flags.out !== undefined) printNotice(`Wrote ${rows} rows to ${flags.out}.`);
}

async function exportSqlite(source: OpenedSource, flags: ExportFlags, settings: Settings): Promise<void> {
  const out = outOf(flags);
  const { writeSqliteExport } = await import("../../export/sqlite-export.ts");
  const options = { force: flags.force, sources: source.files, ...settings.market };
  const counts = await writeSqliteExport(out, options, (add) => readSource(source, (batch) => batch.forEach(add)));
  const tables = Object.entries(counts).map(([table, rows]) => `${rows} in ${table}`);
  printNotice(`Wrote rows to ${out}: ${tables.join(", ")}.`);
}

async function exportDashboard(source: OpenedSource, flags: ExportFlags, settings: Settings): Promise<void> {
  const files = new DashboardFiles(outOf(flags), { force: flags.force, sources: source.files, levels: flags.levels });
  const market = new Market(settings.market);
  let bars: RecentBars | undefined;
  await readOneInstrument(source, (batch) => {
    bars ??= new RecentBars(market, chartTimeframe(flags, settings, traitsOf(batch).candles));
    for (const event of batch) {
      market.apply(event);
      bars.advance();
    }
  });
  files.write(bars?.dashboard() ?? { bars: [], book: null });
  printNotice(`Wrote the dashboard files to ${flags.out}.`);
}

async function exportSource(paths: string[], flags: ExportFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const source = await openSourceFromFlags(paths, flags);
  if (flags.what === "sqlite") return exportSqlite(source, flags, settings);
  if (flags.what === "dashboard") return exportDashboard(source, flags, settings);
  return exportTable(flags.what, source, flags, settings);
}

export const command = new Command("export")
  .description("write candles, indicators, signals, trades, metrics or the book as a table")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .addOption(
    new Option("--what <kind>", "the table")
      .choices([...Object.keys(TABLES), "sqlite", "dashboard"])
      .makeOptionMandatory(),
  )
  .option("--out <path>", "the file to write (default: standard output)")
  .addOption(new Option("--format <format>", "(default: by the ending of --out, else csv)").choices(TABLE_FORMATS))
  .option("--force", "replace a file that exists")
  .addOption(levelsOption("the dashboard files"))
  .addHelpText(
    "after",
    `
Examples:
  tapedeck export day.tape --what candles -t 5m --out candles.csv
  tapedeck export candles.csv --what indicators -i rsi:14 -i macd:12:26:9
  tapedeck export candles.csv --what signals -s meta-trend --format json
  tapedeck export day.tape --what sqlite --out day.db`,
  )
  .action(exportSource);

for (const addOptions of [addChartOptions, addTraderOptions, addSourceOptions]) addOptions(command);
