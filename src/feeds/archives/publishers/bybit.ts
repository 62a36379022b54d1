// https://public.bybit.com
import type { Archive } from "../archive.ts";

const CATEGORIES: Readonly<Record<string, string>> = {
  bybit: "spot",
  "bybit-linear": "linear",
  "bybit-inverse": "inverse",
};

const LAST_DEEP_BOOK = "2025-08-20";

export const bybit: Archive = {
  name: "bybit",
  title: "Bybit's archive",
  collection(kind, { venue, listing }) {
    const category = CATEGORIES[venue];
    if (category === undefined) return null;
    const symbol = encodeURIComponent(listing.symbol);
    if (kind === "trades" && category === "spot") {
      const daily = (date: string): string[] => [`https://public.bybit.com/spot/${symbol}/${symbol}_${date}.csv.gz`];
      return { daily, reading: { restartsIds: true } };
    }
    if (kind === "trades") {
      return { daily: (date) => [`https://public.bybit.com/trading/${symbol}/${symbol}${date}.csv.gz`] };
    }
    if (kind !== "book") return null;
    const folder = `https://quote-saver.bycsi.com/orderbook/${category}/${symbol}`;
    return {
      daily: (date) =>
        (date <= LAST_DEEP_BOOK ? [500, 200] : [200, 500]).map(
          (depth) => `${folder}/${date}_${symbol}_ob${depth}.data.zip`,
        ),
      since: Date.UTC(2023, 0),
      // The frames are the same in each category. Read as linear ones, their sizes stay as written.
      reading: { framesOf: "bybit-linear" },
    };
  },
};
