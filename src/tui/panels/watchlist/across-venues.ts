import type { Cursor } from "../../../history/cursor.ts";
import { BOLD } from "../../../render/draw/color.ts";
import { formatBasisPoints, formatFixed } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import type { Scene } from "../../views/scene.ts";
import { digitsOf } from "../digits.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { isPerpetual } from "../perp.ts";
import { formatSize } from "../sizes.ts";
import { paintTable, type TableColumn } from "../table.ts";

interface Quote {
  readonly venue: string;
  readonly price: number;
  readonly size: number;
  readonly isPerpetual: boolean;
}

// Two takers' fees. A smaller difference between venues is ordinary, since nobody can trade it away.
const USUAL_FEES = 0.001;

/** One pair's best prices over all the venues whose book can be trusted. */
export interface PairQuotes {
  readonly pair: string;
  readonly decimals: number;
  readonly bid: Quote | null;
  readonly ask: Quote | null;
}

function pairOf({ instrument: { name, base, quote } }: Cursor): { key: string; pair: string } {
  const pair = base && quote ? `${base}/${quote}` : name.slice(name.indexOf(":") + 1);
  return { key: pair.toUpperCase().replace(/[^A-Z0-9]/g, ""), pair };
}

function bestOf(cursors: readonly Cursor[], side: "bid" | "ask"): Quote | null {
  const quotes = cursors.flatMap((cursor): Quote[] => {
    const {
      instrument,
      market: { book },
    } = cursor;
    const levels = book.levels.side(side);
    if (book.status !== "ok" || levels.length === 0) return [];
    return [
      {
        venue: instrument.name.split(":")[0],
        price: levels.priceAt(0),
        size: levels.sizeAt(0),
        isPerpetual: isPerpetual(cursor),
      },
    ];
  });
  return quotes.sort((a, b) => (side === "bid" ? b.price - a.price : a.price - b.price))[0] ?? null;
}

/** For each pair that is watched in more than one market. */
export function pairQuotes(cursors: readonly Cursor[]): PairQuotes[] {
  const groups = new Map<string, Cursor[]>();
  for (const cursor of cursors.filter(({ instrument }) => !instrument.members)) {
    const { key } = pairOf(cursor);
    groups.set(key, [...(groups.get(key) ?? []), cursor]);
  }
  return [...groups.values()]
    .filter((group) => group.length > 1)
    .map((group) => ({
      pair: pairOf(group[0]).pair,
      decimals: Math.max(...group.map((cursor) => digitsOf(cursor).priceDecimals)),
      bid: bestOf(group, "bid"),
      ask: bestOf(group, "ask"),
    }));
}

function paintPairQuotes(surface: Surface, scene: Scene, pairs: readonly PairQuotes[]): void {
  const { theme } = scene;
  const spreadSpans = ({ bid, ask }: PairQuotes): Span[] => {
    const spread = bid && ask ? (2 * (ask.price - bid.price)) / (ask.price + bid.price) : null;
    if (spread === null || spread >= 0) return [[formatBasisPoints(spread)]];
    // Spot and a perpetual are different things, and so are two perpetuals with their own funding.
    if (bid?.isPerpetual || ask?.isPerpetual) return [["basis ", theme.muted], [formatBasisPoints(-spread)]];
    return [[`crossed ${formatBasisPoints(spread)}`, -spread > USUAL_FEES ? theme.warning : 0]];
  };
  const sideColumns = (side: "bid" | "ask"): TableColumn<PairQuotes>[] => [
    {
      title: `best ${side}`,
      rank: 0,
      cell: (row) => [[formatFixed(row[side]?.price ?? null, row.decimals), side === "bid" ? theme.up : theme.down]],
    },
    {
      title: "size",
      rank: 3,
      leastWidth: 7,
      cell: (row) => [[formatSize(scene, row[side]?.size ?? null, row[side]?.price)]],
    },
    { title: "on", rank: 1, isText: true, cell: (row) => [[row[side]?.venue ?? "", theme.muted]] },
  ];
  const pair: TableColumn<PairQuotes> = { title: "pair", rank: 0, isText: true, cell: (row) => [[row.pair, BOLD]] };
  paintTable(
    surface,
    theme,
    [pair, ...sideColumns("bid"), ...sideColumns("ask"), { title: "spread", rank: 2, cell: spreadSpans }],
    pairs,
  );
}

export const pairsPanel = (scene: Scene, pairs: readonly PairQuotes[]): PanelContent => ({
  title: panelTitle(scene.theme, "Across venues"),
  paint: (surface) => paintPairQuotes(surface, scene, pairs),
});
