import type { ReactElement } from "react";
import { DEFAULT_LOOK } from "../../config/pane-look.ts";
import { formatDuration } from "../../core/timeframe.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Size, Span } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { oncePerFrame, Panel, Tiles } from "../ink/panel.tsx";
import { chartPanel } from "../panels/chart/chart-panel.ts";
import { digitsOf } from "../panels/digits.ts";
import { cursorsIn } from "../panels/members.ts";
import { type PanelContent, type PanelPainter, panelTitle } from "../panels/panel.ts";
import { nameSpans } from "../panels/quote.ts";
import { pairQuotes, pairsPanel } from "../panels/watchlist/across-venues.ts";
import { paintMarketTable, timeframeFor } from "../panels/watchlist/market-table.ts";
import type { Scene } from "./scene.ts";

// A table's border and its row of titles.
const TABLE_FRAME = 3;
const SMALLEST_TILE = { width: 38, height: 7 };
const MOST_TILES = 6;

const focusIn = (cursors: readonly Cursor[], scene: Scene): number =>
  cursors.findIndex(({ timeline }) => timeline === scene.cursor.timeline);

/** The page of markets that has the one in focus. */
function marketsPanel(scene: Scene, cursors: readonly Cursor[], rows: number): PanelContent {
  const focus = focusIn(cursors, scene);
  const first = focus - (focus % Math.max(1, rows));
  const page = cursors.slice(first, first + rows);
  const count = page.length < cursors.length ? `${first + 1} to ${first + page.length} of ${cursors.length}` : "";
  return {
    title: panelTitle(scene.theme, "Watchlist", count),
    paint: (surface) => paintMarketTable(surface, scene, page),
  };
}

/** Candles alone, with no crosshair. */
function smallChart(scene: Scene, cursor: Cursor, size: Size): PanelContent {
  const { theme } = scene;
  const timeframe = timeframeFor(cursor, scene.timeframe);
  const chart = { ...scene.chart, overlays: [], subplots: [], style: { ...scene.chart.style, showLegend: false } };
  const focus: Span = [cursor.timeline === scene.cursor.timeline ? "▶ " : "", theme.accent];
  return {
    ...chartPanel(
      { ...scene, look: DEFAULT_LOOK, cursor, digits: digitsOf(cursor), chart, timeframe, crosshair: null },
      size,
    ),
    title: [focus, ...nameSpans(theme, cursor.instrument.name), [` ${formatDuration(timeframe)}`, theme.muted]],
    targets: {},
  };
}

/** A row for each market, the best prices across venues, and small charts in the room that is left. */
export function Watchlist({ width, height }: Size): ReactElement {
  const pairsOf = oncePerFrame((scene) => pairQuotes(cursorsIn(scene)));
  const [markets, pairs] = useScene((scene) => [
    cursorsIn(scene).length,
    scene.shows("pairs") ? pairsOf(scene).length : 0,
  ]);
  const hasTable = useScene(({ shows }) => shows("markets"));
  const pairsHeight = pairs > 0 ? Math.min(pairs + TABLE_FRAME, height >> 1) : 0;
  const wanted = Math.min(markets, MOST_TILES);
  const across = Math.min(Math.floor(width / SMALLEST_TILE.width), wanted <= 2 ? wanted : Math.ceil(wanted / 2));
  const down = Math.floor((height - pairsHeight - (hasTable ? markets + TABLE_FRAME : 0)) / SMALLEST_TILE.height);
  const tiles = [...Array(Math.max(0, Math.min(wanted, across * down))).keys()];
  const chart =
    (tile: number): PanelPainter =>
    (scene, size) => {
      const cursors = cursorsIn(scene);
      return smallChart(scene, cursors[Math.max(0, focusIn(cursors, scene) + 1 - tiles.length) + tile], size);
    };
  return (
    <>
      <Panel
        id="markets"
        content={(scene, size) => marketsPanel(scene, cursorsIn(scene), size.height - 1)}
        height={tiles.length > 0 ? markets + TABLE_FRAME : undefined}
      />
      {pairs > 0 && <Panel id="pairs" content={(scene) => pairsPanel(scene, pairsOf(scene))} height={pairsHeight} />}
      {tiles.length > 0 && (
        <Tiles across={across}>
          {tiles.map((tile) => (
            <Panel key={tile} id={`chart ${tile}`} content={chart(tile)} />
          ))}
        </Tiles>
      )}
    </>
  );
}
