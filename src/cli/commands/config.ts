import { Argument, Command, Option } from "commander";
import type { ValidateFlags } from "../../app/config/config-commands.ts";
import { userLibrary, usualConfigFile } from "../../app/config/config-folder.ts";
import { DEFAULT_NAME } from "../../app/config/workspaces.ts";
import { BUILT_IN_CHARTS } from "../../config/built-in-charts.ts";
import { type Library, lookUp } from "../../config/library.ts";
import { PRESETS, TRADING_STYLES, type TradingStyle } from "../../config/presets.ts";
import { RULE_NAMES, type RuleName } from "../../config/validation/finding.ts";
import { suggestName } from "../../core/nearest.ts";
import { describeParameter, formatParameter } from "../../core/parameters.ts";
import { plainLines } from "../../core/plain-text.ts";
import { parseTimeframe } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { CATEGORIES, type Category, type IndicatorTemplate } from "../../engine/indicators/template.ts";
import { printNotice } from "../../io/print-notice.ts";

interface Filters {
  readonly category?: Category;
  readonly timeframe?: number;
  readonly style?: TradingStyle;
}

/** One part of `config list`, as data for --json and as lines for people. */
interface Listing {
  readonly heading: string;
  readonly items: readonly object[];
  readonly lines: readonly string[];
}

interface Traits {
  readonly category?: Category;
  readonly timeframes?: readonly string[];
  readonly styles?: readonly TradingStyle[];
}

/** What lacks a trait does not pass a filter on it. */
function passes(traits: Traits, { category, timeframe, style }: Filters): boolean {
  if (category !== undefined && traits.category !== category) return false;
  if (style !== undefined && !traits.styles?.includes(style)) return false;
  return timeframe === undefined || (traits.timeframes ?? []).map(parseTimeframe).includes(timeframe);
}

function aligned(rows: readonly (readonly string[])[], indent = "  "): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return rows.map((row) => (indent + row.map((cell, column) => cell.padEnd(widthOf(column))).join("  ")).trimEnd());
}

const span = (timeframes: readonly string[]): string =>
  timeframes.length === 0 ? "" : `${timeframes[0]} to ${timeframes.at(-1)}`;

function charts(_library: Library, filters: Filters): Listing {
  const items = [...BUILT_IN_CHARTS]
    .filter(([, { timeframes, strategy_type }]) => passes({ timeframes, styles: [strategy_type] }, filters))
    .map(([name, configuration]) => ({ name, ...configuration }));
  const rows = items.map(({ name, timeframes, description }) => [name, span(timeframes), description ?? ""]);
  return { heading: "Charts, for --config", items, lines: aligned(rows) };
}

function presets(library: Library, filters: Filters): Listing {
  const own = [...library.entries.values()].map(({ name, description }) => {
    const { spec, color } = lookUp(name, library);
    const { category } = spec.template;
    return { name, category, description: description ?? spec.label, color, timeframes: [], styles: [] };
  });
  const items = [...PRESETS.filter(({ name }) => !library.entries.has(name)), ...own]
    .filter((preset) => passes(preset, filters))
    .flatMap((preset) => {
      try {
        return [{ ...preset, indicator: lookUp(preset.name, library).spec.key }];
      } catch {
        // The user's template for its type is faulty, or has limits that rule it out.
        return [];
      }
    });
  const rows = items.map(({ name, category, timeframes, description }) => [
    name,
    category,
    span(timeframes),
    description,
  ]);
  return { heading: "Presets, for -i and charts (other numbers work too: ema_8)", items, lines: aligned(rows) };
}

function templateLines(template: IndicatorTemplate): string[] {
  const rows = Object.entries(template.parameter_schema).map(([name, parameter]) => [
    parameter.default === undefined ? name : `${name}=${formatParameter(parameter, parameter.default)}`,
    [parameter.description, describeParameter(parameter)].filter(Boolean).join(": "),
  ]);
  if (template.outputs.length > 1) rows.push(["outputs", template.outputs.join(", ")]);
  const title = `  ${template.type} (${template.category}, ${template.display_type})`;
  return [[title, template.description].filter(Boolean).join(": "), ...aligned(rows, "      ")];
}

function templates({ catalogue }: Library, filters: Filters): Listing {
  const items = catalogue.definitions.map(({ template }) => template).filter((template) => passes(template, filters));
  return { heading: "Templates, for -i TYPE:VALUE:VALUE", items, lines: items.flatMap(templateLines) };
}

const LISTINGS = { charts, presets, templates };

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

const commands = () => import("../../app/config/config-commands.ts");

async function copy(nameOrPath: string, out: string | undefined, force?: boolean): Promise<void> {
  await (await commands()).copyConfiguration(nameOrPath, out, force);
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
    await (await commands()).validateFile(file ?? usualConfigFile(), flags);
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
