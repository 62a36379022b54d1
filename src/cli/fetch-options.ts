// The flags for a market as a source, and what each command takes of one.
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Appetite, type FetchOptions, isMarket, readyMarkets, withFixedTimes } from "../app/market-sources.ts";
import { MINUTE } from "../core/timeframe.ts";
import { parseOrigin } from "../feeds/venues/transport/route.ts";

export const DATA_KINDS = ["candles", "trades", "book", "funding"];

const GROUP = "For a market as a source, like binance:BTCUSDT --from -30d:";
const BOOK_FIELDS = /\b(obi(_\d+)?|ofi|mid|microprice|spread|vamp)\b/;
const TRADE_FIELDS = /\b(delta|cvd|liquidations|open_interest|oi_change)\b/;

const TABLE_DATA: Readonly<Record<string, Appetite["data"]>> = {
  trades: "trades",
  sweeps: "trades",
  book: "book",
  metrics: "book",
  walls: "book",
  features: "book",
  perp: "funding",
};
const TABLES_OF_BARS = ["candles", "indicators", "signals", "strategy", "fills", "equity"];

interface Flags extends FetchOptions {
  readonly what?: string;
  readonly timeframe?: number;
  readonly strategy?: readonly string[];
}

async function strategiesNeed(texts: readonly string[]): Promise<Appetite["data"]> {
  const { parseStrategy } = await import("../engine/strategies/catalogue.ts");
  const specs = texts.flatMap((text) => {
    try {
      return parseStrategy(text);
    } catch {
      // A user's file, or a fault that the command will explain.
      return [];
    }
  });
  if (specs.some(({ needsBook }) => needsBook)) return "book";
  return specs.some(({ needs }) => needs.some(({ timeframe }) => timeframe < MINUTE)) ? "trades" : "candles";
}

async function appetiteOf(command: Command, { what = "", timeframe, strategy = [] }: Flags): Promise<Appetite> {
  const bars = (timeframe ?? MINUTE) < MINUTE ? "trades" : "candles";
  switch (command.name()) {
    case "check":
      return { data: await strategiesNeed(strategy) };
    case "info":
      return { data: "candles", takesSeveral: true };
    case "regress": {
      const [formula] = command.args;
      return { data: BOOK_FIELDS.test(formula) ? "book" : TRADE_FIELDS.test(formula) ? "richest" : bars };
    }
    case "export":
      if (what === "candles") return { data: bars, timeframe };
      if (!TABLES_OF_BARS.includes(what)) return { data: TABLE_DATA[what] ?? "richest" };
      return { data: strategy.length > 0 ? await strategiesNeed(strategy) : bars };
    default:
      return { data: "richest", takesSeveral: command.name() !== "snapshot" };
  }
}

/** Before the command, since it may open the source several times, on several threads. */
async function fetchFirst(command: Command): Promise<void> {
  const flags = withFixedTimes(command.opts<Flags>());
  for (const name of ["from", "to"] as const) if (flags[name] !== undefined) command.setOptionValue(name, flags[name]);
  const sources: string[] = command.processedArgs.find(Array.isArray) ?? [];
  if (!sources.some(isMarket)) return;
  command.setOptionValue("markets", await readyMarkets(sources, flags, await appetiteOf(command, flags)));
}

function parseSize(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([kmgt])b?$/i.exec(text) ?? [];
  if (Number(amount) > 0) return Number(amount) * 1000 ** (1 + "kmgt".indexOf(unit.toLowerCase()));
  throw new InvalidArgumentError("It must be a size like 500MB or 50GB.");
}

function parseArchiveUrl(text: string): string {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return new URL(text).origin;
  throw new InvalidArgumentError("It must be an address like https://host:port.");
}

export const downloadOptions = (): Option[] => [
  new Option("--yes", "do not ask before a download of over 1 GB"),
  new Option("--cache-limit <size>", "the most that downloads may take up (default: 20GB)").argParser(parseSize),
  new Option("--archive-url <url>", "use this scheme, host and port for the archives").argParser(parseArchiveUrl),
  new Option("--rest-url <url>", "the same for the venue's REST requests").argParser((url) => parseOrigin("rest", url)),
];

/** Lets a command's sources be markets. */
export function addFetchOptions(command: Command): Command {
  const sources = command.registeredArguments.find(({ variadic }) => variadic);
  if (sources) sources.description = `demo, venue:symbol with --from, or ${sources.description}`;
  const data = new Option("--data <kind>", "take this, in place of what the command would").choices(DATA_KINDS);
  for (const option of [data, ...downloadOptions()]) command.addOption(option.helpGroup(GROUP));
  return command.hook("preAction", (_, running) => fetchFirst(running));
}
