// A whole-array strategy with a common mistake: its average is centred, so half of it lies in the future.
// Over a whole file it buys every dip just before the rise. `check` catches it:
//   tapedeck check candles.csv -s examples/looks-ahead.ts
import { defineStrategy, entry, exit } from "tapedeck";

export default defineStrategy({
  timeframe: "1h",
  parameters: { reach: 6, margin: 0.005 },
  warmUp: ({ reach }) => reach + 1,
  signals: (bars, { reach, margin }) =>
    bars.map(({ close }, index) => {
      // The cure is to end the slice at index + 1.
      const around = bars.slice(Math.max(0, index - reach), index + reach + 1);
      const average = around.reduce((sum, bar) => sum + bar.close, 0) / around.length;
      if (close < average * (1 - margin)) return entry("close below the average around it");
      if (close > average * (1 + margin)) return exit("close above the average around it");
      return null;
    }),
});
