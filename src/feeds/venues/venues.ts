import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import type { Venue } from "./venue.ts";

interface VenueEntry {
  load(): Promise<Venue>;
  /** These two tell the venue of a capture, from the start of a frame and from a REST address. */
  readonly frame: RegExp;
  readonly address: RegExp;
}

const BINANCE_SPOT_FRAME = /"e":\s*"(trade|aggTrade|depthUpdate(?!.*"pu":))/;
const BYBIT_FRAME = /"topic":\s*"(orderbook|publicTrade)\./;

/** An adapter is loaded only when its venue is used. */
export const VENUES: Readonly<Record<string, VenueEntry>> = {
  okx: {
    load: async () => (await import("./adapters/okx.ts")).okx,
    frame: /"arg":\s*\{[^}]*"instId":/,
    address: /\/api\/v5\//,
  },
  binance: {
    load: async () => (await import("./adapters/binance.ts")).binance,
    frame: BINANCE_SPOT_FRAME,
    address: /binance\.(com|vision)\/api\//,
  },
  "binance-usdm": {
    load: async () => (await import("./adapters/binance.ts")).binanceUsdm,
    frame: /^(?!.*USD_(PERP|\d)).*"e":\s*"(trade|aggTrade|markPriceUpdate|forceOrder|depthUpdate.*"pu":)/,
    address: /\/fapi\//,
  },
  "binance-us": {
    load: async () => (await import("./adapters/binance.ts")).binanceUs,
    frame: BINANCE_SPOT_FRAME,
    address: /binance\.us\//,
  },
  "binance-coinm": {
    load: async () => (await import("./adapters/binance.ts")).binanceCoinm,
    frame: /"s":\s*"\w+USD_(PERP|\d{6})"/,
    address: /\/dapi\//,
  },
  bybit: {
    load: async () => (await import("./adapters/bybit.ts")).bybit,
    frame: BYBIT_FRAME,
    address: /category=spot|\/v5\/public\/spot/,
  },
  "bybit-linear": {
    load: async () => (await import("./adapters/bybit.ts")).bybitLinear,
    frame: BYBIT_FRAME,
    address: /category=linear|\/v5\/public\/linear/,
  },
  "bybit-inverse": {
    load: async () => (await import("./adapters/bybit.ts")).bybitInverse,
    frame: /"topic":\s*"(orderbook|publicTrade)[.\w]*\.\w+USD"/,
    address: /category=inverse|\/v5\/public\/inverse/,
  },
  coinbase: {
    load: async () => (await import("./adapters/coinbase.ts")).coinbase,
    frame: /"sequence_num":/,
    address: /\/api\/v3\/brokerage\//,
  },
  kraken: {
    load: async () => (await import("./adapters/kraken.ts")).kraken,
    frame: /^(?!.*"chanId").*"channel":\s*"(book|trade|heartbeat|status)"/,
    address: /\/0\/public\//,
  },
  hyperliquid: {
    load: async () => (await import("./adapters/hyperliquid.ts")).hyperliquid,
    frame: /"channel":\s*"(l2Book|subscriptionResponse|activeAssetCtx)"|"coin":.*"tid":/,
    address: /hyperliquid\./,
  },
  "kraken-futures": {
    load: async () => (await import("./adapters/kraken-futures.ts")).krakenFutures,
    frame: /"feed":\s*"(book|trade|ticker)/,
    address: /\/derivatives\/api\//,
  },
  deribit: {
    load: async () => (await import("./adapters/deribit.ts")).deribit,
    frame: /"method":\s*"subscription"/,
    address: /deribit\./,
  },
  gate: {
    load: async () => (await import("./adapters/gate.ts")).gate,
    frame: /"channel":\s*"spot\.\w+"/,
    address: /\/api\/v4\/spot\//,
  },
  "gate-futures": {
    load: async () => (await import("./adapters/gate.ts")).gateFutures,
    frame: /"channel":\s*"futures\.\w+"/,
    address: /\/api\/v4\/futures\//,
  },
  kucoin: {
    load: async () => (await import("./adapters/kucoin.ts")).kucoin,
    frame: /"topic":\s*"\/market\//,
    address: /kucoin\./,
  },
  htx: {
    load: async () => (await import("./adapters/htx.ts")).htx,
    frame: /"(ch|subbed)":\s*"market\.[a-z\d]+\.(depth|trade)/,
    address: /huobi\./,
  },
  "htx-linear": {
    load: async () => (await import("./adapters/htx.ts")).htxLinear,
    frame: /"(ch|subbed|topic)":\s*"(market|public)\.\w+-USDT\./,
    address: /\/linear-swap-/,
  },
  bitfinex: {
    load: async () => (await import("./adapters/bitfinex.ts")).bitfinex,
    frame: /"serverId":|"chanId":/,
    address: /bitfinex\./,
  },
  bitstamp: {
    load: async () => (await import("./adapters/bitstamp.ts")).bitstamp,
    frame: /"channel":\s*"(diff_order_book|live_trades)_/,
    address: /bitstamp\./,
  },
  gemini: {
    load: async () => (await import("./adapters/gemini.ts")).gemini,
    frame: /"type":\s*"l2_updates"|"changes":\s*\[\["(buy|sell)"/,
    address: /gemini\./,
  },
  upbit: {
    load: async () => (await import("./adapters/upbit.ts")).upbit,
    frame: /"ty":\s*"(orderbook|trade)"/,
    address: /upbit\./,
  },
};

export const VENUE_NAMES: readonly string[] = Object.keys(VENUES);

export async function loadVenue(typed: string): Promise<Venue> {
  const name = typed.toLowerCase();
  if (!VENUE_NAMES.includes(name)) throw new UserError(`Unknown venue "${typed}". ${suggestName(typed, VENUE_NAMES)}`);
  return VENUES[name].load();
}
