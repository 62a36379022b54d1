// Short ways to write events in a test. Levels are [price, size] pairs.

/** 2024-01-01 00:00 UTC, a Monday. */
export const T0 = Date.UTC(2024, 0, 1);

const instrument = "TEST";
const book = (mode) => (time, bids, asks) => ({
  kind: "book",
  instrument,
  time,
  mode,
  bids: Float64Array.from(bids.flat()),
  asks: Float64Array.from(asks.flat()),
});

export const snapshot = book("snapshot");
export const delta = book("delta");
export const looseDelta = book("loose");
export const keyframe = book("keyframe");

export const trade = (time, price, size = 1, side = "buy", id = null) => ({
  kind: "trade",
  instrument,
  time,
  id,
  price,
  size,
  side,
});

export const candle = (start, timeframe, [open, high, low, close, volume = 1], rest = {}) => ({
  kind: "candle",
  instrument,
  time: start + timeframe,
  start,
  timeframe,
  open,
  high,
  low,
  close,
  volume,
  buyVolume: null,
  backfill: false,
  ...rest,
});

export const status = (time, state, detail = "") => ({ kind: "status", instrument, time, status: state, detail });

export const clock = (time) => ({ kind: "clock", instrument, time });

const NO_NEWS = {
  markPrice: null,
  indexPrice: null,
  fundingRate: null,
  fundingInterval: null,
  nextFundingTime: null,
  openInterest: null,
  backfill: false,
};

export const ticker = (time, fields) => ({ kind: "ticker", instrument, time, ...NO_NEWS, ...fields });

export const liquidation = (time, price, size, side) => ({ kind: "liquidation", instrument, time, price, size, side });

export const withOrders = (event, bids, asks) => ({
  ...event,
  orders: { bids: Float64Array.from(bids), asks: Float64Array.from(asks) },
});
