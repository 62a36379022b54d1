import { formatDuration } from "../../core/timeframe.ts";
import type { Cursor } from "../../history/cursor.ts";
import { BOLD } from "../../render/draw/color.ts";
import type { Rect, Span } from "../../render/draw/surface.ts";
import { chartFrame } from "../panels/chart/chart-frame.ts";
import { chartPanel } from "../panels/chart/chart-panel.ts";
import { digitsOf } from "../panels/digits.ts";
import { nameSpans } from "../panels/quote.ts";
import { paintPairQuotes, pairQuotes } from "../panels/watchlist/across-venues.ts";
import { paintMarketTable, timeframeFor } from "../panels/watchlist/market-table.ts";
import type { Panel, ViewLayout } from "./layout.ts";
import { splitBottom, tile } from "./rects.ts";
import type { Scene } from "./scene.ts";

// A table's border and its row of titles.
const TABLE_FRAME = 3;
const SMALLEST_TILE = { width: 38, height: 7 };
const MOST_TILES = 6;

/** The page of `cursors` that has the one in focus. */
function pageOf(cursors: readonly Cursor[], focus: number, length: number): Cursor[] {
  const first = focus - (focus % Math.max(1, length));
  return cursors.slice(first, first + length);
}

/** Candles alone. */
function smallChart(scene: Scene, cursor: Cursor, rect: Rect): Panel {
  const { theme } = scene;
  const timeframe = timeframeFor(cursor, scene.timeframe);
  const chart = { ...scene.chart, overlays: [], subplots: [], style: { ...scene.chart.style, showLegend: false } };
  const frame = chartFrame({ ...scene, cursor, chart, timeframe, crosshair: null }, digitsOf(cursor), rect.width - 2);
  const focus: Span = [cursor.timeline === scene.cursor.timeline ? "▶ " : "", theme.accent];
  const { name } = cursor.instrument;
  return {
    ...chartPanel(frame, rect),
    id: `chart ${name}`,
    title: [focus, ...nameSpans(theme, name), [` ${formatDuration(timeframe)}`, theme.muted]],
  };
}

function tilesFor(room: Rect, markets: number): Rect[] {
  const wanted = Math.min(markets, MOST_TILES);
  const across = Math.min(Math.floor(room.width / SMALLEST_TILE.width), wanted <= 2 ? wanted : Math.ceil(wanted / 2));
  const down = Math.floor(room.height / SMALLEST_TILE.height);
  return tile(room, Math.min(wanted, across * down), across);
}

/** A row for each market, the best prices across venues, and small charts in the room that is left. */
export function layoutWatchlist(scene: Scene, room: Rect): ViewLayout {
  const { theme, player } = scene;
  const { cursors } = player;
  const pairs = pairQuotes(cursors);
  const pairsHeight = pairs.length > 0 ? Math.min(pairs.length + TABLE_FRAME, room.height >> 1) : 0;
  const spare = room.height - pairsHeight - cursors.length - TABLE_FRAME;
  const [tables, chartsRect] = splitBottom(room, spare >= SMALLEST_TILE.height ? spare : 0);
  const [marketsRect, pairsRect] = splitBottom(tables, pairsHeight);
  const tiles = tilesFor(chartsRect, cursors.length);
  const focus = cursors.findIndex(({ timeline }) => timeline === scene.cursor.timeline);
  const firstCharted = Math.max(0, focus + 1 - tiles.length);
  const page = pageOf(cursors, focus, marketsRect.height - TABLE_FRAME);
  const first = cursors.indexOf(page[0]);
  const count = page.length < cursors.length ? ` ${first + 1} to ${first + page.length} of ${cursors.length}` : "";
  return {
    panels: [
      {
        id: "markets",
        rect: marketsRect,
        title: [
          ["Watchlist", BOLD],
          [count, theme.muted],
        ],

        paint: (surface) => paintMarketTable(surface, scene, page),
      },
      {
        id: "pairs",
        rect: pairsRect,
        title: [["Across venues", BOLD]],
        paint: (surface) => paintPairQuotes(surface, theme, pairs),
      },
      ...tiles.map((rect, index) => smallChart(scene, cursors[firstCharted + index], rect)),
    ],
  };
}
