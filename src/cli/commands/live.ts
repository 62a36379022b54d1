import { Command } from "commander";
import { chosenMarkets } from "../../app/live/chosen-markets.ts";
import { hasTerminal } from "../../tui/terminal/tty.ts";
import { resolveSettings } from "../options/config-options.ts";
import { addFeedOptions, addLiveOptions, type LiveFlags } from "../options/live-options.ts";
import { addScreenOptions, type ScreenFlags } from "../options/screen-options.ts";

async function live(typed: string[], flags: LiveFlags & ScreenFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const run = { markets: chosenMarkets(typed, settings), flags, settings, demo: null };
  if (flags.json || !hasTerminal()) {
    const { runLines } = await import("../../app/live/run-lines.ts");
    await runLines({ ...run, flags: { ...flags, json: true } });
  } else {
    const { runLiveScreen } = await import("../../app/live/run-live.ts");
    await runLiveScreen(run, flags);
  }
}

export const command = new Command("live")
  .description("watch markets as they happen, and rewind them; with no terminal, print JSON lines")
  .argument("[market...]", "venue:symbol, like okx:BTC-USDT (default: the configuration's)")
  .option("--record <file>", "keep the tape; a folder gets a file a day")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck live okx:BTC-USDT binance:BTCUSDT --record day.tape
  tapedeck live bybit-linear:ETHUSDT -s bbrs -i rsi:14 --alert 'obi > 0.6 for 5s'
  tapedeck live kraken:BTC/USD --json --duration 10m`,
  )
  .action(live);

for (const addOptions of [addLiveOptions, addScreenOptions, addFeedOptions]) addOptions(command);
