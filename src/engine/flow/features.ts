// What can be asked for by name of a bar's order flow. Exports, alerts, `regress` and `-i` all read this table, and a
// strategy's bar has fields of the same names.

import type { Interval } from "./bar.ts";
import type { Market } from "./market.ts";

export interface Feature {
  readonly name: string;
  /** For a legend. */
  readonly label: string;
  readonly description: string;
  /** A size is in the base asset, a ratio lies between −1 and 1, and a fraction is a small one, best shown in bp. */
  readonly unit: "price" | "size" | "ratio" | "fraction";
  /** The data that it is made from, in words. */
  readonly needs: string;
  ofBar(bar: Interval): number | null;
  /** Absent for a sum over a bar, which has no value at an instant. */
  now?(market: Market): number | null;
  /** Bars have it only where an observer of their pipeline lists this among its `obiDepths`. */
  readonly obiDepth?: number;
}

/** Every bar has the OBI of these depths. */
const KEPT_DEPTHS = [1, 10];

const BOOK = "an order book";
const SIDES = "trades with their sides";
const LIQUIDATIONS = "a perpetual's liquidations";

function obiAt(depth: number): Feature {
  const name = `obi_${depth}` as const;
  return {
    name,
    label: `OBI ${depth}`,
    description: `Bids less asks over their sum, in the best ${depth === 1 ? "level" : `${depth} levels`} a side`,
    unit: "ratio",
    needs: BOOK,
    ofBar: (bar) => bar[name] ?? null,
    now: (market) => market.obiAt(depth),
    ...(!KEPT_DEPTHS.includes(depth) && { obiDepth: depth }),
  };
}

/** In the order of the columns of `export --what features`. */
export const BOOK_FEATURES: readonly Feature[] = [
  {
    name: "mid",
    label: "Mid",
    description: "Half-way between the best bid and ask",
    unit: "price",
    needs: BOOK,
    ofBar: (bar) => bar.mid,
    now: ({ book }) => book.trusted?.mid ?? null,
  },
  {
    name: "microprice",
    label: "Microprice",
    description: "The mid, leaning away from the side with more size",
    unit: "price",
    needs: BOOK,
    ofBar: (bar) => bar.microprice,
    now: ({ book }) => book.trusted?.microprice ?? null,
  },
  {
    name: "spread",
    label: "Spread",
    description: "The best ask less the best bid",
    unit: "price",
    needs: BOOK,
    ofBar: (bar) => bar.spread,
    now: ({ book }) => book.trusted?.spread ?? null,
  },
  ...KEPT_DEPTHS.map(obiAt),
  {
    name: "obi",
    label: "OBI",
    description: "Bids less asks over their sum, to the depth of --obi-depth",
    unit: "ratio",
    needs: BOOK,
    ofBar: (bar) => bar.obi?.close ?? null,
    now: (market) => market.obi,
  },
  {
    name: "ofi",
    label: "OFI",
    description: "Order flow imbalance: the size that joined the best bid or left the best ask, less the reverse",
    unit: "size",
    needs: BOOK,
    ofBar: (bar) => bar.ofi,
  },
  {
    name: "vamp",
    label: "VAMP",
    description: "The mean of the prices at which --notional could be bought and sold",
    unit: "price",
    needs: BOOK,
    ofBar: (bar) => bar.vamp,
    now: (market) => market.vamp,
  },
  {
    name: "volatility",
    label: "Volatility",
    description: "The deviation of the mid's one-second moves, over the last minute",
    unit: "price",
    needs: BOOK,
    ofBar: (bar) => bar.volatility,
    now: (market) => market.volatility,
  },
];

const TRADE_FEATURES: readonly Feature[] = [
  {
    name: "delta",
    label: "Delta",
    description: "Takers' buys less their sells",
    unit: "size",
    needs: SIDES,
    ofBar: (bar) => bar.delta,
  },
  {
    name: "cvd",
    label: "CVD",
    description: "The running sum of delta",
    unit: "size",
    needs: SIDES,
    ofBar: (bar) => bar.cvd,
    now: (market) => market.cvd,
  },
];

const PERP_FEATURES: readonly Feature[] = [
  {
    name: "open_interest",
    label: "Open interest",
    description: "The size of all open positions, counting one side",
    unit: "size",
    needs: "a perpetual's open interest",
    ofBar: (bar) => bar.open_interest,
    now: ({ perp, time }) => (perp && !perp.isStale("openInterest", time) ? perp.value("openInterest") : null),
  },
  {
    name: "oi_change",
    label: "OI change",
    description: "Open interest at the bar's end less that at its start",
    unit: "size",
    needs: "a perpetual's open interest",
    ofBar: (bar) => bar.oi_change,
  },
  {
    name: "funding",
    label: "Funding",
    description: "What longs pay to shorts in each funding interval",
    unit: "fraction",
    needs: "a perpetual's funding rate",
    ofBar: (bar) => bar.funding,
    now: ({ perp, time }) => (perp && !perp.isStale("fundingRate", time) ? perp.value("fundingRate") : null),
  },
  {
    name: "basis",
    label: "Basis",
    description: "The mark price over the index, less one",
    unit: "fraction",
    needs: "a perpetual's mark and index prices",
    ofBar: (bar) => bar.basis,
    now: ({ perp, time }) =>
      perp && !perp.isStale("markPrice", time) && !perp.isStale("indexPrice", time) ? perp.basis : null,
  },
  {
    name: "liquidations",
    label: "Liquidations",
    description: "The size closed by force",
    unit: "size",
    needs: LIQUIDATIONS,
    ofBar: (bar) => bar.liquidations,
  },
  {
    name: "long_liquidations",
    label: "Longs liquidated",
    description: "The size of the longs closed by force",
    unit: "size",
    needs: LIQUIDATIONS,
    ofBar: (bar) => bar.long_liquidations,
  },
  {
    name: "short_liquidations",
    label: "Shorts liquidated",
    description: "The size of the shorts closed by force",
    unit: "size",
    needs: LIQUIDATIONS,
    ofBar: (bar) => bar.short_liquidations,
  },
];

export const FEATURES: readonly Feature[] = [...BOOK_FEATURES, ...TRADE_FEATURES, ...PERP_FEATURES];

/** One of `FEATURES`, or `obi_N` for any N. */
export function findFeature(name: string): Feature | undefined {
  const depth = /^obi_([1-9]\d{0,8})$/.exec(name)?.[1];
  return depth === undefined ? FEATURES.find((feature) => feature.name === name) : obiAt(Number(depth));
}
