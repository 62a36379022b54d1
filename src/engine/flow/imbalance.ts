/** Order book imbalance, from the summed sizes of the best bids and asks: −1 is all asks, +1 all bids. */
export function imbalance(bidVolume: number, askVolume: number): number {
  const total = bidVolume + askVolume;
  return total === 0 ? 0 : (bidVolume - askVolume) / total;
}
