import { Command, InvalidArgumentError, Option } from "commander";
import type { CheckOptions } from "../../app/check/check.ts";
import { BUILT_IN_STRATEGIES } from "../../engine/strategies/catalogue.ts";
import { RANKS } from "../../research/check/sweep-grid.ts";
import { addChartOptions, addSourceOptions, addTraderOptions, repeatable } from "../options.ts";

const VERDICT_FAILED = 1;

const STRATEGIES = [...BUILT_IN_STRATEGIES].map(
  ([name, { parameters, description }]) =>
    `  ${name.padEnd(17)}${String(parameters.timeframe.default).padEnd(5)}${description}`,
);

const EPILOGUE = `
Strategies, with their own timeframes:
${STRATEGIES.join("\n")}

The exit status is 1 if any verdict fails, except in a sweep.

Examples:
  tapedeck check candles.csv -s meta-trend
  tapedeck check day.tape -s orderflow --fee 2 --short
  tapedeck check candles.csv -s ./mine.ts:period=9 --json
  tapedeck check candles.csv -s bbrs --sweep timeframe=5m,15m --sweep bbPeriod=10..40:10
  tapedeck check btc.csv eth.csv -s ./mine.ts --sweep period=10..200:10 --rank sharpe --walk-forward 4`;

function parseFolds(text: string): number {
  if (/^[1-9]\d?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 1 to 99.");
}

export const command: Command = new Command("check")
  .description("judge a strategy on recorded data: is it sane?")
  .argument("[source...]", "files or folders; several instruments are a basket");

addTraderOptions(command)
  .option(
    "--sweep <key=a,b,c>",
    "try each value, or a range like 5..30:5; rank on the first 70% of the time and show the rest (repeatable)",
    repeatable,
  )
  .addOption(new Option("--rank <figure>", "what a sweep is ranked by (default: return)").choices(RANKS))
  .option(
    "--walk-forward <folds>",
    "also trade each of so many parts with the variant that was best before it",
    parseFolds,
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
