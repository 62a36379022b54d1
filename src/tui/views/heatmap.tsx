import type { ReactElement } from "react";
import { useScene } from "../ink/canvas.tsx";
import { Notice, Panel } from "../ink/panel.tsx";
import { contentsOf } from "../panels/contents.ts";
import { heatmapPanel } from "../panels/heatmap/heatmap.ts";

export function Heatmap(): ReactElement {
  const { hasBook, hasTrades } = useScene(contentsOf);
  if (!hasBook && !hasTrades)
    return <Notice title="Heatmap" reason="The heatmap needs an order book or trades, and this source has neither." />;
  return <Panel id="heatmap" content={heatmapPanel} />;
}
