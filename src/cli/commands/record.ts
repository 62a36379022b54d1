import { Command } from "commander";
import { chosenMarkets } from "../../app/live/chosen-markets.ts";
import { runLines } from "../../app/live/run-lines.ts";
import { resolveSettings } from "../options/config-options.ts";
import { addFeedOptions, addLiveOptions, type LiveFlags } from "../options/live-options.ts";

async function record(typed: string[], flags: LiveFlags & { readonly out: string }): Promise<void> {
  const settings = await resolveSettings(flags);
  await runLines({
    markets: chosenMarkets(typed, settings),
    flags: { ...flags, record: flags.out },
    settings,
    demo: null,
  });
}

export const command = new Command("record")
  .description("record markets to a tape, with no screen, until Ctrl+C")
  .argument("[market...]", "venue:symbol, like okx:BTC-USDT (default: the configuration's)")
  .requiredOption("--out <file>", "the tape, which is added to if it exists; a folder/ gets a file a day")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck record okx:BTC-USDT --out day.tape --duration 8h
  tapedeck record okx:BTC-USDT binance:BTCUSDT --out tapes/
  tapedeck record coinbase:BTC-USD --out day.tape --raw frames.ndjson`,
  )
  .action(record);

for (const addOptions of [addLiveOptions, addFeedOptions]) addOptions(command);
