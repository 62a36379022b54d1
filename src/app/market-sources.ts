// `demo` and `venue:symbol` where a source is taken.
import { existsSync } from "node:fs";
import { meansInstrument } from "../core/instrument-name.ts";
import { suggestName } from "../core/nearest.ts";
import { isoTime, parseMoment, resolveEnd } from "../core/time.ts";
import { barStart, DAY, MINUTE, parseDuration } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { bytesInWords, momentInWords } from "../core/wording.ts";
import type { HistoryRequest } from "../feeds/archives/fetch-markets.ts";
import type { FetchedMarket } from "../feeds/archives/fetched-source.ts";
import { asksFor } from "../feeds/files/instrument-name.ts";
import { DEMO_HISTORY, listingAt, NAMED_LISTINGS, symbolOf } from "../feeds/simulator/listings.ts";
import { printNotice } from "../io/print-notice.ts";
import { TaskBar } from "../io/progress-bar.ts";

const ASK_OVER = 1e9;
const DEMO_NAMES = Array.from({ length: NAMED_LISTINGS }, (_, index) => `demo:${symbolOf(listingAt(index))}`);

/** What a command would like of a market. */
export interface Appetite {
  readonly data: HistoryRequest["data"];
  /** Of the bars that candles are wanted for. */
  readonly timeframe?: number;
  /** It shows several instruments, so `demo` is the spot market and its perpetual. */
  readonly takesSeveral?: boolean;
}

/** A market that is ready to be read, also by another thread. */
export type ReadyMarket = { readonly typed: string } & (
  | { readonly listing: number; readonly asTicks: boolean }
  | { readonly fetched: FetchedMarket }
);

export interface FetchOptions {
  readonly instrument?: string;
  readonly from?: string;
  readonly to?: string;
  readonly merge?: boolean;
  /** In place of what the command would take. */
  readonly data?: Appetite["data"];
  readonly yes?: boolean;
  readonly archiveUrl?: string;
  readonly restUrl?: string;
  /** In bytes. */
  readonly cacheLimit?: number;
}

/** A file of that name goes first. */
export const isMarket = (source: string): boolean =>
  /^(demo$|[a-zA-Z][a-zA-Z-]+:(?![/\\]))/.test(source) && !existsSync(source);

const isDemo = (market: string): boolean => /^demo(:|$)/i.test(market);

/** `-30d` and `now` as the times that they are at this moment. Other times stay as they were typed. */
export function withFixedTimes<Options extends FetchOptions>(options: Options, now = Date.now()): Options {
  const fixed = (text?: string): string | undefined => {
    if (text === "now") return isoTime(now);
    return text?.startsWith("-") ? isoTime(barStart(now, MINUTE) - parseDuration(text.slice(1))) : text;
  };
  return { ...options, from: fixed(options.from), to: fixed(options.to) };
}

/** A time of day is its latest occurrence. */
function spanOf(market: string, { from, to }: FetchOptions, now: number): { from: number; to: number } {
  if (from === undefined) {
    throw new UserError(`${market} needs --from to say which of its history, like --from 2024-08-05 or --from -30d.`);
  }
  const { kind, time } = parseMoment(from);
  const start = kind === "time-of-day" ? barStart(now - time, DAY) + time : time;
  const end = to === undefined ? now : resolveEnd(parseMoment(to), start);
  if (start >= now) throw new UserError(`--from (${isoTime(start)}) is in the future.`);
  if (end <= start) throw new UserError(`--to (${isoTime(end)}) must come after --from (${isoTime(start)}).`);
  return { from: start, to: Math.min(end, now) };
}

function demoMarkets(typed: string, options: FetchOptions, { data, takesSeveral }: Appetite): ReadyMarket[] {
  const isNamed = typed.includes(":");
  const isMeant = (name: string): boolean =>
    isNamed ? meansInstrument(typed, name) : asksFor(options.instrument ?? "", { name });
  const found = [...DEMO_NAMES.keys()].filter((listing) => isMeant(DEMO_NAMES[listing]));
  if (found.length === 0 && isNamed) {
    throw new UserError(`The demo does not list ${typed}. ${suggestName(typed, DEMO_NAMES)}`);
  }
  const usual = takesSeveral || options.merge ? [0, 1] : [data === "funding" ? 1 : 0];

  const { from, ticksFrom, to } = DEMO_HISTORY;
  const [start, end] = [options.from, options.to].map((text) => (text === undefined ? null : parseMoment(text)));
  const first = start === null || start.kind === "time-of-day" ? null : start.time;
  const last = end === null || end.kind === "time-of-day" ? to : resolveEnd(end, 0);
  const needsTicks = data === "trades" || data === "book";
  const begins = needsTicks ? ticksFrom : from;
  if ((first ?? from) >= to || last <= begins) {
    const what = needsTicks ? "book and trades run" : "history runs";
    throw new UserError(`The demo's ${what} from ${momentInWords(begins)} to ${momentInWords(to)}.`);
  }
  const asTicks = needsTicks || (data === "richest" && last > ticksFrom && (first ?? to) >= barStart(ticksFrom, DAY));
  return (found.length > 0 ? found : usual).map((listing) => ({ typed, listing, asTicks }));
}

async function confirmDownload(bytes: number, { yes }: FetchOptions, hint: string): Promise<void> {
  if (bytes <= ASK_OVER) return;
  const size = `This downloads ${bytesInWords(bytes)}.`;
  if (yes) return printNotice(size);
  if (!process.stdin.isTTY || !process.stderr.isTTY) throw new UserError(`${size} Add --yes to go on${hint}.`);
  const { createInterface } = await import("node:readline");
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`tapedeck: ${size} Go on? [y/N] `);
  const { value: answer = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!/^\s*y/i.test(answer)) throw new UserError(`Nothing was downloaded. Ask for fewer days${hint}.`);
}

async function fetchReal(markets: readonly string[], options: FetchOptions, wanted: Appetite): Promise<ReadyMarket[]> {
  if (markets.length === 0) return [];
  const request = { ...spanOf(markets[0], options, Date.now()), data: wanted.data, timeframe: wanted.timeframe };
  const { fetchMarkets } = await import("../feeds/archives/fetch-markets.ts");
  const { archiveUrl, restUrl, cacheLimit } = options;
  const bar = new TaskBar();
  try {
    const fetched = await fetchMarkets(markets, request, {
      archiveUrl,
      restUrl,
      cacheLimit,
      confirm(bytes) {
        bar.clear();
        return confirmDownload(bytes, options, wanted.data === "richest" ? ", or take less with --data" : "");
      },
      progress: (task, done) => bar.update(task, done),
      warn(message) {
        bar.clear();
        printNotice(message);
      },
    });
    const names = fetched.map(({ instrument }) => instrument.name);
    // Two spellings of one market would count its trades twice.
    return fetched.flatMap((one, at) => (names.indexOf(names[at]) === at ? { typed: markets[at], fetched: one } : []));
  } finally {
    bar.clear();
  }
}

/** Fetches what the markets among `sources` need. It may ask the user, so it belongs on the main thread. */
export async function readyMarkets(
  sources: readonly string[],
  options: FetchOptions,
  appetite: Appetite,
): Promise<ReadyMarket[]> {
  const markets = [...new Set(sources.filter(isMarket))];
  const wanted = { ...appetite, data: options.data ?? appetite.data };
  const { instrument } = options;
  const isChosen = (name: string): boolean => instrument === undefined || asksFor(instrument, { name });
  const real = markets.filter((market) => !isDemo(market) && isChosen(market));
  const simulated = markets
    .filter(isDemo)
    .flatMap((market) => demoMarkets(market, options, wanted))
    .filter((market, at, all) => all.findIndex((other) => nameOf(other) === nameOf(market)) === at)
    .filter((market) => isChosen(nameOf(market)));
  const ready = [...simulated, ...(await fetchReal(real, options, wanted))];
  if (ready.length === 0 && markets.length > 0 && sources.every(isMarket)) {
    const names = markets.flatMap((market) => (market === "demo" ? DEMO_NAMES : market));
    throw new UserError(`The source has no instrument "${instrument}". ${suggestName(instrument ?? "", names)}`);
  }
  return ready.sort((a, b) => markets.indexOf(a.typed) - markets.indexOf(b.typed));
}

const nameOf = (market: ReadyMarket): string =>
  "fetched" in market ? market.fetched.instrument.name : DEMO_NAMES[market.listing];
