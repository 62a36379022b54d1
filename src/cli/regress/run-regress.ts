import { printNotice } from "../../io/print-notice.ts";
import { terminalColors } from "../../render/draw/terminal-colors.ts";
import { createTheme } from "../../render/draw/theme.ts";
import { plotPage } from "../../render/reports/regress/plot-page.ts";
import { summaryPage } from "../../render/reports/regress/summary-page.ts";
import { BarCollector } from "../../research/regress/data/bar-collector.ts";
import { parseFormula } from "../../research/regress/formula/parse-formula.ts";
import { PlotData } from "../../research/regress/plot-data.ts";
import { RESIDUAL_KINDS } from "../../research/regress/plot-kinds.ts";
import { reportOf } from "../../research/regress/report.ts";
import { runStudy } from "../../research/regress/study.ts";
import { openSourceFromFlags } from "../options/source-options.ts";
import { readSource } from "../read-source.ts";
import { binningOf, type RegressFlags, refuseStrayFlags } from "./flags.ts";
import { selectionOf } from "./selection.ts";

const NARROWEST = 40;

export async function runRegress(text: string, paths: readonly string[], flags: RegressFlags): Promise<void> {
  const formula = parseFormula(text);
  refuseStrayFlags(flags);
  const binning = binningOf(flags, formula.blocks.length);
  const select = selectionOf(flags);

  // Windows and shifts reach past the range, so everything is read, and the range is cut from the rows.
  const source = await openSourceFromFlags(paths, { ...flags, from: undefined, to: undefined }, { extras: true });
  const collector = new BarCollector(formula, flags.timeframe ?? null, flags);
  await readSource(source, (events) => collector.add(events));
  const tables = collector.tables();
  const barless = [...source.instruments.keys()].filter(
    (name) => !tables.some(({ instrument }) => instrument === name),
  );
  if (barless.length > 0) printNotice(`left out for having no closed bar: ${barless.join(", ")}`);

  const study = runStudy(formula, tables, {
    ...select(tables),
    intercept: flags.intercept,
    binning,
    lags: flags.hac ?? null,
  });
  const report = reportOf(
    study,
    [...source.instruments.values()].some(({ simulated }) => simulated),
  );

  // Beside JSON, what is meant for people goes to standard error.
  const output = flags.json ? process.stderr : process.stdout;
  const theme = createTheme({ ...terminalColors(output, process.env), ascii: flags.ascii });
  const size = { width: Math.max(NARROWEST, output.columns || 100), height: output.rows || 24 };
  process.stdout.write(`${flags.json ? JSON.stringify(report, null, 2) : summaryPage(report, theme, size.width)}\n`);
  if (flags.json) for (const warning of report.warnings) printNotice(warning);

  if (!flags.plot) return;
  const data = new PlotData(study);
  for (const kind of flags.plot)
    output.write(`\n${plotPage(kind, data, flags.residuals ?? RESIDUAL_KINDS, theme, size)}\n`);
}
