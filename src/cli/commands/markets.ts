import { Command } from "commander";
import { type FeedOptions, openFeed } from "../../app/live/feeds.ts";
import type { Instrument } from "../../core/instrument.ts";
import { nearestNames } from "../../core/nearest.ts";
import { plainText } from "../../core/plain-text.ts";
import { UserError } from "../../core/user-error.ts";
import type { FeedListener } from "../../feeds/live-feed.ts";
import { searchInstruments, symbolOf } from "../../feeds/venues/search-instruments.ts";
import { VENUE_NAMES } from "../../feeds/venues/venues.ts";
import { printNotice } from "../../io/print-notice.ts";
import { addVenueOptions, addViaOptions } from "../live-options.ts";

interface Flags extends FeedOptions {
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  tapedeck markets okx                            all that OKX lists
  tapedeck markets kraken doge                    those with DOGE in their name
  tapedeck markets binance btc/usdt --json
  tapedeck markets okx --via nats://relay:4222    what is being published there`;

// Listing starts no market, so only warnings can come.
const LISTENER: FeedListener = { instrument: () => {}, event: () => {}, failure: () => {}, warning: printNotice };

const jsonOf = (instrument: Instrument): object => ({
  name: instrument.name,
  symbol: symbolOf(instrument),
  base: instrument.base ?? null,
  quote: instrument.quote ?? null,
  tick_size: instrument.tickSize ?? null,
  lot_size: instrument.lotSize ?? null,
  simulated: instrument.simulated ?? false,
});

const inFull = (step: number | undefined): string =>
  step?.toLocaleString("en-US", { useGrouping: false, maximumFractionDigits: 20 }) ?? "-";

function tableOf(instruments: readonly Instrument[]): string {
  const rows = [
    ["MARKET", "BASE", "QUOTE", "TICK", "LOT", ""],
    ...instruments.map(({ name, base = "-", quote = "-", tickSize, lotSize, simulated }) =>
      [name, base, quote, inFull(tickSize), inFull(lotSize), simulated ? "SIMULATED" : ""].map(plainText),
    ),
  ];
  const widths = rows[0].map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] + 2))
        .join("")
        .trimEnd(),
    )
    .join("\n");
}

async function listMarkets(venue: string, text: string | undefined, flags: Flags): Promise<void> {
  const feed = await openFeed(flags, LISTENER);
  const all = await feed.list(venue).finally(() => feed.stop());
  const found = searchInstruments(all, text ?? "");
  if (found.length === 0 && text !== undefined) {
    const near = nearestNames(text, all.map(symbolOf), 5);
    const hint = near.length > 0 ? `The nearest: ${near.join(", ")}.` : "Leave the text out to see them all.";
    throw new UserError(`No market of ${venue} matches "${text}". ${hint}`);
  }
  process.stdout.write(`${flags.json ? JSON.stringify(found.map(jsonOf)) : tableOf(found)}\n`);
}

export const command = new Command("markets")
  .description("list a venue's instruments")
  .argument("<venue>", VENUE_NAMES.join(", "))
  .argument("[text]", "show only those whose symbol or pair holds this")
  .option("--json", "print them as JSON")
  .addHelpText("after", EXAMPLES)
  .action(listMarkets);
addViaOptions(addVenueOptions(command));
