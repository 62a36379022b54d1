import { Command, Option } from "commander";
import type { CheckOptions } from "../../app/check/check.ts";
import { BUILT_IN_STRATEGIES } from "../../engine/strategies/catalogue.ts";
import { addChartOptions, addSourceOptions, addTraderOptions, repeatable } from "../options.ts";

const VERDICT_FAILED = 1;

const STRATEGIES = [...BUILT_IN_STRATEGIES].map(
  ([name, { parameters, description }]) =>
    `  ${name.padEnd(17)}${String(parameters.timeframe.default).padEnd(5)}${description}`,
);

const EPILOGUE = `
Strategies, with their own timeframes:
${STRATEGIES.join("\n")}

The exit status is 1 if any verdict fails.

Examples:
  tapedeck check candles.csv -s meta-trend
  tapedeck check day.tape -s orderflow --fee 2 --short
  tapedeck check candles.csv -s ./mine.ts:period=9 --json
  tapedeck check candles.csv -s bbrs --sweep timeframe=5m,15m --sweep bbPeriod=10,20,40`;

export const command: Command = new Command("check")
  .description("judge a strategy on recorded data: is it sane?")
  .argument("[source...]", "files or folders of one instrument");

addTraderOptions(command)
  .option(
    "--sweep <key=a,b,c>",
    "try each value, rank on the first 70% of the time and show the rest (repeatable)",
    repeatable,
  )
  .option("--json", "print the report as JSON")
  .addOption(new Option("--signals", "list every signal in the JSON too").implies({ json: true }).conflicts("sweep"))
  .option("--ascii", "draw with ASCII alone");

addSourceOptions(addChartOptions(command))
  .addHelpText("after", EPILOGUE)
  .action(async (paths: string[], flags: CheckOptions) => {
    const { runCheck } = await import("../../app/check/check.ts");
    if (!(await runCheck(paths, flags))) process.exitCode = VERDICT_FAILED;
  });

// There is no chart here. They are still read, so that a replay's command line can be reused as it is.
for (const option of command.options) if (option.short === "-t" || option.short === "-i") option.hideHelp();
