// Trades a perpetual back towards its usual distance from spot. It has no hedge: an account holds one market.
//   tapedeck okx:BTC-USDT-SWAP okx:BTC-USDT -s examples/basis.ts
//   tapedeck check perp.csv spot.csv -s examples/basis.ts:spot=spot
import { BollingerBands, defineStrategy, flat, long, short } from "tapedeck";

export default defineStrategy({
  timeframe: "1m",
  parameters: { spot: "okx:BTC-USDT", period: 30, width: 2 },
  warmUp: ({ period }) => period,
  otherMarkets: ({ spot }) => [spot],
  create({ spot, period, width }) {
    const bands = new BollingerBands(period, width);
    let basis: number | null = null;
    return {
      onBar({ close, end }, _book, { position, markets }) {
        // Where spot had no trade in this bar, its last one is older, and the two prices cannot be compared.
        const other = markets[spot];
        basis = other?.end === end ? 10_000 * (close / other.close - 1) : null;
        const usual = basis === null ? null : bands.update(basis);
        if (basis === null || usual === null) return null;
        const reason = `basis ${basis.toFixed(1)} bp, usually ${usual.middle.toFixed(1)}`;
        if (position) return (position.side === "long") === basis >= usual.middle ? flat(reason) : null;
        if (basis > usual.upper) return short(reason, { limit: close, expires: 2 });
        if (basis < usual.lower) return long(reason, { limit: close, expires: 2 });
        return null;
      },
      values: () => ({ basis }),
    };
  },
});
