import { Command, Option } from "commander";
import { runFetch } from "../../app/fetch.ts";
import { parseTimeframe } from "../../core/timeframe.ts";
import { DATA_KINDS, downloadOptions } from "../fetch-options.ts";

export const command = new Command("fetch")
  .description("download a market's history from the free archives and the venue")
  .argument("<market...>", "venue:symbol, like binance:BTCUSDT")
  .option("--from <time>", "start here, like 2024-08-05 or -30d")
  .option("--to <time>", "stop before this; a bare date includes that day (default: now)")
  .addOption(new Option("--what <kind>", "the data").choices(DATA_KINDS).default("candles"))
  .option("-t, --timeframe <length>", "of the candles (default: 1m)", parseTimeframe)
  .option("--out <file>", "also write a .tape, or a table such as .csv or .parquet")
  .option("--force", "replace a file that exists")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck fetch binance:BTCUSDT --from 2023-01-01 -t 1h --out btc.parquet
  tapedeck fetch binance-usdm:BTCUSDT --what trades --from 2024-08-05 --to 2024-08-05 --out crash.tape
  tapedeck fetch okx:BTC-USDT-SWAP --what funding --from -90d --out funding.csv`,
  )
  .action(runFetch);

for (const option of downloadOptions()) command.addOption(option);
