import type { ReactElement } from "react";
import { clamp, type Size } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, oncePerFrame, Panel } from "../ink/panel.tsx";
import { sharesPanel, sweepsPanel } from "../panels/compare/compare-lists.ts";
import { basisPanel, COMPARE_GUTTER, cvdsPanel, pricesPanel } from "../panels/compare/compare-plots.ts";
import { type Comparison, comparedCursors, comparisonOf } from "../panels/compare/comparison.ts";
import type { PanelContent } from "../panels/panel.ts";
import type { Scene } from "./scene.ts";

const NARROWEST_WITH_SIDE = 110;
const LOWEST_WITH_BOTTOM = 17;
const TABLE_FRAME = 3;
const PANELS = ["prices", "basis", "cvd", "shares", "sweeps"];

/** Three plots of one stretch of time, and two lists. The lists stand beside them all, or if narrow under the prices. */
export function Compare({ width, height }: Size): ReactElement {
  const { count, isOneCoin } = useScene((scene) => {
    const { cursors, isOneCoin } = comparedCursors(scene);
    return { count: cursors.length, isOneCoin };
  });
  const [hasPrices, showsBasis, hasCvd, hasShares, hasSweeps] = useScene(({ shows }) => PANELS.map(shows));
  const hasBasis = showsBasis && isOneCoin;
  const [hasLow, hasLists] = [hasBasis || hasCvd, hasShares || hasSweeps];
  const isWide = width >= NARROWEST_WITH_SIDE && (hasPrices || hasLow);
  const listsWidth = !hasLists ? 0 : isWide ? clamp(width * 0.37, 44, 66) : !hasLow ? width : width >= 72 ? 38 : 0;
  const plotsWidth = isWide || (!hasPrices && hasLow) ? width - listsWidth : width;
  const comparisonAt = oncePerFrame((scene) => comparisonOf(scene, plotsWidth - 2 - COMPARE_GUTTER));
  const panel = (
    id: string,
    paint: (scene: Scene, comparison: Comparison, size: Size) => PanelContent,
    rows?: number,
  ): ReactElement => <Panel id={id} height={rows} content={(scene, size) => paint(scene, comparisonAt(scene), size)} />;
  const lists = listsWidth > 0 && (
    <Box width={listsWidth} flexDirection="column">
      {panel(
        "shares",
        sharesPanel,
        hasSweeps ? Math.min(count + TABLE_FRAME, isWide ? height >> 1 : Math.floor(height / 4)) : undefined,
      )}
      {panel("sweeps", sweepsPanel)}
    </Box>
  );
  const hasBottom = (hasLow || (!isWide && hasLists)) && (!hasPrices || height >= LOWEST_WITH_BOTTOM);
  const share = hasBasis === hasCvd || !isWide ? 0.47 : 0.3;
  return (
    <Box {...FILL}>
      <Box {...FILL} flexDirection="column">
        {panel("prices", pricesPanel)}
        {hasBottom && (
          <Box height={hasPrices ? Math.round(height * share) : "100%"}>
            {hasLow && (
              <Box {...FILL} flexDirection="column">
                {hasBasis && panel("basis", basisPanel)}
                {panel("cvd", cvdsPanel)}
              </Box>
            )}
            {!isWide && lists}
          </Box>
        )}
      </Box>
      {isWide && lists}
    </Box>
  );
}
