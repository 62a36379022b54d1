import { DEFAULT_CHART } from "../../config/default-chart.ts";
import { BLANK_CONFIGURATION, exportChart } from "../../config/export-chart.ts";
import { formatJson } from "../../config/json-text.ts";
import { printNotice } from "../../io/print-notice.ts";
import { userLibrary } from "./config-folder.ts";
import { DEFAULT_NAME, type FoundConfiguration, findConfiguration } from "./find-configuration.ts";
import { moved } from "./move-paths.ts";
import { writeConfiguration } from "./write-configuration.ts";

async function find(nameOrPath: string): Promise<FoundConfiguration> {
  const library = await userLibrary(printNotice);
  if (nameOrPath !== DEFAULT_NAME) return findConfiguration(nameOrPath, library);
  const blank = { ...BLANK_CONFIGURATION, main_chart_height: DEFAULT_CHART.mainHeight };
  return { configuration: exportChart(DEFAULT_CHART, blank, library), library, path: null };
}

/** `config init`, `export` and `import`: a built-in chart or a valid file, to a file or to standard output. */
export async function copyConfiguration(nameOrPath: string, out: string | undefined, force = false): Promise<void> {
  const { configuration, path } = await find(nameOrPath);
  if (out === undefined) {
    process.stdout.write(formatJson(configuration));
    return;
  }
  const copy = path === null ? configuration : moved(configuration, path, out);
  writeConfiguration(out, formatJson(copy), { force, sources: path === null ? [] : [path] });
  printNotice(`Wrote ${out}.`);
}
