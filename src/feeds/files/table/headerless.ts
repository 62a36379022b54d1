import type { NameClues } from "../instrument-name.ts";
import { isFundingInOpens, isPriceLike } from "./evidence.ts";
import type { Sample } from "./sample.ts";
import { roughNumber } from "./values.ts";

// Most venues; Bitfinex and KuCoin; Coinbase.
const PRICE_ORDERS = ["open high low close", "open close high low", "low high open close"].map((order) =>
  order.split(" "),
);
const BINANCE_KLINE_TAIL = "volume - quote_volume trades buy_volume buy_quote_volume -".split(" ");

function candleNames(sample: Sample, first: number, width: number): string[] | null {
  if (isFundingInOpens(sample, [first, first + 1, first + 2, first + 3])) return ["funding_rate"];
  const fit = (order: string[], inside: number[]): number => {
    const [low, high] = [first + order.indexOf("low"), first + order.indexOf("high")];
    const holds = (row: readonly string[]): boolean =>
      inside.every(
        (at) =>
          roughNumber(row[low]) <= roughNumber(row[first + at]) &&
          roughNumber(row[first + at]) <= roughNumber(row[high]),
      );
    return sample.rows.filter(holds).length / sample.rows.length;
  };
  const [order] = PRICE_ORDERS.toSorted((a, b) => fit(b, [0, 1, 2, 3]) - fit(a, [0, 1, 2, 3]));
  if (fit(order, [0, 1, 2, 3]) < 0.5) return null;
  const rest = width - first - order.length;
  if (rest === BINANCE_KLINE_TAIL.length && sample.hasTimes(first + 5, false)) return [...order, ...BINANCE_KLINE_TAIL];
  // Kraken's API has the average price before the volume.
  const hasAverage = rest > 1 && fit(order, [4]) > 0.5;
  return [...order, ...(hasAverage ? ["average", "volume"] : rest > 0 ? ["volume"] : [])];
}

function tradeNames(sample: Sample, first: number, width: number): string[] | null {
  const isSide = (column: number): boolean => sample.hasSides(column) && !sample.hasNumbers(column);
  // freqtrade's trades.
  if (width - first === 6 && isSide(first + 2)) return ["id", "-", "side", "price", "size"];
  if (isSide(first)) return ["side", "price", "size"];
  if (isSide(first + 2)) return ["price", "size", "side"];
  // A bid and an ask, perhaps with a volume that is always zero.
  const hasSizes = sample.cells(first + 2).some((text) => roughNumber(text) !== 0);
  const isQuote =
    isPriceLike(sample, first + 1, first) &&
    sample.share((row) => roughNumber(row[first]) < roughNumber(row[first + 1])) > 0.5;
  if (isQuote && width - first <= 3 && !hasSizes) return ["bid", "ask"];
  return width - first === 2 ? ["price", "size"] : null;
}

/** The names that the well-known layouts would have in a header. Empty where the sample is in none of them. */
export function headerlessNames(sample: Sample, { holds }: NameClues): string[] {
  const columns = [...sample.rows[0].keys()];
  const width = columns.findLastIndex((column) => sample.cells(column).length > 0) + 1;
  // Binance's aggTrades and trades start with an id, which can look like a time in seconds.
  const isBinance = (time: number): boolean =>
    sample.hasTimes(time, false) && sample.mostly(time + 1, (text) => /^(true|false)$/i.test(text));
  if (isBinance(5)) return ["id", "price", "size", "-", "-", "time", "is_buyer_maker"];
  if (isBinance(4)) return ["id", "price", "size", "-", "time", "is_buyer_maker"];

  // Kraken's API has the time third.
  if (
    sample.hasNumbers(0) &&
    !sample.hasTimes(0, false) &&
    sample.hasTimes(2, false) &&
    sample.mostly(3, (text) => /^[bs]$/.test(text))
  ) {
    return ["price", "size", "time", "side", "-", "-", "id"].slice(0, width);
  }
  if (holds === "funding" && width <= 3) return ["time", ...(width === 3 ? ["funding_hours"] : []), "funding_rate"];
  if (holds === "metrics" && !sample.hasNumbers(1)) return ["time", "symbol", "open_interest"];

  const time = columns.find((column) => sample.hasTimes(column, false));
  if (time === undefined || time > 2) return [];
  const before = columns
    .slice(0, time)
    .map((column) => (sample.mostly(column, (text) => /^\p{L}/u.test(text)) ? "symbol" : "-"));
  const hasClock =
    sample.hasDays(time) &&
    (sample.hasClocks(time + 1, false) || sample.mostly(time + 1, (text) => /^[0-2]\d[0-5]\d00$/.test(text)));
  const start = [...before, ...(hasClock ? ["date", "time"] : ["time"])];
  const rest =
    (width - start.length >= 4 ? candleNames(sample, start.length, width) : null) ??
    tradeNames(sample, start.length, width);
  return rest ? [...start, ...rest] : [];
}
