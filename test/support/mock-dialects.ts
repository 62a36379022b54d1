// How each venue speaks, written from its protocol and with no help from the adapters that it tests.
//
// `requests` reads what a client sent into [action, channel, symbol]s. `list`, `candles`, `depth` and `rest` answer a
// REST request, or return undefined. `book`, `trade` and `liquidation` make a frame from sizes in the base asset, and
// `tickers` makes [channel, frame]s. `perpetualOf` gives what a perpetual is listed with, and `limits` is read by
// mock-limits.ts. The rest says how a venue differs from `USUAL`.
import { binance } from "./mock-dialects/binance.ts";
import { bitfinex } from "./mock-dialects/bitfinex.ts";
import { bitstamp } from "./mock-dialects/bitstamp.ts";
import { bybit } from "./mock-dialects/bybit.ts";
import { coinbase } from "./mock-dialects/coinbase.ts";
import { deribit } from "./mock-dialects/deribit.ts";
import { gate } from "./mock-dialects/gate.ts";
import { gemini } from "./mock-dialects/gemini.ts";
import { htx } from "./mock-dialects/htx.ts";
import { hyperliquid } from "./mock-dialects/hyperliquid.ts";
import { kraken } from "./mock-dialects/kraken.ts";
import { krakenFutures } from "./mock-dialects/kraken-futures.ts";
import { kucoin } from "./mock-dialects/kucoin.ts";
import { okx } from "./mock-dialects/okx.ts";
import { upbit } from "./mock-dialects/upbit.ts";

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
  "kraken-futures": krakenFutures,
  deribit,
  gate: gate("spot"),
  "gate-futures": gate("futures"),
  kucoin,
  htx: htx(false),
  "htx-linear": htx(true),
  bitfinex,
  bitstamp,
  gemini,
  upbit,
};

// A dialect that several venues share has tickers only for those with perpetuals.
const WITHOUT_PERPETUALS = { tickers: undefined, liquidation: undefined };

export const DIALECTS = Object.fromEntries(
  Object.entries(OWN).map(([name, own]) => [name, { ...USUAL, ...own, ...(!own.perpetualOf && WITHOUT_PERPETUALS) }]),
);
