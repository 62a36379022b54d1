// Buys a close under the lower band, and settles for less profit the longer it has held.
//   tapedeck check candles.csv -s examples/profit-table.ts
import { adjust, BollingerBands, defineStrategy, flat, long } from "tapedeck";

const PROFITS = [
  { untilBar: 6, profit: 0.03 },
  { untilBar: 18, profit: 0.015 },
  { untilBar: 48, profit: 0.005 },
];

export default defineStrategy({
  timeframe: "1h",
  parameters: { period: 48, loss: 0.06 },
  warmUp: ({ period }) => period,
  create({ period, loss }) {
    const bands = new BollingerBands(period);
    return {
      onBar({ close }, _book, { position }) {
        const lower = bands.update(close)?.lower ?? 0;
        if (!position)
          return close < lower ? long("under the band", { stopLoss: loss, takeProfit: PROFITS[0].profit }) : null;
        const row = PROFITS.find(({ untilBar }) => position.bars < untilBar);
        return row
          ? adjust({ target: position.entryPrice * (1 + row.profit) })
          : flat(`no profit in ${position.bars} bars`);
      },
    };
  },
});
