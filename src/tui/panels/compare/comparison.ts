// The numbers of the Compare view: several markets over one row of columns.

import type { Instrument } from "../../../core/instrument.ts";
import { countAtMost } from "../../../core/sorted.ts";
import { barEnd, barStart, barsOn, SECOND } from "../../../core/timeframe.ts";
import { hasCandle } from "../../../engine/flow/bar.ts";
import type { Sweep } from "../../../engine/flow/sweeps.ts";
import { pairOf } from "../../../engine/merge/merged-instrument.ts";
import { briefTrades } from "../../../history/brief-trades.ts";
import type { Column } from "../../../history/chart-columns.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Timeline } from "../../../history/timeline.ts";
import type { Pen } from "../../../render/draw/color.ts";
import type { Scene } from "../../views/scene.ts";
import { columnLength } from "../heatmap/heat-field.ts";
import { largeSweeps, largestOf } from "../large-sweeps.ts";
import { cursorsIn, shortNames } from "../members.ts";
import { isPerpetual } from "../perp.ts";
import { usualLeastNotional } from "../trades.ts";

/** For each column. A price is NaN until the market's first trade in sight, and then stays until the next. */
interface Path {
  readonly close: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** Takers' buys less their sells, in coins and in the quote asset. */
  readonly delta: Float64Array;
  readonly deltaWorth: Float64Array;
  /** Of all the volume in sight. */
  worth: number;
}

export interface ComparedMarket extends Readonly<Path> {
  readonly cursor: Cursor;
  readonly name: string;
  readonly pen: Pen;
  readonly isPerpetual: boolean;
  /** The price that counts as 0 %. */
  readonly origin: number;
}

export interface Comparison {
  readonly markets: readonly ComparedMarket[];
  readonly starts: readonly number[];
  readonly length: number;
  /** What basis is measured against, where all are of one coin: the first spot market, or else the first. */
  readonly reference: ComparedMarket | null;
}

const MOST_MARKETS = 10;
const QUIET = 5 * SECOND;

const coinOf = (instrument: Instrument): string => pairOf(instrument)?.base ?? instrument.name;

/** The markets of the coin in focus, or where it has only one, all. */
export function comparedCursors(scene: Scene): { cursors: Cursor[]; isOneCoin: boolean } {
  const { cursor } = scene;
  const all = cursorsIn(scene).filter(({ instrument }) => !instrument.members);
  const same = all.filter(({ instrument }) => coinOf(instrument) === coinOf(cursor.instrument));
  const chosen = same.length > 1 ? same : all.length > 0 ? all : [cursor];
  const first = Math.max(0, chosen.findIndex(({ timeline }) => timeline === cursor.timeline) + 1 - MOST_MARKETS);
  return { cursors: chosen.slice(first, first + MOST_MARKETS), isOneCoin: same.length > 1 };
}

const closedColumns = new WeakMap<Timeline, { readonly key: string; readonly columns: readonly Column[] }>();

/** Ten markets' would be a thousand bars on every frame, so those that have closed are kept. */
function columnsOf(cursor: Cursor, length: number, count: number): readonly Column[] {
  const { timeline } = cursor;
  const { closedUntil, time, candleTimeframe } = cursor.market;
  const until = barStart(closedUntil, length);
  const open = Math.floor((time - until) / length) + 1;
  if (candleTimeframe !== null || !(open < count)) return cursor.columns(length, count);
  const key = `${length} ${count} ${until}`;
  let known = closedColumns.get(timeline);
  if (known?.key !== key) {
    known = { key, columns: cursor.columns(length, count + open).filter(({ end }) => end <= until) };
    if (!timeline.budget.isUnfinished) closedColumns.set(timeline, known);
  }
  return [...known.columns, ...cursor.columns(length, open).filter(({ end }) => end > until)];
}

function pathOf(cursor: Cursor, starts: readonly number[], length: number): Path {
  const [close, low, high] = [0, 1, 2].map(() => new Float64Array(starts.length).fill(Number.NaN));
  const path = {
    close,
    low,
    high,
    delta: new Float64Array(starts.length),
    deltaWorth: new Float64Array(starts.length),
    worth: 0,
  };
  const add = (time: number, last: number, least: number, most: number, volume: number, delta: number): void => {
    const at = countAtMost(starts.length, (index) => starts[index], time) - 1;
    if (at < 0) return;
    close[at] = last;
    if (!(low[at] <= least)) low[at] = least;
    if (!(high[at] >= most)) high[at] = most;
    path.delta[at] += delta;
    path.deltaWorth[at] += delta * last;
    path.worth += volume * last;
  };
  if (length >= SECOND) {
    for (const { start, bar } of columnsOf(cursor, length, starts.length)) {
      if (bar && hasCandle(bar)) add(start, bar.close, bar.low, bar.high, bar.volume, bar.delta ?? 0);
    }
  } else {
    for (const start of starts) {
      for (const { price, size, side } of briefTrades(cursor, start, start + length)) {
        add(start, price, price, price, size, side === null ? 0 : side === "buy" ? size : -size);
      }
    }
  }
  // A market whose data has ended has no price after that.
  for (let at = 1; at < starts.length && starts[at] <= cursor.time + QUIET; at++)
    if (Number.isNaN(close[at])) close[at] = close[at - 1];
  return path;
}

/** A heatmap's length, unless a market's own candles are longer. */
function lengthOf(scene: Scene, cursors: readonly Cursor[]): number {
  const candles = Math.max(0, ...cursors.map(({ market }) => market.candleTimeframe ?? 0));
  if (candles === 0) return columnLength(scene);
  const wanted = scene.look.column_length ?? scene.timeframe;
  return wanted % candles === 0 ? wanted : candles;
}

export function comparisonOf(scene: Scene, mostColumns: number): Comparison {
  const { cursors, isOneCoin } = comparedCursors(scene);
  const length = lengthOf(scene, cursors);
  // A candle is known at its end, and the column that starts then has nothing yet.
  const last = Math.max(
    ...cursors.map(({ market }) => barStart(market.time - (market.candleTimeframe ? 1 : 0), length)),
  );
  const earliest = Math.min(
    ...cursors.map(({ timeline, market }) => timeline.startTime - (market.candleTimeframe ?? 0)),
  );
  const starts = Array.from({ length: Math.max(1, mostColumns) }, (_, nth) =>
    barsOn(last, length, nth + 1 - Math.max(1, mostColumns)),
  ).filter((start) => start === last || barEnd(start, length) > earliest);
  const paths = cursors.map((cursor) => pathOf(cursor, starts, length));
  const firsts = paths.map(({ close }) => close.findIndex((price) => price > 0));
  const shared = Math.max(...firsts);
  const names = shortNames(
    cursors.map(({ instrument }) => instrument.name),
    isOneCoin ? "venue" : "symbol",
  );
  const markets = cursors.map((cursor, nth) => ({
    ...paths[nth],
    cursor,
    name: names[nth],
    pen: scene.theme.color(nth),
    isPerpetual: isPerpetual(cursor),
    origin: paths[nth].close[shared] || paths[nth].close[firsts[nth]],
  }));
  return {
    markets,
    starts,
    length,
    reference: isOneCoin ? (markets.find((market) => !market.isPerpetual) ?? markets[0]) : null,
  };
}

/** One market's part in a move: its sweeps of that side, from the first. */
export interface Reaction {
  readonly market: ComparedMarket;
  readonly first: Sweep;
  readonly notional: number;
}

const BEFORE = 250;
const AFTER = SECOND;

/** The largest sweep in sight, and what each market did on its side around then, the earliest first. */
export function largestMove({ markets, starts }: Comparison): Reaction[] {
  const found = markets.map((market) => {
    const leastNotional = usualLeastNotional(market.cursor);
    return { market, ...largeSweeps(market.cursor, leastNotional, starts[0]) };
  });
  const largest = largestOf(found.flatMap(({ largest }) => largest ?? []));
  if (!largest?.side) return [];
  const reactions = found.flatMap(({ market, sweeps }) => {
    const near = sweeps.filter(
      ({ side, time }) => side === largest.side && time >= largest.time - BEFORE && time <= largest.time + AFTER,
    );
    const first = near.at(-1);
    return first ? { market, first, notional: near.reduce((sum, { notional }) => sum + notional, 0) } : [];
  });
  return reactions.sort((a, b) => a.first.time - b.first.time);
}
