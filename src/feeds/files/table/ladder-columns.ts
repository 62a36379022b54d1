/** For each side, the price column and the size column of each level. */
export type Ladder = Readonly<Record<"bids" | "asks", readonly (readonly [number, number])[]>>;

const LEVEL_NAME = /^(?:best)?(bid|ask)s?(\d*)(?:(price|px)|amount|size|sz|qty|quantity|volume)(\d*)$/;

/** Finds a book that has a pair of columns for each level: `bids[0].price`, `ask_sz_01` or `best_bid_qty`. */
export function ladderColumns(header: readonly string[]): Ladder | null {
  const found = header.flatMap((name, column) => {
    const [, side, before, price, after] = LEVEL_NAME.exec(name.toLowerCase().replace(/[^a-z\d]/g, "")) ?? [];
    return side ? { side, level: `${side}${before}${after}`, isPrice: price !== undefined, column } : [];
  });
  const sizes = new Map(found.filter(({ isPrice }) => !isPrice).map(({ level, column }) => [level, column]));
  const pairsOf = (wanted: string): [number, number][] =>
    found.flatMap(({ side, level, isPrice, column }) => {
      const size = sizes.get(level);
      return side === wanted && isPrice && size !== undefined ? [[column, size]] : [];
    });
  const ladder = { bids: pairsOf("bid"), asks: pairsOf("ask") };
  return ladder.bids.length > 0 && ladder.asks.length > 0 ? ladder : null;
}
