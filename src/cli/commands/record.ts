import { Command } from "commander";
import { runLines } from "../../app/live/live-lines.ts";
import { chosenMarkets, type LiveOptions } from "../../app/live/monitor.ts";
import { resolveSettings } from "../../app/settings.ts";
import { addFeedOptions, addLiveOptions } from "../live-options.ts";

async function record(typed: string[], flags: LiveOptions & { readonly out: string }): Promise<void> {
  const settings = await resolveSettings(flags);
  await runLines(chosenMarkets(typed, settings), { ...flags, record: flags.out }, settings);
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
