// What test/fixtures/version-2.tape holds. That file is as the format's first writer made it: never make it again.
import { HOUR, MINUTE } from "../../src/core/timeframe.ts";
import {
  candle,
  clock,
  delta,
  liquidation,
  snapshot,
  status,
  T0,
  ticker,
  trade,
  withOrders,
} from "../support/events.ts";

export const VERSION_2_INSTRUMENTS = [
  {
    name: "TEST",
    base: "B",
    quote: "Q",
    tickSize: 0.1,
    simulated: true,
    contents: { book: true, trades: true, candles: null },
  },
  { name: "OTHER", simulated: true, contents: { book: false, trades: true, candles: MINUTE } },
];

const arriving = (lag, event) => ({ ...event, arrival: event.time + lag });
const other = (event) => ({ ...event, instrument: "OTHER" });

const minuteOf = (n, time = T0 + n * MINUTE) => [
  arriving(40 + n, withOrders(delta(time, [[(1000 - n) / 10, n % 3]], [[101 + n, 0.5]]), [n % 3], [1 + n])),
  other(trade(time + 9, 20 + n, 1, "sell", `id-${n}`)),
  arriving(-3, trade(time + 1, 100 + n, 0.25, "buy", String(1e12 + 990 + n))),
  arriving(0, ticker(time + 2, { markPrice: 100.05 + n, ...(n % 4 === 0 && { openInterest: 5000.5 - n }) })),
  other(candle(time, MINUTE, [20, 22, 19, 21, n])),
  clock(time + 1000),
];

export const VERSION_2_EVENTS = [
  arriving(HOUR, ticker(T0 - HOUR, { fundingRate: -0.000125, backfill: true })),
  arriving(5, status(T0, "connected")),
  arriving(
    12,
    withOrders(
      snapshot(
        T0,
        [
          [100, 1.5],
          [99, 2],
        ],
        [[100.1, 2]],
      ),
      [3, 0],
      [17],
    ),
  ),
  delta(T0, [], [[100.2, 1]]),
  ticker(T0, { indexPrice: 99.98, fundingRate: 0, fundingInterval: 8 * HOUR, nextFundingTime: T0 + 8 * HOUR }),
  arriving(20_000, liquidation(T0, 98.5, 12.25, "sell")),
  ...Array.from({ length: 20 }, (_, n) => minuteOf(n)).flat(),
  liquidation(T0 + 21 * MINUTE, 130, 0.001, "buy"),
];

export const VERSION_2_NOTES = [
  { instrument: null, time: T0, text: "the open" },
  { instrument: "TEST", time: T0 + MINUTE, text: 'a "wall" → gone' },
];

export const VERSION_2_VIEW = { instrument: "OTHER", time: T0 + MINUTE, settings: { view: "heatmap" } };

export const VERSION_2_DERIVED = ["TEST", "example", T0, Buffer.from([1, 2, 3])];
