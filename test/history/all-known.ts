import { FEATURES } from "../../src/engine/flow/features.ts";
import { parseIndicator } from "../../src/engine/indicators/catalogue.ts";

export const INDICATORS = ["ema:12", "macd:3:9:4", "rsi:3:timeframe=1m"].map((text) => parseIndicator(text));
// Like a user's own, whose state cannot be copied.
const sma = parseIndicator("sma:5");
INDICATORS.push({ ...sma, create: () => Object.assign(sma.create(), { copy: () => null }) });

/** Everything that a painter can ask of a cursor. */
export function allKnownAt(cursor, timeframe) {
  const columns = cursor.columns(timeframe, 30);
  const { book, obi, cvd, time, counts } = cursor.market;
  const market = {
    book: book.save(),
    status: book.status,
    obi,
    cvd,
    time,
    counts,
    features: Object.fromEntries(FEATURES.map(({ name, now }) => [name, now?.(cursor.market)])),
    perp: cursor.market.perp?.save(),
    trades: cursor.market.recentTrades(),
  };
  return structuredClone({
    market: structuredClone(market),
    columns,
    indicators: INDICATORS.map((spec) => cursor.indicator(spec, columns)),
    footprints: columns.slice(-2).map(({ start, end }) => {
      const footprint = cursor.footprint(start, end);
      return { byPrice: footprint?.byPrice((price) => price), bySize: footprint?.bySize };
    }),
    sweeps: [cursor.sweeps({ count: 400 }), cursor.sweeps({ count: 20, leastNotional: 20_000, since: time - 300_000 })],
    walls: [cursor.market.walls.size, cursor.walls(time - 600_000)],
    liquidations: cursor.liquidations({ count: 50 }),
    openInterest: cursor.openInterestAt(time - 300_000),
    pastBook: cursor.bookAt(time - 7000),
    recent: cursor.recentEvents(500),
    log: cursor.log(20),
    marks: cursor.markers(),
    strategies: cursor.strategies(),
    accounts: cursor
      .strategies()
      .map(({ strategy }) => [cursor.account(strategy), cursor.fills(strategy, 5), cursor.equity(strategy, 9)]),
  });
}
