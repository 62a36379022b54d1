// What a program calls to do without the command line. Readers and reports are loaded only when they are used, because
// every user's strategy imports this package.
import type { PaperOptions } from "./app/paper-options.ts";
import type { MarketEvent } from "./core/events.ts";
import type { ParameterValues } from "./core/parameters.ts";
import type { AccountReport, Fill, Notice, Signal } from "./engine/records.ts";
import type { StrategyDefinition } from "./engine/strategies/strategy.ts";
import type { CheckJson } from "./export/check-json.ts";

/** As the flags of the same names. */
export interface SourceOptions {
  readonly instrument?: string;
  readonly from?: string;
  readonly to?: string;
  readonly columns?: string;
  readonly sourceTz?: string;
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  readonly decimal?: "point" | "comma";
  readonly encoding?: string;
  readonly book?: "snapshots" | "deltas";
  readonly venue?: string;
}

/** Recorded market data. Each loop over it, and each run, reads it afresh. */
export interface Source extends AsyncIterable<MarketEvent> {
  readonly paths: readonly string[];
  readonly options: SourceOptions;
}

export interface RunOptions extends PaperOptions {
  readonly parameters?: ParameterValues;
}

export interface Run {
  readonly signals: readonly Signal[];
  readonly fills: readonly Fill[];
  /** At each candle's close, or on ticks each minute and each fill. */
  readonly equity: readonly Pick<AccountReport, "time" | "equity">[];
  /** Its restarts after gaps, and the errors that it recovered from. */
  readonly notices: readonly Notice[];
}

/** What `config validate --json` prints. */
export interface ConfigurationReport {
  readonly is_valid: boolean;
  readonly errors: readonly ConfigurationFinding[];
  readonly warnings: readonly ConfigurationFinding[];
  readonly info: readonly ConfigurationFinding[];
}

interface ConfigurationFinding {
  readonly rule: string;
  readonly message: string;
  readonly suggestion: string;
  readonly field_path: string;
  readonly line: number;
  readonly column: number;
}

const calls = () => import("./app/library-calls.ts");

/** Files or folders of any kind that the commands read. What cannot be read throws when it is first used. */
export function openSource(paths: string | readonly string[], options: SourceOptions = {}): Source {
  const list = [paths].flat();
  return {
    paths: list,
    options,
    async *[Symbol.asyncIterator]() {
      for await (const batch of await (await calls()).batchesOf(list, options)) yield* batch;
    },
  };
}

/** Runs a strategy and its paper account over one instrument, on this thread. */
export async function runStrategy(
  source: Source,
  strategy: StrategyDefinition,
  options: RunOptions = {},
): Promise<Run> {
  return (await calls()).run(source, strategy, options);
}

/** Judges a strategy on one instrument, on this thread. The report is the one that `check --json` prints. */
export async function checkStrategy(
  source: Source,
  strategy: StrategyDefinition,
  options: RunOptions = {},
): Promise<CheckJson> {
  return (await calls()).check(source, strategy, options);
}

/** A configuration, as JSON text or as an object. Paths in it start from `folder`. */
export async function validateConfiguration(
  configuration: string | object,
  folder = ".",
): Promise<ConfigurationReport> {
  const text = typeof configuration === "string" ? configuration : JSON.stringify(configuration, null, 2);
  const { validateText } = await import("./app/config/validate-text.ts");
  return (await validateText(text, folder)) as ConfigurationReport;
}
