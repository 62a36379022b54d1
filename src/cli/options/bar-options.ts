import { type Command, InvalidArgumentError, Option } from "commander";
import { parseTimeframe } from "../../core/timeframe.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";

export interface BarFlags extends MarketOptions {
  readonly timeframe?: number;
}

function parseObiDepth(text: string): number {
  if (text.toLowerCase() === "all") return Infinity;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of 1 or more, or all.");
}

/** The flags that say how events become bars. */
export function addBarOptions(command: Command): Command {
  return command
    .option("-t, --timeframe <length>", "of a bar, from 1s to 1w (default: 1m, or a candle file's own)", parseTimeframe)
    .option("--obi-depth <levels|all>", "the levels a side that OBI sums (default: 50)", parseObiDepth)
    .addOption(new Option("--cvd-reset <when>", "day starts CVD again at 00:00 UTC").choices(["never", "day"]));
}
