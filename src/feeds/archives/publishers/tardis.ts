// https://docs.tardis.dev/downloadable-csv-files
import type { Archive, DataKind, Market } from "../archive.ts";

const TYPES: Partial<Record<DataKind, string>> = {
  trades: "trades",
  book: "incremental_book_L2",
  tickers: "derivative_ticker",
  liquidations: "liquidations",
};

/** Tardis' name for each venue that it records. */
const EXCHANGES: Readonly<Record<string, string>> = {
  binance: "binance",
  "binance-usdm": "binance-futures",
  "binance-coinm": "binance-delivery",
  "binance-us": "binance-us",
  bybit: "bybit-spot",
  "bybit-linear": "bybit",
  "bybit-inverse": "bybit",
  okx: "okex",
  coinbase: "coinbase",
  kraken: "kraken",
  "kraken-futures": "cryptofacilities",
  hyperliquid: "hyperliquid",
  deribit: "deribit",
  gate: "gate-io",
  "gate-futures": "gate-io-futures",
  kucoin: "kucoin",
  htx: "huobi",
  "htx-linear": "huobi-dm-linear-swap",
  bitfinex: "bitfinex",
  bitstamp: "bitstamp",
  gemini: "gemini",
  upbit: "upbit",
};

function exchangeOf({ venue, listing }: Market): string | undefined {
  if (venue === "bitfinex" && listing.symbol.includes("F0:")) return "bitfinex-derivatives";
  return venue === "okx" && listing.contract ? "okex-swap" : EXCHANGES[venue];
}

function symbolOf({ venue, listing }: Market): string {
  const symbol = listing.symbol.toUpperCase().replace(/[/:]/g, "-");
  if (venue === "bitfinex") return symbol.slice(listing.symbol.startsWith("t") ? 1 : 0);
  // It keeps the names of Kraken's first API.
  return venue === "kraken" ? symbol.replace(/\bBTC\b/, "XBT").replace(/\bDOGE\b/, "XDG") : symbol;
}

export const tardis: Archive = {
  name: "tardis",
  title: "Tardis",
  key: { variable: "TARDIS_API_KEY", isNeededFor: ({ from }) => new Date(from).getUTCDate() !== 1 },
  collection(kind, market) {
    const [exchange, type] = [exchangeOf(market), TYPES[kind]];
    if (exchange === undefined || type === undefined) return null;
    const name = `${encodeURIComponent(symbolOf(market))}.csv.gz`;
    return {
      daily: (date) => [`https://datasets.tardis.dev/v1/${exchange}/${type}/${date.replaceAll("-", "/")}/${name}`],
      since: Date.UTC(2019, 2, 30),
      reading: { countsBothSides: exchange === "bybit" },
    };
  },
};
