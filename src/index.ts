// The library. Whatever is exported here is promised to keep working, so it is a short list.

export type { BookEvent, Candle, MarketEvent, TradeEvent } from "./core/events.ts";
export type { Parameter } from "./core/parameters.ts";
export { inWords } from "./core/wording.ts";
export type { Level } from "./engine/book/book-side.ts";
export { type BookOptions, LimitOrderBook } from "./engine/book/limit-order-book.ts";
export { OrderbookManager } from "./engine/book/orderbook-manager.ts";
export type { BookStatus } from "./engine/book/tracked-book.ts";
export type { Bar } from "./engine/flow/bar.ts";
export { Adx } from "./engine/indicators/adx.ts";
export { Atr } from "./engine/indicators/atr.ts";
export { type Bands, BollingerBands } from "./engine/indicators/bollinger-bands.ts";
export { Cci } from "./engine/indicators/cci.ts";
export { defineIndicator } from "./engine/indicators/define-indicator.ts";
export { Donchian } from "./engine/indicators/donchian.ts";
export { Ema } from "./engine/indicators/ema.ts";
export { FalseBreakout } from "./engine/indicators/false-breakout.ts";
export { HeikinAshi } from "./engine/indicators/heikin-ashi.ts";
export type { Indicator } from "./engine/indicators/indicator.ts";
export { Keltner } from "./engine/indicators/keltner.ts";
export { Macd } from "./engine/indicators/macd.ts";
export { MetaTrend } from "./engine/indicators/meta-trend.ts";
export { Mfi } from "./engine/indicators/mfi.ts";
export { Obv } from "./engine/indicators/obv.ts";
export { priceOf } from "./engine/indicators/price.ts";
export { Roc } from "./engine/indicators/roc.ts";
export { Rsi } from "./engine/indicators/rsi.ts";
export { Sar } from "./engine/indicators/sar.ts";
export { Series } from "./engine/indicators/series.ts";
export { Sma } from "./engine/indicators/sma.ts";
export { Stochastic } from "./engine/indicators/stochastic.ts";
export { Supertrend } from "./engine/indicators/supertrend.ts";
export { Tema } from "./engine/indicators/tema.ts";
export { Volume } from "./engine/indicators/volume.ts";
export { Vwap } from "./engine/indicators/vwap.ts";
export { WilliamsR } from "./engine/indicators/williams-r.ts";
export { Wma } from "./engine/indicators/wma.ts";
export type { Fill, Signal, WorkingOrder } from "./engine/records.ts";
export { builtInStrategies } from "./engine/strategies/catalogue.ts";
export {
  type Answer,
  adjust,
  type Context,
  type Decision,
  defineStrategy,
  entry,
  exit,
  flat,
  long,
  type Position,
  type Strategy,
  short,
} from "./engine/strategies/strategy.ts";
export {
  checkStrategy,
  openSource,
  type Run,
  type RunOptions,
  runStrategy,
  type Source,
  type SourceOptions,
  validateConfiguration,
} from "./library.ts";
