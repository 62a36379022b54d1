import type { Rect, Size, Span, Surface } from "../../render/draw/surface.ts";
import { spansWidth } from "../../render/draw/surface.ts";
import { paintHeader } from "../panels/header.ts";
import { paintScrubber } from "../panels/scrubber.ts";
import { layoutDashboard } from "./dashboard.ts";
import { layoutDepth } from "./depth.ts";
import { layoutFootprint } from "./footprint.ts";
import { layoutHeatmap } from "./heatmap.ts";
import type { Panel, ScreenLayout, ViewLayout } from "./layout.ts";
import type { Scene, ViewName } from "./scene.ts";
import { layoutStrategies } from "./strategies.ts";
import { layoutWatchlist } from "./watchlist.ts";

/** Below this, no view is readable. */
export const MINIMUM_SIZE: Size = { width: 40, height: 12 };

const LAYOUTS: Record<ViewName, (scene: Scene, room: Rect) => ViewLayout> = {
  dashboard: layoutDashboard,
  heatmap: layoutHeatmap,
  footprint: layoutFootprint,
  depth: layoutDepth,
  strategies: layoutStrategies,
  watchlist: layoutWatchlist,
};

/** A view may give a panel no room, which leaves it out. */
export function layoutScreen(scene: Scene, { width, height }: Size): ScreenLayout {
  const row = (y: number): Rect => ({ x: 0, y, width, height: 1 });
  const scrubber = row(height - (scene.chart.style.showToolbar ? 2 : 1));
  const room = { x: 0, y: 1, width, height: scrubber.y - 1 };
  const view = LAYOUTS[scene.view](scene, room);
  const panels = view.panels.filter(({ rect }) => rect.width > 0 && rect.height > 0);
  return { ...view, panels, header: row(0), scrubber, footer: row(height - 1) };
}

const within = (screen: Surface, { x, y, width, height }: Rect): Surface => screen.area(x, y, width, height);

const padded = (spans: readonly Span[]): Span[] => (spans.length > 0 ? [[" "], ...spans, [" "]] : []);

function paintPanel(screen: Surface, panel: Panel): void {
  const { x, y, width, height } = panel.rect;
  const top = screen.area(x + 1, y, width - 2, 1);
  const end = top.spans(0, 0, padded(panel.title));
  const note = padded(panel.note ?? []);
  const start = top.width - 1 - spansWidth(note);
  if (start > end) top.spans(start, 0, note);
  panel.paint(screen.area(x + 1, y + 1, width - 2, height - 2));
  panel.paintFoot?.(screen.area(x + 1, y + height - 1, width - 2, 1));
}

/** The header, the scrubber, and each panel's title and inside, over borders that are there already. */
export function paintScreen(screen: Surface, scene: Scene, layout: ScreenLayout): void {
  paintHeader(within(screen, layout.header), scene);
  paintScrubber(within(screen, layout.scrubber), scene);
  for (const panel of layout.panels) paintPanel(screen, panel);
}
