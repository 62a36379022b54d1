// An indicator: the change in per cent over some bars.
//   tapedeck replay candles.csv -i examples/momentum.ts:20
import { defineIndicator } from "tapedeck";

export default defineIndicator({
  type: "momentum",
  parameter_schema: { period: { type: "integer", min: 1, default: 10, description: "Bars to look back" } },
  guides: [0],
  readyAt: ({ period }) => period + 1,
  create({ period }) {
    const past = new Float64Array(period);
    let bars = 0;
    const peek = (price: number): number | null => (bars < period ? null : 100 * (price / past[bars % period] - 1));
    return {
      peek,
      update(price) {
        const change = peek(price);
        past[bars++ % period] = price;
        return change;
      },
    };
  },
});
