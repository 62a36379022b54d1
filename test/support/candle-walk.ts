import { seededRandom } from "../../src/core/random.ts";
import { candle, T0 } from "./events.ts";

/** Seeded candles that wander about 50,000 in trends and ranges, with bursts of volume. */
export function* candleWalk(count, timeframe = 60_000, seed = 1) {
  const random = seededRandom(seed);
  const cents = (price) => Math.round(100 * price) / 100;
  let close = 50_000;
  let drift = 0;
  for (let index = 0; index < count; index++) {
    if (random() < 0.01) drift = (random() - 0.5) * 0.0002 - 0.0001 * Math.log(close / 50_000);
    const burst = random() < 0.05 ? 4 : 1;
    const open = close;
    close = cents(open * (1 + drift + (random() - 0.5) * 0.003 * burst));
    const high = cents(Math.max(open, close) * (1 + random() * 0.0005));
    const low = cents(Math.min(open, close) * (1 - random() * 0.0005));
    yield candle(T0 + index * timeframe, timeframe, [open, high, low, close, cents(burst * (5 + 10 * random()))]);
  }
}

export function candleCsv(candles) {
  const rows = Array.from(candles, (c) => `${c.start},${c.open},${c.high},${c.low},${c.close},${c.volume}\n`);
  return `timestamp,open,high,low,close,volume\n${rows.join("")}`;
}
