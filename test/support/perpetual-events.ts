import { seededRandom } from "../../src/core/random.ts";
import { delta, liquidation, ticker } from "./events.ts";

/** The same events as a busy perpetual's: among the trades come tickers, liquidations, and walls that are pulled. */
export function* asPerpetual(events, seed) {
  const random = seededRandom(seed);
  let wall = null;
  for (const event of events) {
    yield event;
    if (event.kind !== "trade") continue;
    const { time, price, size, side } = event;
    const chance = random();
    if (chance < 0.1) {
      const openInterest = Math.round(5000 + 100 * random());
      yield ticker(time, { markPrice: price, indexPrice: price + 3, fundingRate: chance / 1000, openInterest });
    } else if (chance < 0.14) yield liquidation(time, price, size, side);
    else if (chance < 0.16) {
      yield delta(time, [wall ? [wall, 0] : [Math.round(price * 0.9), 900]], []);
      wall = wall ? null : Math.round(price * 0.9);
    }
  }
}
