import { Argument, Command, Option } from "commander";
import type { ValidateFlags } from "../../app/config/config-commands.ts";
import { userLibrary, usualConfigFile } from "../../app/config/config-folder.ts";
import { DEFAULT_NAME } from "../../app/config/find-configuration.ts";
import { TRADING_STYLES } from "../../config/presets.ts";
import { RULE_NAMES, type RuleName } from "../../config/validation/finding.ts";
import { suggestName } from "../../core/nearest.ts";
import { plainLines } from "../../core/plain-text.ts";
import { parseTimeframe } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { CATEGORIES } from "../../engine/indicators/template.ts";
import { printNotice } from "../../io/print-notice.ts";
import { type Filters, LISTINGS } from "../config-listings.ts";

const EXAMPLES = `
Examples:
  tapedeck config init --from day_trading        start your own configuration
  tapedeck config validate mine.json --fix       find its faults, and mend the certain ones
  tapedeck config list presets --style scalping  indicators that suit scalping
  tapedeck config export scalping --out mine.json`;

const FORCE = ["--force", "replace the file if it exists"] as const;

type Part = keyof typeof LISTINGS;
const PARTS = Object.keys(LISTINGS) as Part[];

const print = (text: string): void => void process.stdout.write(`${plainLines(text)}\n`);

function parseRules(text: string): RuleName[] {
  return text.split(",").map((typed) => {
    const rule = RULE_NAMES.find((name) => name === typed.trim());
    if (!rule) throw new UserError(`There is no rule "${typed}". ${suggestName(typed, RULE_NAMES)}`);
    return rule;
  });
}

async function copy(nameOrPath: string, out: string | undefined, force?: boolean): Promise<void> {
  await (await import("../../app/config/config-commands.ts")).copyConfiguration(nameOrPath, out, force);
}

async function list(part: Part | undefined, flags: Filters & { json?: boolean }): Promise<void> {
  const library = await userLibrary(printNotice);
  const listings = (part ? [part] : PARTS).map((name) => ({ name, ...LISTINGS[name](library, flags) }));
  const sections = listings
    .filter(({ lines }) => lines.length > 0)
    .map(({ heading, lines }) => [heading, ...lines].join("\n"));
  if (flags.json) print(JSON.stringify(Object.fromEntries(listings.map(({ name, items }) => [name, items])), null, 2));
  else if (sections.length > 0) print(sections.join("\n\n"));
  else printNotice("Nothing passes those filters.");
}

export const command = new Command("config")
  .description("make, check and list configurations")
  .addHelpText("after", EXAMPLES);

command
  .command("validate")
  .description("report everything that is wrong with a configuration")
  .argument("[file]", "default: your config.json")
  .option("--rules <a,b>", `only some of ${RULE_NAMES.join(", ")}`, parseRules)
  .option("--fix", "apply the fixes that are certain, in place")
  .option("--json", "the report as JSON")
  .action(async (file: string | undefined, flags: ValidateFlags) => {
    await (await import("../../app/config/config-commands.ts")).validateFile(file ?? usualConfigFile(), flags);
  });

command
  .command("init")
  .description("write a configuration to start from")
  .argument("[file]", "default: your config.json")
  .option("--from <name>", "a built-in chart", DEFAULT_NAME)
  .option(...FORCE)
  .action((file: string | undefined, flags: { from: string; force?: boolean }) =>
    copy(flags.from, file ?? usualConfigFile(), flags.force),
  );

command
  .command("list")
  .description("the built-in charts, the presets and the indicator templates")
  .addArgument(new Argument("[part]").choices(PARTS))
  .addOption(new Option("--category <category>").choices(CATEGORIES))
  .addOption(new Option("--style <style>").choices(TRADING_STYLES))
  .option("-t, --timeframe <length>", "those recommended for it", parseTimeframe)
  .option("--json", "with every field")
  .action(list);

command
  .command("export")
  .description("print a built-in chart or a valid file as JSON")
  .argument("<name>", "scalping, day_trading, swing_trading, default or a file")
  .option("--out <file>", "write it there")
  .option(...FORCE)
  .action((name: string, flags: { out?: string; force?: boolean }) => copy(name, flags.out, flags.force));

command
  .command("import")
  .description("check a file, and make it your config.json")
  .argument("<file>")
  .option(...FORCE)
  .action((file: string, flags: { force?: boolean }) => copy(file, usualConfigFile(), flags.force));

command
  .command("schema")
  .description("print the JSON Schema, for an editor")
  .action(async () => print(JSON.stringify((await import("../../config/schema.ts")).jsonSchema(), null, 2)));

command
  .command("path")
  .description("print where your config.json is looked for")
  .action(() => print(usualConfigFile()));
