// What test/fixtures/version-1.tape holds. That file is as the first release wrote it: never make it again.
import { MINUTE } from "../../src/core/timeframe.ts";
import { candle, clock, delta, keyframe, looseDelta, snapshot, status, T0, trade } from "../support/events.ts";

export const VERSION_1_INSTRUMENT = {
  name: "TEST",
  base: "B",
  quote: "Q",
  tickSize: 0.1,
  lotSize: 1e-8,
  simulated: true,
};

const minuteOf = (n) => [
  delta(T0 + n * MINUTE, [[(1000 - n) / 10, (n % 3) / 4]], [[101 + n, 1 / (n + 3)]]),
  trade(T0 + n * MINUTE + 1, 100 + n, (n * 100) / (100 + n), n % 2 ? "buy" : "sell", String(1e12 + n)),
  clock(T0 + n * MINUTE + 1000),
];

export const VERSION_1_EVENTS = [
  candle(T0 - 2 * MINUTE, MINUTE, [100, 101.5, 99.25, 101, 12.5], { backfill: true }),
  candle(T0 - MINUTE, MINUTE, [101, 102, 100, 100.5, 3], { buyVolume: 1.75 }),
  status(T0, "connected"),
  looseDelta(T0, [[99, 1]], []),
  keyframe(T0, [[99, 2]], [[102, 1e-300]]),
  status(T0, "gap", "sequence 11 → 13"),
  status(T0, "lost", "the socket closed"),
  snapshot(T0, [[100, 1.5]], [[100.1, 2]]),
  trade(T0, 0.00001234, 1 / 3, null, "007"),
  trade(T0 - 5, 100, -0),
  ...Array.from({ length: 40 }, (_, n) => minuteOf(n)).flat(),
];
