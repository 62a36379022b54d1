/** What takers bought and sold. `total` also counts trades with no side. */
export interface TakerVolume {
  buy: number;
  sell: number;
  total: number;
}

export type VolumeByPrice = ReadonlyMap<number, Readonly<TakerVolume>>;

export interface ProfileRow extends Readonly<TakerVolume> {
  readonly price: number;
}

export interface VolumeProfile {
  /** Lowest price first. */
  readonly rows: readonly ProfileRow[];
  /** The price with the most volume; the lowest such on a tie. */
  readonly pointOfControl: number;
  readonly valueAreaLow: number;
  readonly valueAreaHigh: number;
}

const VALUE_AREA = 0.7;

function volumeAt(volumes: Map<number, TakerVolume>, key: number): TakerVolume {
  let volume = volumes.get(key);
  if (volume === undefined) {
    volume = { buy: 0, sell: 0, total: 0 };
    volumes.set(key, volume);
  }
  return volume;
}

/** Sums several, under the prices that `group` gives. */
export function groupVolumes(parts: Iterable<VolumeByPrice>, group: (price: number) => number): VolumeByPrice {
  const grouped = new Map<number, TakerVolume>();
  for (const part of parts) {
    for (const [price, { buy, sell, total }] of part) {
      const row = volumeAt(grouped, group(price));
      row.buy += buy;
      row.sell += sell;
      row.total += total;
    }
  }
  return grouped;
}

/** The value area grows from the point of control, by the heavier neighbouring row, until it holds 70 %. */
export function volumeProfile(volumes: VolumeByPrice): VolumeProfile | null {
  const rows = [...volumes].map(([price, volume]) => ({ price, ...volume })).sort((a, b) => a.price - b.price);
  if (rows.length === 0) return null;
  const control = rows.reduce((best, row, index) => (row.total > rows[best].total ? index : best), 0);
  const wanted = VALUE_AREA * rows.reduce((sum, row) => sum + row.total, 0);
  let [low, high] = [control, control];
  let held = rows[control].total;
  while (held < wanted && high - low + 1 < rows.length) {
    const growsUp = (rows[high + 1]?.total ?? -1) >= (rows[low - 1]?.total ?? -1);
    held += rows[growsUp ? ++high : --low].total;
  }
  return { rows, pointOfControl: rows[control].price, valueAreaLow: rows[low].price, valueAreaHigh: rows[high].price };
}
