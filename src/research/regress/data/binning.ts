import { suggestName } from "../../../core/nearest.ts";
import { UserError } from "../../../core/user-error.ts";
import { type Series, seriesOf } from "../functions/definition.ts";
import { meanOf } from "../statistics.ts";

export const BIN_RULES = ["observations", "width"] as const;
export type BinRule = (typeof BIN_RULES)[number];

/** Each takes values in rising order. */
const AGGREGATES = {
  winsorized(sorted: Series): number {
    const clamped = Math.floor(sorted.length / 20);
    const [low, high] = [sorted[clamped], sorted[sorted.length - 1 - clamped]];
    return meanOf(sorted.map((value) => Math.min(high, Math.max(low, value))));
  },
  mean: meanOf,
  median: (sorted: Series): number => (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2,
};

export type Aggregate = keyof typeof AGGREGATES;

export interface Binning {
  readonly count: number;
  /** The block that the rows are sorted by. */
  readonly block: number;
  readonly by: BinRule;
  /** One for each block. */
  readonly aggregates: readonly Aggregate[];
}

const isAggregate = (name: string): name is Aggregate => Object.hasOwn(AGGREGATES, name);

export function parseBlockName(name: string, blockCount: number): number {
  const block = /^b\d+$/i.test(name) ? Number(name.slice(1)) : blockCount;
  if (block < blockCount) return block;
  throw new UserError(`"${name}" is not a block. This formula has b0, the response, to b${blockCount - 1}.`);
}

/** From choices such as `mean` and `b1=median`. One for a block wins over one for all, in any order. */
export function parseAggregates(choices: readonly string[], blockCount: number): Aggregate[] {
  let general: Aggregate = "winsorized";
  const own = new Map<number, Aggregate>();
  for (const choice of choices.flatMap((text) => text.split(","))) {
    const equals = choice.indexOf("=");
    const name = choice.slice(equals + 1).trim();
    if (!isAggregate(name))
      throw new UserError(`Unknown aggregate "${name}". ${suggestName(name, Object.keys(AGGREGATES))}`);
    if (equals < 0) general = name;
    else own.set(parseBlockName(choice.slice(0, equals).trim(), blockCount), name);
  }
  return Array.from({ length: blockCount }, (_, block) => own.get(block) ?? general);
}

/** Where each bin ends among the sorted keys. A width that holds no row makes no bin. */
function binEnds(sortedKeys: Series, { count, by }: Binning): number[] {
  const { length } = sortedKeys;
  if (by === "observations") {
    if (count > length) throw new UserError(`Too few rows: ${length} cannot fill ${count} bins. Lower --bins.`);
    return Array.from(
      { length: count },
      (_, bin) => (bin + 1) * Math.floor(length / count) + Math.min(bin + 1, length % count),
    );
  }
  const range = sortedKeys[length - 1] - sortedKeys[0] || 1;
  const binOf = (at: number): number =>
    Math.min(count - 1, Math.floor(((sortedKeys[at] - sortedKeys[0]) * count) / range));
  const ends: number[] = [];
  for (let at = 1; at <= length; at++) if (at === length || binOf(at) !== binOf(at - 1)) ends.push(at);
  return ends;
}

/** The blocks with one row for each bin, lowest bin first. */
export function binRows(blocks: readonly Series[], binning: Binning): Series[] {
  const keys = blocks[binning.block];
  const order = Uint32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b] || a - b);
  const inOrder = (series: Series): Series => seriesOf(order.length, (at) => series[order[at]]);
  const ends = binEnds(inOrder(keys), binning);
  return blocks.map(inOrder).map((series, block) => {
    const aggregate = AGGREGATES[binning.aggregates[block]];
    return seriesOf(ends.length, (bin) => aggregate(series.subarray(ends[bin - 1] ?? 0, ends[bin]).sort()));
  });
}
