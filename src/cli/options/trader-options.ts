import { type Command, InvalidArgumentError } from "commander";
import { describeParameter, type Parameter, readParameter } from "../../core/parameters.ts";
import { parseDuration } from "../../core/timeframe.ts";
import type { PaperSetup } from "../../engine/paper/paper-setup.ts";

/** A flag that was not given is absent, so that a configuration file can fill it in. */
export interface TraderFlags {
  readonly strategy?: readonly string[];
  readonly fee?: number;
  readonly cash?: number;
  readonly short?: boolean;
  readonly latency?: number;
  /** For `parseCombineRule`. */
  readonly combine?: string;
}

function numberOf(parameter: Parameter): (text: string) => number {
  return (text) => {
    try {
      return Number(readParameter("", parameter, text));
    } catch {
      throw new InvalidArgumentError(`It must be ${describeParameter(parameter)}.`);
    }
  };
}

export function addTraderOptions(command: Command): Command {
  return command
    .option(
      "-s, --strategy <strategy>",
      "meta-trend, bbrs:timeframe=15m,squeeze=true or ./mine.ts (repeatable)",
      (text: string, earlier: readonly string[] = []) => [...earlier, text],
    )
    .option("--combine <rule>", "add one signal from all the strategies: any, all, majority or weighted")
    .option("--fee <bps>", "the paper fee of each fill (default: 10)", numberOf({ type: "number", min: 0, max: 5000 }))
    .option(
      "--cash <amount>",
      "the paper account's start (default: 10000)",
      numberOf({ type: "number", positive: true }),
    )
    .option("--short", "an exit also opens a paper short")
    .option("--latency <duration>", "from a signal to its paper fill, on ticks (default: 100ms)", parseDuration);
}

/** The paper settings that were given, and no others. */
export function paperFromFlags({ fee, cash, short, latency }: TraderFlags): Partial<PaperSetup> {
  const given = Object.entries({ feeBps: fee, cash, short, latency });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
