import { Command, InvalidArgumentError, Option } from "commander";
import type { RegressOptions } from "../../app/regress.ts";
import { suggestName } from "../../core/nearest.ts";
import { MAX_PERIOD } from "../../core/parameters.ts";
import { FIELD_NAMES } from "../../research/regress/data/bar-columns.ts";
import { BIN_RULES } from "../../research/regress/data/binning.ts";
import { FUNCTION_GROUPS, usageOf } from "../../research/regress/functions/catalogue.ts";
import { PLOT_KINDS, RESIDUAL_KINDS } from "../../research/regress/plot-kinds.ts";
import { addBarOptions, addSourceOptions } from "../options.ts";

const AXES: readonly RegressOptions["axis"][] = ["flatten", "instrument", "time"];

const EXAMPLES = `
Examples:
  tapedeck regress 'forward_5(logret_5()) ~ obi + delta' day.tape -t 1s --hac 5 --plot fit
  tapedeck regress 'forward_1(logret_1()) ~ obi' day.tape -t 1s --horizons 1,5,30
  tapedeck regress 'forward_1(logret_1()) ~ rsi_14()' btc.csv --bins 20 --bin-block b1
  tapedeck regress 'forward_1(logret_1()) ~ csrank(logret_30())' btc.csv eth.csv sol.csv`;

const wholeNumberFrom =
  (least: number) =>
  (text: string): number => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number of ${least} or more.`);
  };

function parseHorizons(text: string): number[] {
  const horizons = text.split(",").map((part) => (/^\s*\d+\s*$/.test(part) ? Number(part) : 0));
  if (horizons.every((bars) => bars >= 1 && bars <= MAX_PERIOD)) return [...new Set(horizons)];
  throw new InvalidArgumentError(`It must be numbers of bars from 1 to ${MAX_PERIOD}, with commas between.`);
}

/** A repeatable flag that takes some of `names`, with commas between, or `all`. */
function someOf<Name extends string>(flags: string, description: string, names: readonly Name[]): Option {
  const parse = (text: string, earlier: readonly Name[] = []): Name[] => {
    const chosen = text.split(",").flatMap((typed) => {
      const found = names.filter((name) => [name, "all"].includes(typed.trim()));
      if (found.length === 0) throw new InvalidArgumentError(suggestName(typed, names));
      return found;
    });
    return [...new Set([...earlier, ...chosen])];
  };
  return new Option(flags, description).choices([...names, "all"]).argParser(parse);
}

function addRegressOptions(command: Command): Command {
  addSourceOptions(addBarOptions(command));
  const from = command.options.find(({ long }) => long === "--from");
  if (from) from.description = "fit the bars from here on; windows still see those before";
  return command
    .addOption(
      new Option("--axis <axis>", "pool all rows, or take one instrument or one time").choices(AXES).default("flatten"),
    )
    .option("--select <name|time>", "that instrument or time")
    .option("--no-intercept", "fit through the origin")
    .option("--hac <lags>", "Newey-West errors, which overlapping returns need", wholeNumberFrom(0))
    .option(
      "--horizons <bars>",
      "like 1,5,30: a fit for each, in place of the n of the response's forward_n",
      parseHorizons,
    )
    .option("--bins <count>", "sort the rows into bins, and fit on one row a bin", wholeNumberFrom(2))
    .option("--bin-block <block>", "the block to sort by (default: b0, the response)")
    .addOption(new Option("--bin-by <rule>", "equal counts (the default) or equal widths").choices(BIN_RULES))
    .option(
      "--aggregate <how>",
      "a bin's value: winsorized (the default), mean or median; b1=median for one block (repeatable)",
      (text: string, earlier: readonly string[] = []) => [...earlier, text],
    )
    .addOption(someOf("--plot <kinds>", "draw these, with commas between", PLOT_KINDS))
    .addOption(someOf("--residuals <kinds>", "those that diagnostics draws, by default all", RESIDUAL_KINDS))
    .option("--ascii", "draw with ASCII alone")
    .option("--json", "print the figures as JSON");
}

function vocabulary(): string {
  const help = command.createHelp();
  help.prepareContext({ helpWidth: process.stdout.columns });
  const groups = Object.entries(FUNCTION_GROUPS).map(([title, group]) => [
    title,
    Object.keys(group)
      .map((name) => usageOf(name).replaceAll(" ", ""))
      .join(" "),
  ]);
  const fields = `${FIELD_NAMES.join(" ")} obi_N, a CSV's other columns, and numbers`;
  const items = [["Fields", fields], ...groups].map(([title, names]) => help.formatItem(title, 18, names, help));
  return `\nIn a formula, + adds a term, a:b is a product and a*b is a + b + a:b:\n${items.join("\n")}\n${EXAMPLES}`;
}

export const command: Command = addRegressOptions(
  new Command("regress")
    .description("test whether a feature predicts anything, by least squares")
    .argument("<formula>", "response ~ terms, in quotes")
    .argument("[source...]", "files or folders; each instrument in them gives rows"),
)
  .addHelpText("after", vocabulary)
  .action(async (formula: string, paths: string[], flags: RegressOptions) => {
    const { runRegress } = await import("../../app/regress.ts");
    await runRegress(formula, paths, flags);
  });
