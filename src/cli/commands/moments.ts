import { Command, InvalidArgumentError } from "commander";
import { type MomentsOptions, moments } from "../../app/moments.ts";
import { suggestName } from "../../core/nearest.ts";
import { MOMENT_KINDS, type MomentKind } from "../../history/moments.ts";
import { addAlertOption, addChartOptions, addSourceOptions, addTraderOptions } from "../options.ts";

function parseKinds(text: string, earlier: readonly MomentKind[] = []): MomentKind[] {
  const kinds = text.split(",").map((typed) => {
    const word = typed.trim().toLowerCase();
    const kind = MOMENT_KINDS.find((known) => word === known || word === `${known}s`);
    if (kind === undefined) throw new InvalidArgumentError(suggestName(word, MOMENT_KINDS));
    return kind;
  });
  return [...earlier, ...kinds];
}

function parseTop(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of 1 or more.");
}

export const command = new Command("moments")
  .description("list what stands out: large sweeps, walls, fast moves, liquidations, gaps, signals and bookmarks")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .option("--kind <kinds>", `only these, with commas: ${MOMENT_KINDS.join(", ")}`, parseKinds)
  .option(
    "--top <count>",
    "the largest by notional, largest first (default: the largest of each hour, by time)",
    parseTop,
  )
  .option("--json", "print them as a JSON array")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck moments day.tape
  tapedeck moments day.tape --kind sweep,liquidation --top 10
  tapedeck moments day.tape --kind wall --wall-size 50 --json`,
  )
  .action(async (paths: string[], options: MomentsOptions) => {
    process.stdout.write(await moments(paths, options));
  });

for (const addOptions of [addChartOptions, addTraderOptions, addAlertOption, addSourceOptions]) addOptions(command);
