// The groups of flags that several commands share. Each flag becomes an option of the same name in `app/`.

import { type Command, InvalidArgumentError, Option } from "commander";
import { describeParameter, type Parameter, readParameter } from "../core/parameters.ts";
import { parseDuration, parseTimeframe } from "../core/timeframe.ts";
import { addFetchOptions } from "./fetch-options.ts";

const READING = "For a file that does not say it itself:";

export const repeatable = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

function parseObiDepth(text: string): number {
  if (text.toLowerCase() === "all") return Infinity;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of 1 or more, or all.");
}

function parseLevels(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of 1 or more.");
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

/** The flags that say how events become bars. */
export function addBarOptions(command: Command): Command {
  return command
    .option("-t, --timeframe <length>", "of a bar, from 1s to 1w (default: 1m, or a candle file's own)", parseTimeframe)
    .option("--obi-depth <levels|all>", "the levels a side that OBI sums (default: 50)", parseObiDepth)
    .option(
      "--notional <amount>",
      "the sum in the quote asset that vamp is for (default: 100000)",
      numberOf({ type: "number", positive: true }),
    )
    .option(
      "--wall-size <size>",
      "the least size of a wall, in the base asset (default: chosen from the book)",
      numberOf({ type: "number", positive: true }),
    )
    .addOption(new Option("--cvd-reset <when>", "day starts CVD again at 00:00 UTC").choices(["never", "day"]));
}

export function addChartOptions(command: Command): Command {
  return addBarOptions(command)
    .option(
      "-i, --indicator <indicator>",
      "rsi:14, macd:12:26:9, bb_20_20, ema:50:timeframe=1h or ./mine.ts (repeatable)",
      repeatable,
    )
    .option("--config <name|file>", "scalping, day_trading, swing_trading, default, a saved workspace or a JSON file");
}

export function addTraderOptions(command: Command): Command {
  return command
    .option(
      "-s, --strategy <strategy>",
      "meta-trend, bbrs:timeframe=15m,squeeze=true or ./mine.ts (repeatable)",
      repeatable,
    )
    .option("--combine <rule>", "add one signal from all the strategies: any, all, majority or weighted")
    .option("--fee <bps>", "the paper fee of each fill (default: 10)", numberOf({ type: "number", min: 0, max: 5000 }))
    .option(
      "--maker-fee <bps>",
      "the fee of a limit order that has rested; negative for a rebate (default: --fee)",
      numberOf({ type: "number", min: -100, max: 5000 }),
    )
    .option(
      "--slippage <bps>",
      "moves market fills and stops on candles against you (default: 0)",
      numberOf({ type: "number", min: 0, max: 5000 }),
    )
    .option(
      "--leverage <times>",
      "the largest size that a strategy may ask for (default: 1)",
      numberOf({ type: "number", min: 1, max: 1000 }),
    )
    .option(
      "--cash <amount>",
      "the paper account's start (default: 10000)",
      numberOf({ type: "number", positive: true }),
    )
    .option("--short", "an exit also opens a paper short")
    .option("--latency <duration>", "from a signal to its paper fill, on ticks (default: 100ms)", parseDuration);
}

export function addAlertOption(command: Command): Command {
  return command.option(
    "--alert <rule>",
    "like 'obi > 0.6 for 5s', 'price crosses 62000' or signal (repeatable)",
    repeatable,
  );
}

export function levelsOption(where: string): Option {
  return new Option("--levels <count>", `the book's levels a side in ${where}`).default(50).argParser(parseLevels);
}

export function addDashboardOptions(command: Command): Command {
  return command
    .option("--dashboard <folder>", "keep three JSON files current there, for other programs to poll")
    .addOption(levelsOption("those files"));
}

/** The flags that choose from a source and say how to read it. The command declares `[source...]` itself. */
export function addSourceOptions(command: Command): Command {
  const reading = [
    new Option("--columns <names>", "the columns in order, like time,open,high,low,close,volume; - skips one"),
    new Option("--source-tz <zone>", "the zone of dates with no offset, like Europe/Berlin or +02:00 (default: UTC)"),
    new Option("--date-order <order>", "day, month or year first, as in 01/02/2024").choices(["dmy", "mdy", "ymd"]),
    new Option("--decimal <mark>", "the decimal mark, as in 1,234").choices(["point", "comma"]),
    new Option("--encoding <name>", "a legacy code page, like windows-1251"),
    new Option("--book <rows>", "what rows of bids and asks are").choices(["snapshots", "deltas"]),
    new Option("--venue <name>", "the venue that a raw capture came from"),
  ];
  command
    .option("--instrument <name>", "only this instrument")
    .option("--merge", "make one market of all that are chosen, such as a coin on several venues")
    .option("--from <time>", "start here, like 2024-08-05 or -30d; the book is built from what came before")
    .option("--to <time>", "stop before this; a bare date includes that day");
  for (const option of reading) command.addOption(option.helpGroup(READING));
  return addFetchOptions(command);
}
