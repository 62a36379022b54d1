// How each venue speaks, written from its protocol and with no help from the adapters that it tests.
//
// `requests` reads what a client sent into [action, channel, symbol]s. `list`, `candles`, `depth` and `rest` answer a
// REST request, or return undefined. `book`, `trade` and `liquidation` make a frame from sizes in the base asset, and
// `tickers` makes [channel, frame]s. `perpetualOf` gives what a perpetual is listed with, and `limits` is read by
// mock-limits.ts. The rest says how a venue differs from `USUAL`.
import { binance } from "./mock-dialects/binance.ts";
import { bybit } from "./mock-dialects/bybit.ts";
import { coinbase } from "./mock-dialects/coinbase.ts";
import { hyperliquid } from "./mock-dialects/hyperliquid.ts";
import { kraken } from "./mock-dialects/kraken.ts";
import { okx } from "./mock-dialects/okx.ts";

const USUAL = { quote: "USDT", tick: 0.1, lot: 0.001, limits: {}, weightOf: () => 1 };
const FUTURES_WEIGHTS = { aMinute: 2400, depth: 20, klines: 5 };

const OWN = {
  okx,
  binance: binance("/api/v3", { aMinute: 6000, exchangeInfo: 20, depth: 50, klines: 2 }),
  "binance-usdm": binance("/fapi/v1", FUTURES_WEIGHTS, "usd"),
  "binance-us": binance("/api/v3", { aMinute: 1200, exchangeInfo: 20, depth: 10 }),
  "binance-coinm": binance("/dapi/v1", FUTURES_WEIGHTS, "coin"),
  bybit: bybit("spot"),
  "bybit-linear": bybit("linear"),
  "bybit-inverse": bybit("inverse"),
  coinbase,
  kraken,
  hyperliquid,
};

// A dialect that several venues share has tickers only for those with perpetuals.
const WITHOUT_PERPETUALS = { tickers: undefined, liquidation: undefined };

export const DIALECTS = Object.fromEntries(
  Object.entries(OWN).map(([name, own]) => [name, { ...USUAL, ...own, ...(!own.perpetualOf && WITHOUT_PERPETUALS) }]),
);
