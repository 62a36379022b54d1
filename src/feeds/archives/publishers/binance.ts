// https://github.com/binance/binance-public-data
import type { Archive } from "../archive.ts";

const FOLDERS: Readonly<Record<string, string>> = {
  binance: "spot",
  "binance-usdm": "futures/um",
  "binance-coinm": "futures/cm",
};

// The usual volumes of a coin-margined candle count contracts. The base asset is where the others have the quote.
const COIN_MARGINED_CANDLE = "open_time open high low close - - volume - - buy_volume -".split(" ");

export const binance: Archive = {
  name: "binance",
  title: "Binance's archive",
  bucket: "https://s3-ap-northeast-1.amazonaws.com/data.binance.vision",
  checksumAddress: (address) => `${address}.CHECKSUM`,
  collection(kind, { venue, listing, interval }) {
    const folder = FOLDERS[venue];
    if (folder === undefined) return null;
    const symbol = encodeURIComponent(listing.symbol);
    const root = `https://data.binance.vision/data/${folder}`;
    const file = (period: string, table: string, date: string): string =>
      `${root}/${period}/${table}/${symbol}/${symbol}-${table}-${date}.zip`;
    const candles = (period: string, date: string): string[] => [
      `${root}/${period}/klines/${symbol}/${interval}/${symbol}-${interval}-${date}.zip`,
    ];
    if (kind === "candles") {
      return {
        daily: (date) => candles("daily", date),
        monthly: (month) => candles("monthly", month),
        reading: venue === "binance-coinm" ? { columns: COIN_MARGINED_CANDLE } : {},
      };
    }
    if (kind === "trades") return { daily: (date) => ["aggTrades", "trades"].map((name) => file("daily", name, date)) };
    if (kind === "funding") return { monthly: (month) => [file("monthly", "fundingRate", month)] };
    if (kind === "tickers" && venue === "binance-usdm") return { daily: (date) => [file("daily", "metrics", date)] };
    return null;
  },
};
