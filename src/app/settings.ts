import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { DEFAULT_CHART } from "../config/built-in-charts.ts";
import { type Chart, indicatorsOf } from "../config/chart.ts";
import { addIndicator } from "../config/edit-chart.ts";
import { importChart } from "../config/import-chart.ts";
import { heightWantedBy, type Library, styled } from "../config/library.ts";
import { mapFiles } from "../config/named-files.ts";
import type { Configuration, SavedScreen } from "../config/schema.ts";
import { formatDuration, MINUTE, parseDuration, parseTimeframe } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import type { MarketOptions } from "../engine/flow/market.ts";
import { type Catalogue, parseIndicator } from "../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { PaperSetup } from "../engine/paper/paper-account.ts";
import { printNotice } from "../io/print-notice.ts";
import { type KeyChoices, keyChoices } from "../tui/keys/keymap.ts";
import { userLibrary, usualConfigFile } from "./config/config-folder.ts";
import { type FoundConfiguration, findConfiguration } from "./config/find-configuration.ts";
import type { Warn } from "./config/read-text.ts";
import { DEFAULT_NAME, workspaceFolder } from "./config/workspaces.ts";
import { withIndicatorFile } from "./user-code/describe-indicator.ts";

export interface ChartOptions extends MarketOptions {
  readonly timeframe?: number;
  readonly indicator?: readonly string[];
  readonly config?: string;
}

/** The options laid over the configuration. */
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
  /** An empty list then means none, and not those that suit the source. */
  readonly hasChosenStrategies?: boolean;
  readonly combine: string | null;
  readonly alerts: readonly string[];
  readonly paper: Partial<PaperSetup>;
  readonly screen: SavedScreen | null;
  readonly keys: KeyChoices;
  /** The name of the workspace that was read, if one was. */
  readonly workspace: string | null;
  /** The file that was read, or else the usual one. */
  readonly savePath: string;
}

async function chosenConfiguration(
  flag: string | undefined,
  known: Library,
  warn: Warn,
): Promise<FoundConfiguration | null> {
  const chosen = flag ?? (existsSync(usualConfigFile()) ? usualConfigFile() : DEFAULT_NAME);
  return chosen === DEFAULT_NAME ? null : findConfiguration(chosen, known, warn);
}

/** Keys are a habit of the hands, so those of `config.json` hold in every workspace that has none of its own. */
async function keysOf(file: Partial<Configuration>, isWorkspace: boolean, known: Library): Promise<KeyChoices> {
  const usual = isWorkspace && !file.keys ? await chosenConfiguration(undefined, known, () => {}) : null;
  return keyChoices(file.keys ?? usual?.configuration.keys ?? {});
}

function withoutGaps<Values extends object>(values: Values): { [Key in keyof Values]?: NonNullable<Values[Key]> } {
  return Object.fromEntries(
    Object.entries(values).filter(([, value]) => value !== undefined && value !== null),
  ) as object;
}

function paperOf({ paper }: Partial<Configuration>): Partial<PaperSetup> {
  const {
    cash,
    fee_bps: feeBps,
    maker_fee_bps: makerFeeBps,
    slippage_bps: slippageBps,
    leverage,
    short,
    latency,
  } = paper ?? {};
  return withoutGaps({
    cash,
    feeBps,
    makerFeeBps,
    slippageBps,
    leverage,
    short,
    latency: latency ? parseDuration(latency) : null,
  });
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
export async function resolveSettings(options: ChartOptions, warn: Warn = printNotice): Promise<Settings> {
  const known = await userLibrary(warn);
  const found = await chosenConfiguration(options.config, known, warn);
  const library = found?.library ?? known;
  const file: Partial<Configuration> = found?.configuration ?? {};
  const savePath = found?.path ?? usualConfigFile();
  const workspace = dirname(savePath) === workspaceFolder() ? basename(savePath, ".json") : null;

  let { catalogue } = library;
  for (const text of options.indicator ?? []) catalogue = await withIndicatorFile(text, catalogue);
  const indicators = (options.indicator ?? []).map((text) => parseIndicator(text, catalogue));

  return {
    chart: chartOf(found, indicators, library),
    indicators,
    catalogue,
    timeframe: options.timeframe ?? (file.timeframes ? parseTimeframe(file.timeframes[0]) : null),
    market: withoutGaps({
      obiDepth: options.obiDepth ?? (file.obi_depth === "all" ? Infinity : file.obi_depth),
      cvdReset: options.cvdReset ?? file.cvd_reset,
      notional: options.notional,
      wallSize: options.wallSize,
    }),
    markets: file.markets ?? [],
    strategies: mapFiles(file, (path) => resolve(dirname(savePath), path)).strategies ?? [],
    hasChosenStrategies: Boolean(file.strategies),
    combine: file.combine ?? null,
    alerts: file.alerts ?? [],
    paper: paperOf(file),
    screen: file.screen ?? null,
    keys: await keysOf(file, workspace !== null, known),
    workspace,
    savePath,
  };
}

/** The timeframe for a source whose own candles, if it has any, are of length `candles`. */
export function chartTimeframe(
  options: ChartOptions,
  { timeframe }: Pick<Settings, "timeframe">,
  candles: number | null,
): number {
  if (candles === null) return timeframe ?? MINUTE;
  if (timeframe !== null && timeframe % candles === 0) return timeframe;
  // A configuration is for every source, so its timeframe gives way. The flag is for this one.
  if (options.timeframe === undefined) return candles;
  const [wanted, held] = [options.timeframe, candles].map(formatDuration);
  throw new UserError(
    `${wanted} bars cannot be made from this source's ${held} candles. Use -t ${held} or a multiple.`,
  );
}

/** Those of `-i`, or else the chart's. */
export function reportedIndicators({ indicators, chart }: Settings): readonly IndicatorSpec[] {
  return indicators.length > 0 ? indicators : indicatorsOf(chart).map(({ spec }) => spec);
}
