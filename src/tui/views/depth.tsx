import type { ReactElement } from "react";
import { clamp, type Size } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, Notice, oncePerFrame, Panel } from "../ink/panel.tsx";
import { contentsOf } from "../panels/contents.ts";
import { depthCurve, depthPanel } from "../panels/depth/depth-curve.ts";
import { impactPanel } from "../panels/depth/impact.ts";
import { topOfBookPanel } from "../panels/depth/top-of-book.ts";
import { ladderPanel } from "../panels/ladder/ladder.ts";
import type { Scene } from "./scene.ts";

const UNTRUSTED = {
  syncing: "Waiting for the book.",
  stale: "The book is stale after a gap in the feed. Its depth is back with the next snapshot.",
  crossed: "The book is crossed: its best bid is not below its best ask, so its depth means nothing.",
};

function whyNoDepth(scene: Scene): string | null {
  if (!contentsOf(scene).hasBook) return "The depth view needs an order book, and this source has none.";
  const { status, levels } = scene.cursor.market.book;
  if (status !== "ok") return UNTRUSTED[status];
  return levels.bestBid === null || levels.bestAsk === null ? "One side of the book is empty." : null;
}

export function Depth({ width, height }: Size): ReactElement {
  const reason = useScene(whyNoDepth);
  const [hasCurve, hasImpact, hasTop, hasLadder] = useScene(({ shows }) =>
    ["depth", "impact", "top-of-book", "ladder"].map(shows),
  );
  if (reason) return <Notice title="Depth" reason={reason} />;
  const hasMain = hasCurve || hasImpact || hasTop;
  const ladderWidth = !hasLadder ? 0 : !hasMain ? width : width >= 150 ? clamp(width / 4, 46, 52) : 0;
  const mainWidth = width - ladderWidth;
  // The ladder's rows are the curve's columns.
  const curveOf = oncePerFrame((scene) => depthCurve(scene, (hasMain ? mainWidth : width) - 2));
  const topWidth = !hasImpact ? "100%" : mainWidth < 104 ? 25 : 38;
  return (
    <Box {...FILL}>
      {hasMain && (
        <Box {...FILL} flexDirection="column">
          <Panel id="depth" content={(scene) => depthPanel(scene, curveOf(scene))} />
          {(height >= 16 || !hasCurve) && (hasImpact || hasTop) && (
            <Box height={hasCurve ? clamp(height / 3, 7, 11) : "100%"}>
              <Panel id="impact" content={impactPanel} />
              {(mainWidth >= 76 || !hasImpact) && <Panel id="top-of-book" content={topOfBookPanel} width={topWidth} />}
            </Box>
          )}
        </Box>
      )}
      {ladderWidth > 0 && (
        <Panel
          id="ladder"
          content={(scene, size) => ladderPanel(scene, size, curveOf(scene).step)}
          width={ladderWidth}
        />
      )}
    </Box>
  );
}
