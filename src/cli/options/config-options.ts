import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import { userLibrary, usualConfigFile } from "../../app/config/config-folder.ts";
import { DEFAULT_NAME, type FoundConfiguration, findConfiguration } from "../../app/config/find-configuration.ts";
import { withIndicatorFile } from "../../app/user-code/load-indicator.ts";
import { DEFAULT_CHART } from "../../config/built-in-charts.ts";
import type { Chart } from "../../config/chart.ts";
import { addIndicator } from "../../config/edit-chart.ts";
import { importChart } from "../../config/import-chart.ts";
import { heightWantedBy, type Library, styled } from "../../config/library.ts";
import { mapFiles } from "../../config/named-files.ts";
import type { Configuration } from "../../config/schema.ts";
import { parseDuration, parseTimeframe } from "../../core/timeframe.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { type Catalogue, parseIndicator } from "../../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import type { PaperSetup } from "../../engine/paper/paper-setup.ts";
import { printNotice } from "../../io/print-notice.ts";
import { addBarOptions, type BarFlags } from "./bar-options.ts";

export interface ChartFlags extends BarFlags {
  readonly indicator?: readonly string[];
  readonly config?: string;
}

/** The flags laid over the configuration. */
export interface Settings {
  readonly chart: Chart;
  /** Those of `-i` alone, as typed and in order. */
  readonly indicators: readonly IndicatorSpec[];
  /** With the user's own indicators and presets. */
  readonly catalogue: Catalogue;
  /** From `-t`, or else the configuration's first. */
  readonly timeframe: number | null;
  readonly market: MarketOptions;
  /** From here on, the configuration's alone. Paths in `strategies` are absolute. */
  readonly markets: readonly string[];
  readonly strategies: readonly string[];
  readonly combine: string | null;
  readonly alerts: readonly string[];
  readonly paper: Partial<PaperSetup>;
  /** The file that was read, or else the usual one. */
  readonly savePath: string;
}

export function addChartOptions(command: Command): Command {
  return addBarOptions(command)
    .option(
      "-i, --indicator <indicator>",
      "rsi:14, macd:12:26:9, bb_20_20, ema:50:timeframe=1h or ./mine.ts (repeatable)",
      (text: string, earlier: readonly string[] = []) => [...earlier, text],
    )
    .option("--config <name|file>", "scalping, day_trading, swing_trading, default or a JSON file");
}

async function chosenConfiguration(flag: string | undefined, known: Library): Promise<FoundConfiguration | null> {
  const chosen = flag ?? (existsSync(usualConfigFile()) ? usualConfigFile() : DEFAULT_NAME);
  return chosen === DEFAULT_NAME ? null : findConfiguration(chosen, known);
}

function withoutGaps<Values extends object>(values: Values): { [Key in keyof Values]?: NonNullable<Values[Key]> } {
  return Object.fromEntries(
    Object.entries(values).filter(([, value]) => value !== undefined && value !== null),
  ) as object;
}

function paperOf({ paper }: Partial<Configuration>): Partial<PaperSetup> {
  const { cash, fee_bps: feeBps, short, latency } = paper ?? {};
  return withoutGaps({ cash, feeBps, short, latency: latency ? parseDuration(latency) : null });
}

/** `-i` adds to a configured chart, and takes the place of the default one's overlays. */
function chartOf(found: FoundConfiguration | null, added: readonly IndicatorSpec[], library: Library): Chart {
  const unconfigured = added.length === 0 ? DEFAULT_CHART : { ...DEFAULT_CHART, overlays: [] };
  return added.reduce(
    (chart, spec) => addIndicator(chart, styled(spec, library), heightWantedBy(spec.name, library)),
    found ? importChart(found.configuration, found.library) : unconfigured,
  );
}

/** Throws an `InvalidConfigurationError` with the whole report, so call it before anything opens. */
export async function resolveSettings(flags: ChartFlags): Promise<Settings> {
  const known = await userLibrary(printNotice);
  const found = await chosenConfiguration(flags.config, known);
  const library = found?.library ?? known;
  const file: Partial<Configuration> = found?.configuration ?? {};
  const savePath = found?.path ?? usualConfigFile();

  let { catalogue } = library;
  for (const text of flags.indicator ?? []) catalogue = await withIndicatorFile(text, catalogue);
  const indicators = (flags.indicator ?? []).map((text) => parseIndicator(text, catalogue));

  return {
    chart: chartOf(found, indicators, library),
    indicators,
    catalogue,
    timeframe: flags.timeframe ?? (file.timeframes ? parseTimeframe(file.timeframes[0]) : null),
    market: withoutGaps({
      obiDepth: flags.obiDepth ?? (file.obi_depth === "all" ? Infinity : file.obi_depth),
      cvdReset: flags.cvdReset ?? file.cvd_reset,
    }),
    markets: file.markets ?? [],
    strategies: mapFiles(file, (path) => resolve(dirname(savePath), path)).strategies ?? [],
    combine: file.combine ?? null,
    alerts: file.alerts ?? [],
    paper: paperOf(file),
    savePath,
  };
}
