import { Command } from "commander";
import { BAR_FIELDS } from "../../research/regress/data/bar-columns.ts";
import { FUNCTION_GROUPS, usageOf } from "../../research/regress/functions/catalogue.ts";
import { addRegressOptions, type RegressFlags } from "../regress/flags.ts";

const EXAMPLES = `
Examples:
  tapedeck regress 'forward_5(logret_5()) ~ obi + delta' day.tape -t 1s --hac 5 --plot fit
  tapedeck regress 'forward_1(logret_1()) ~ rsi_14()' btc.csv --bins 20 --bin-block b1
  tapedeck regress 'forward_1(logret_1()) ~ csrank(logret_30())' btc.csv eth.csv sol.csv`;

function vocabulary(): string {
  const help = command.createHelp();
  help.prepareContext({ helpWidth: process.stdout.columns });
  const groups = Object.entries(FUNCTION_GROUPS).map(([title, group]) => [
    title,
    Object.keys(group)
      .map((name) => usageOf(name).replaceAll(" ", ""))
      .join(" "),
  ]);
  const fields = `${[...BAR_FIELDS.keys()].join(" ")}, a CSV's other columns, and numbers`;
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
  .action(async (formula: string, paths: string[], flags: RegressFlags) => {
    const { runRegress } = await import("../regress/run-regress.ts");
    await runRegress(formula, paths, flags);
  });
