// https://www.okx.com/historical-data
import { HOUR } from "../../../core/timeframe.ts";
import type { Archive } from "../archive.ts";

const ROOT = "https://static.okx.com/cdn";
/** Hong Kong's days. Books alone keep to UTC. */
const OFFSET = -8 * HOUR;

// A swap's first volume is in contracts, and its second in the base asset. `confirm` says 0 of finished candles.
const SPOT_CANDLE = "- open high low close volume - - open_time -".split(" ");
const SWAP_CANDLE = "- open high low close - volume - open_time -".split(" ");

export const okx: Archive = {
  name: "okx",
  title: "OKX's archive",
  collection(kind, { venue, listing, interval }) {
    if (venue !== "okx") return null;
    const symbol = encodeURIComponent(listing.symbol);
    const file = (folder: string, period: string, date: string, table = folder): string[] => [
      `${ROOT}/okex/traderecords/${folder}/${period}/${date.replaceAll("-", "")}/${symbol}-${table}-${date}.zip`,
    ];
    if (kind === "candles" && interval === "1m") {
      return {
        daily: (date) => file("candlesticks", "daily", date),
        monthly: (month) => file("candlesticks", "monthly", month),
        offset: OFFSET,
        reading: { columns: listing.contract ? SWAP_CANDLE : SPOT_CANDLE },
      };
    }
    if (kind === "trades") return { daily: (date) => file("trades", "daily", date), offset: OFFSET };
    if (kind === "funding") {
      return { monthly: (month) => file("swaprates", "monthly", month, "fundingrates"), offset: OFFSET };
    }
    if (kind !== "book") return null;
    return {
      daily: (date) =>
        ["L2", "pro/L2"].map(
          (folder) =>
            `${ROOT}/okx/match/orderbook/${folder}/400lv/daily/${date.replaceAll("-", "")}/${symbol}-L2orderbook-400lv-${date}.tar.gz`,
        ),
      since: Date.UTC(2023, 0),
    };
  },
};
