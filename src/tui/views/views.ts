import type { ReactElement } from "react";
import type { Size } from "../../render/draw/surface.ts";
import { Compare } from "./compare.tsx";
import { Dashboard } from "./dashboard.tsx";
import { Depth } from "./depth.tsx";
import { Footprint } from "./footprint.tsx";
import { Heatmap } from "./heatmap.tsx";
import type { ViewName } from "./scene.ts";
import { Strategies } from "./strategies.tsx";
import { Watchlist } from "./watchlist.tsx";

/** A view gets the size of its room, and fills it as a column. */
export const VIEWS: Readonly<Record<ViewName, (room: Size) => ReactElement>> = {
  dashboard: Dashboard,
  heatmap: Heatmap,
  footprint: Footprint,
  depth: Depth,
  strategies: Strategies,
  watchlist: Watchlist,
  compare: Compare,
};
