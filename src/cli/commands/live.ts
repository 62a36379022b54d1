import { Command } from "commander";
import { runLines } from "../../app/live/live-lines.ts";
import { runLiveScreen } from "../../app/live/live-screen.ts";
import { chosenMarkets, type LiveOptions } from "../../app/live/monitor.ts";
import { resolveSettings } from "../../app/settings.ts";
import { printNotice } from "../../io/print-notice.ts";
import { hasTerminal } from "../../tui/terminal/tty.ts";
import { addFeedOptions, addLiveOptions } from "../live-options.ts";
import { addScreenOptions, type ScreenFlags, screenOptions } from "../screen-options.ts";

async function live(typed: string[], flags: LiveOptions & ScreenFlags): Promise<void> {
  const settings = await resolveSettings(flags);
  const markets = chosenMarkets(typed, settings);
  if (flags.json || !hasTerminal()) return runLines(markets, { ...flags, json: true }, settings);
  const screen = screenOptions(flags, settings);
  printNotice(`Connecting to ${markets.join(", ")}…`);
  await runLiveScreen(markets, flags, settings, screen);
}

export const command = new Command("live")
  .description("watch markets as they happen, and rewind them; with no terminal, print JSON lines")
  .argument("[market...]", "venue:symbol, like okx:BTC-USDT (default: the configuration's)")
  .option("--record <file>", "keep the tape; a folder gets a file a day")
  .option("--today", "start with the trades since 00:00 UTC, for footprint and profile (Binance and OKX)")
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
