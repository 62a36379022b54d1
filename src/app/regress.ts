import { meansInstrument } from "../core/instrument-name.ts";
import { suggestName } from "../core/nearest.ts";
import { isoTime, parseMoment, resolveMoment } from "../core/time.ts";
import { UserError } from "../core/user-error.ts";
import type { MarketOptions } from "../engine/flow/market.ts";
import { Pipelines } from "../engine/pipeline.ts";
import { rangeOf } from "../feeds/files/file-source.ts";
import { printNotice } from "../io/print-notice.ts";
import { terminalColors } from "../render/draw/terminal-colors.ts";
import { createTheme } from "../render/draw/theme.ts";
import { plotPage } from "../render/reports/regress/plot-page.ts";
import { horizonsPage, summaryPage } from "../render/reports/regress/summary-page.ts";
import { BarCollector } from "../research/regress/data/bar-collector.ts";
import type { BarColumns } from "../research/regress/data/bar-columns.ts";
import { type Binning, type BinRule, parseAggregates, parseBlockName } from "../research/regress/data/binning.ts";
import type { Selection } from "../research/regress/data/sample.ts";
import { parseFormula } from "../research/regress/formula/parse-formula.ts";
import { atHorizon, reportHorizons } from "../research/regress/horizons.ts";
import { PlotData } from "../research/regress/plot-data.ts";
import type { PlotKind, ResidualKind } from "../research/regress/plot-kinds.ts";
import { RESIDUAL_KINDS } from "../research/regress/plot-kinds.ts";
import { reportOf } from "../research/regress/report.ts";
import { runStudy } from "../research/regress/study.ts";
import { openFiles, readSource, type SourceOptions } from "./sources.ts";

const NARROWEST = 40;

export interface RegressOptions extends SourceOptions, MarketOptions {
  readonly timeframe?: number;
  readonly axis: "flatten" | "instrument" | "time";
  readonly select?: string;
  readonly intercept: boolean;
  readonly hac?: number;
  readonly horizons?: readonly number[];
  readonly bins?: number;
  readonly binBlock?: string;
  readonly binBy?: BinRule;
  readonly aggregate?: readonly string[];
  readonly plot?: readonly PlotKind[];
  readonly residuals?: readonly ResidualKind[];
  readonly ascii?: boolean;
  readonly json?: boolean;
}

/** A flag that would be silently ignored is a mistake. */
function refuseStrayOptions(options: RegressOptions): void {
  const { axis, select, bins, binBlock, binBy, aggregate, plot, residuals, horizons } = options;
  if (horizons && plot) throw new UserError("--plot draws one fit, so it cannot go with --horizons.");
  if (axis !== "flatten" && select === undefined) {
    throw new UserError(`--axis ${axis} needs --select, like --select ${axis === "time" ? "2024-08-08" : "BTC-USDT"}.`);
  }
  if (axis === "flatten" && select !== undefined)
    throw new UserError("--select needs --axis instrument or --axis time.");
  if (bins === undefined && (binBlock ?? binBy ?? aggregate) !== undefined) {
    throw new UserError("--bin-block, --bin-by and --aggregate need --bins, like --bins 20.");
  }
  if (residuals && !plot?.includes("diagnostics")) throw new UserError("--residuals needs --plot diagnostics.");
}

function binningOf(options: RegressOptions, blockCount: number): Binning | null {
  const { bins: count, binBlock = "b0", binBy: by = "observations", aggregate = [] } = options;
  if (count === undefined) return null;
  return { count, by, block: parseBlockName(binBlock, blockCount), aggregates: parseAggregates(aggregate, blockCount) };
}

function instrumentMeant(typed: string, names: readonly string[]): string {
  const matches = [
    names.filter((name) => name === typed),
    names.filter((name) => meansInstrument(typed, name)),
    names.filter((name) => name.toLowerCase().includes(typed.toLowerCase())),
  ].find(({ length }) => length > 0);
  if (!matches) throw new UserError(`The sources have no instrument "${typed}". ${suggestName(typed, names)}`);
  if (matches.length > 1) throw new UserError(`"${typed}" could mean ${matches.join(" or ")}. Select one of them.`);
  return matches[0];
}

/**
 * Reads the times at once, so that a wrong one is refused before any file is read. The rest waits for the bars: a time
 * of day and an instrument's name mean something only among them.
 */
function selectionOf(options: RegressOptions): (tables: readonly BarColumns[]) => Selection {
  const { axis, select = "" } = options;
  const [from, to] = [options.from, options.to].map((text) => (text === undefined ? undefined : parseMoment(text)));
  const moment = axis === "time" ? parseMoment(select) : null;

  return (tables) => {
    const start = Math.min(...tables.map(({ starts }) => starts[0]));
    const range = rangeOf({ from, to }, start);
    const names = tables.map(({ instrument }) => instrument);
    if (moment === null) return { ...range, instrument: axis === "instrument" ? instrumentMeant(select, names) : null };

    const time = resolveMoment(moment, start);
    const holding = { from: Math.max(range.from, time - tables[0].timeframe + 1), to: Math.min(range.to, time + 1) };
    if (!tables.some(({ starts }) => starts.some((bar) => bar >= holding.from && bar < holding.to))) {
      throw new UserError(`No bar holds ${isoTime(time)}. Run tapedeck info to see what time the sources cover.`);
    }
    return { ...holding, instrument: null };
  };
}

export async function runRegress(text: string, paths: readonly string[], options: RegressOptions): Promise<void> {
  const formula = parseFormula(text);
  refuseStrayOptions(options);
  // A response that cannot be stretched is refused before any file is read.
  for (const horizon of options.horizons ?? []) atHorizon(formula, horizon);
  const binning = binningOf(options, formula.blocks.length);
  const select = selectionOf(options);

  // Windows and shifts reach past the range, so everything is read, and the range is cut from the rows.
  const source = await openFiles(paths, { ...options, from: undefined, to: undefined }, { extras: true });
  const collector = new BarCollector(formula, options.timeframe ?? null);
  const pipelines = new Pipelines(source.instruments, options, (instrument) => [collector.observerOf(instrument)]);
  await readSource(source, (events) => pipelines.apply(events));
  const tables = collector.tables();
  const barless = [...source.instruments.keys()].filter(
    (name) => !tables.some(({ instrument }) => instrument === name),
  );
  if (barless.length > 0) printNotice(`left out for having no closed bar: ${barless.join(", ")}`);

  const chosen = { ...select(tables), intercept: options.intercept, binning, lags: options.hac ?? null };
  const simulated = [...source.instruments.values()].some(({ simulated }) => simulated);

  // Beside JSON, what is meant for people goes to standard error.
  const output = options.json ? process.stderr : process.stdout;
  const theme = createTheme({ ...terminalColors(output, process.env), ascii: options.ascii });
  const size = { width: Math.max(NARROWEST, output.columns || 100), height: output.rows || 24 };
  if (options.horizons) {
    const reports = reportHorizons(formula, options.horizons, tables, chosen, simulated);
    process.stdout.write(
      `${options.json ? JSON.stringify(reports, null, 2) : horizonsPage(reports, theme, size.width)}\n`,
    );
    if (options.json) for (const warning of new Set(reports.flatMap(({ warnings }) => warnings))) printNotice(warning);
    return;
  }

  const study = runStudy(formula, tables, chosen);
  const report = reportOf(study, simulated);
  process.stdout.write(`${options.json ? JSON.stringify(report, null, 2) : summaryPage(report, theme, size.width)}\n`);
  if (options.json) for (const warning of report.warnings) printNotice(warning);

  if (!options.plot) return;
  const data = new PlotData(study);
  for (const kind of options.plot)
    output.write(`\n${plotPage(kind, data, options.residuals ?? RESIDUAL_KINDS, theme, size)}\n`);
}
