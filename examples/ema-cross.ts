// tapedeck check candles.csv -s examples/ema-cross.ts:fast=8,slow=34
import { defineStrategy, Ema, entry, exit, inWords } from "tapedeck";

export default defineStrategy({
  timeframe: "1h",
  parameters: { fast: 12, slow: 26 },
  warmUp: ({ slow }) => 5 * slow, // an EMA needs a few periods to forget where it began
  create({ fast, slow }) {
    const [quick, steady] = [new Ema(fast), new Ema(slow)];
    let gap = 0;
    return {
      onBar({ close }) {
        const before = gap;
        gap = (quick.update(close) ?? close) - (steady.update(close) ?? close);
        if (before <= 0 && gap > 0) return entry(`EMA ${fast} rose over EMA ${slow} at ${inWords(close)}`);
        if (before >= 0 && gap < 0) return exit(`EMA ${fast} fell under EMA ${slow} at ${inWords(close)}`);
      },
      values: () => ({ fast: quick.value, slow: steady.value }),
    };
  },
});
