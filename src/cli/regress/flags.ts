import { type Command, InvalidArgumentError, Option } from "commander";
import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import {
  BIN_RULES,
  type Binning,
  type BinRule,
  parseAggregates,
  parseBlockName,
} from "../../research/regress/data/binning.ts";
import { PLOT_KINDS, type PlotKind, RESIDUAL_KINDS, type ResidualKind } from "../../research/regress/plot-kinds.ts";
import { addBarOptions, type BarFlags } from "../options/bar-options.ts";
import { addSourceOptions, type SourceFlags } from "../options/source-options.ts";

const AXES = ["flatten", "instrument", "time"] as const;

export interface RegressFlags extends SourceFlags, BarFlags {
  readonly axis: (typeof AXES)[number];
  readonly select?: string;
  readonly intercept: boolean;
  readonly hac?: number;
  readonly bins?: number;
  readonly binBlock?: string;
  readonly binBy?: BinRule;
  readonly aggregate?: readonly string[];
  readonly plot?: readonly PlotKind[];
  readonly residuals?: readonly ResidualKind[];
  readonly ascii?: boolean;
  readonly json?: boolean;
}

const wholeNumberFrom =
  (least: number) =>
  (text: string): number => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number of ${least} or more.`);
  };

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

export function addRegressOptions(command: Command): Command {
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

/** A flag that would be silently ignored is a mistake. */
export function refuseStrayFlags({
  axis,
  select,
  bins,
  binBlock,
  binBy,
  aggregate,
  plot,
  residuals,
}: RegressFlags): void {
  if (axis !== "flatten" && select === undefined) {
    throw new UserError(`--axis ${axis} needs --select, like --select ${axis === "time" ? "2024-08-08" : "BTC-USDT"}.`);
  }
  if (axis === "flatten" && select !== undefined)
    throw new UserError("--select needs --axis instrument or --axis time.");
  if (bins === undefined && (binBlock ?? binBy ?? aggregate) !== undefined) {
    throw new UserError("--bin-block, --bin-by and --aggregate need --bins, like --bins 20.");
  }
  if (residuals && !plot?.includes("diagnostics")) throw new UserError("--residuals needs --plot diagnostics.");
}

export function binningOf(flags: RegressFlags, blockCount: number): Binning | null {
  const { bins: count, binBlock = "b0", binBy: by = "observations", aggregate = [] } = flags;
  if (count === undefined) return null;
  return { count, by, block: parseBlockName(binBlock, blockCount), aggregates: parseAggregates(aggregate, blockCount) };
}
