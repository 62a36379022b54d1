import { sum } from "../core/sum.ts";
import { MINUTE } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { bytesInWords } from "../core/wording.ts";
import { formatOfName } from "../export/table-formats.ts";
import { spanInWords } from "../feeds/archives/spans.ts";
import { checkOverwrite } from "../io/atomic-file.ts";
import { printNotice } from "../io/print-notice.ts";
import { cacheFolder } from "../tape/import-cache.ts";
import { type FetchOptions, isMarket, readyMarkets, withFixedTimes } from "./market-sources.ts";

const TABLES = { candles: "candles", trades: "trades", book: "book", funding: "perp" } as const;

export interface FetchCommandOptions extends FetchOptions {
  readonly what: keyof typeof TABLES;
  readonly timeframe?: number;
  readonly out?: string;
  readonly force?: boolean;
}

/** Brings markets' history into the cache, and with `out` into a tape or a table. */
export async function runFetch(sources: readonly string[], typed: FetchCommandOptions): Promise<void> {
  const { what, timeframe, out, force } = typed;
  const stray = sources.find((source) => !isMarket(source));
  if (stray !== undefined) throw new UserError(`"${stray}" is not a market. Write venue:symbol, like binance:BTCUSDT.`);
  if (timeframe !== undefined && what !== "candles") throw new UserError("-t is the length of --what candles.");
  const isTape = /\.tape$/i.test(out ?? "");
  // What would be refused after the download is refused before it.
  if (out !== undefined) checkOverwrite(out, { force });
  if (!isTape) formatOfName(out);
  if (out !== undefined && !isTape && sources.length > 1) {
    throw new UserError("A table holds one market. Fetch them one at a time, or into a .tape.");
  }

  const data = (timeframe ?? MINUTE) < MINUTE ? "trades" : what;
  const fixed = withFixedTimes(typed);
  const options = { ...fixed, markets: await readyMarkets(sources, fixed, { data, timeframe }) };
  if (out === undefined) {
    for (const market of options.markets) {
      if ("fetched" in market) {
        const { parts, instrument } = market.fetched;
        const size = bytesInWords(sum(parts.map(({ bytes }) => bytes)));
        const span = spanInWords(market.fetched);
        printNotice(`${instrument.name}: ${size} for ${span} is in ${cacheFolder("downloads")}.`);
      } else printNotice("The demo is simulated, and needs no fetching. --out writes it to a file.");
    }
  } else if (isTape) {
    await (await import("./import.ts")).importSource(sources, { ...options, out });
  } else {
    await (await import("./export.ts")).exportSource(sources, { ...options, what: TABLES[what], levels: 0 });
  }
}
