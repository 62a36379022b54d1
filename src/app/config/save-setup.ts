import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Chart, indicatorsOf } from "../../config/chart.ts";
import { BLANK_CONFIGURATION, exportChart } from "../../config/export-chart.ts";
import { formatJson, rewriteJson } from "../../config/json-text.ts";
import type { Library } from "../../config/library.ts";
import { filesIn, mapFiles } from "../../config/named-files.ts";
import type { Configuration, SavedScreen } from "../../config/schema.ts";
import { validateConfiguration } from "../../config/validation/validate.ts";
import { formatDuration, parseTimeframe } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { findDefinition } from "../../engine/indicators/catalogue.ts";
import { withIndicatorFile } from "../user-code/describe-indicator.ts";
import { userLibrary } from "./config-folder.ts";
import { InvalidConfigurationError } from "./invalid-configuration.ts";
import {
  parseConfiguration,
  type ReadConfiguration,
  readConfiguration,
  referenceChecker,
} from "./read-configuration.ts";
import { refuse } from "./read-text.ts";
import { pathFrom, withPathsMoved, writeConfiguration } from "./write-configuration.ts";

/** What is on screen. A list that is left out stays as the file has it: a replay has no markets to save. */
export interface Setup {
  readonly chart: Chart;
  readonly timeframe: number;
  readonly screen?: SavedScreen | null;
  readonly strategies?: readonly string[];
  readonly alerts?: readonly string[];
  readonly markets?: readonly string[];
}

async function readBase(path: string, known: Library): Promise<ReadConfiguration> {
  if (!existsSync(path)) return { configuration: BLANK_CONFIGURATION, library: known, path, text: "", warnings: 0 };
  try {
    return await readConfiguration(path, known, refuse);
  } catch (error) {
    if (!(error instanceof InvalidConfigurationError)) throw error;
    throw new UserError(`Not saved: ${path} has errors, and is left as it is. See: tapedeck config validate ${path}`);
  }
}

async function withFilesOf(chart: Chart, library: Library): Promise<Library> {
  let { catalogue } = library;
  for (const { spec } of indicatorsOf(chart)) {
    if (!findDefinition(spec.type, catalogue)) catalogue = await withIndicatorFile(spec.type, catalogue);
  }
  return { ...library, catalogue };
}

/** The chart opens in the first. */
function withFirst(timeframe: number, listed: readonly string[]): string[] {
  const isIt = (text: string): boolean => parseTimeframe(text) === timeframe;
  return [listed.find(isIt) ?? formatDuration(timeframe), ...listed.filter((text) => !isIt(text))];
}

async function configurationOf(
  setup: Setup,
  path: string,
  { configuration: base, library, text }: ReadConfiguration,
): Promise<Configuration> {
  // A file that the configuration names already keeps its spelling. Any other path was typed in the working folder.
  const named = filesIn(base);
  const written = (file: string): string =>
    named.find((known) => resolve(dirname(path), known) === resolve(file)) ?? pathFrom(path, file);
  const charted = exportChart(setup.chart, base, await withFilesOf(setup.chart, library));
  const lists = (["strategies", "alerts", "markets"] as const).flatMap((key) => {
    const texts = setup[key];
    // Without the key, strategies are chosen to suit the source.
    return texts && (texts.length > 0 || base[key] || key === "strategies") ? [[key, texts]] : [];
  });
  return {
    ...mapFiles(charted, (file) => (named.includes(file) ? file : written(file))),
    ...mapFiles(Object.fromEntries(lists), written),
    ...(setup.screen && { screen: setup.screen }),
    timeframes: withFirst(setup.timeframe, text === "" ? [] : base.timeframes),
  };
}

/** A new workspace starts from the file that is in use, so that it has its presets and paper account. */
async function newWorkspace(path: string, origin: string, known: Library): Promise<ReadConfiguration> {
  const { keys: _, ...configuration } = withPathsMoved((await readBase(origin, known)).configuration, origin, path);
  return { ...(await parseConfiguration(formatJson(configuration), path, known)), text: "" };
}

/** Writes the set-up over a file as that is now, leaving its other keys and their layout alone. Returns the path. */
export async function saveSetup(
  { savePath }: { readonly savePath: string },
  setup: Setup,
  path = savePath,
): Promise<string> {
  const known = await userLibrary(() => {});
  const base = await (path === savePath || existsSync(path)
    ? readBase(path, known)
    : newWorkspace(path, savePath, known));
  const configuration = await configurationOf(setup, path, base);
  const text = base.text === "" ? formatJson(configuration) : rewriteJson(base.text, configuration);
  // A file that would stop the next start is worse than none.
  const { findings } = await validateConfiguration(text, referenceChecker(dirname(path), known));
  const fault = findings.find(({ level }) => level === "error");
  if (fault) throw new UserError(`Not saved, since it could not be opened again. ${fault.message}`);
  writeConfiguration(path, text, { force: true });
  return path;
}
