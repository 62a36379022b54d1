import { seededRandom } from "../../src/core/random.ts";
import { T0 } from "./events.ts";

/** A seeded random walk of closed bars, with gaps between a close and the next open. */
export function randomBars(count, { seed = 1, price = 60_000, timeframe = 3_600_000 } = {}) {
  const random = seededRandom(seed);
  const nudge = (size) => 1 + (random() - 0.5) * size;
  let close = price;
  return Array.from({ length: count }, (_, index) => {
    const open = close * nudge(0.004);
    // The pull towards the first price keeps a long walk in range.
    close = open * nudge(0.02) * (price / open) ** 0.001;
    const high = Math.max(open, close) * (1 + random() * 0.004);
    const low = Math.min(open, close) * (1 - random() * 0.004);
    const start = T0 + index * timeframe;
    return { start, end: start + timeframe, open, high, low, close, volume: 1 + random() * 100, closed: true };
  });
}
