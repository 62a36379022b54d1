// Buys a new high and sells a new low, with half of the equity, and lets a trailing stop end each trade.
//   tapedeck check candles.csv -s examples/trailing-stop.ts --sweep trail=0.02..0.1:0.02
import { Donchian, defineStrategy, inWords, long, short } from "tapedeck";

export default defineStrategy({
  timeframe: "1h",
  parameters: { period: 96, trail: 0.04, size: 0.5 },
  warmUp: ({ period }) => period + 1,
  create({ period, trail, size }) {
    const channel = new Donchian(period);
    const details = { size, trailingStop: trail };
    return {
      onBar(bar, _book, { position }) {
        const before = channel.value;
        channel.update(bar);
        if (before === null || position) return null;
        if (bar.close > before.upper) return long(`over the high of ${inWords(before.upper)}`, details);
        if (bar.close < before.lower) return short(`under the low of ${inWords(before.lower)}`, details);
        return null;
      },
    };
  },
});
