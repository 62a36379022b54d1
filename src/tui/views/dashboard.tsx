import type { ReactElement } from "react";
import { clamp, type Size } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, Panel } from "../ink/panel.tsx";
import { chartPanel } from "../panels/chart/chart-panel.ts";
import { contentsOf } from "../panels/contents.ts";
import { formatPrice } from "../panels/digits.ts";
import { fixedLadderWidth } from "../panels/ladder/fixed-ladder.ts";
import { ladderPanel } from "../panels/ladder/ladder.ts";
import { logPanel, logRows } from "../panels/log.ts";
import { priceAt } from "../panels/quote.ts";
import { tradesPanel } from "../panels/trades.ts";
import type { Scene } from "./scene.ts";

const NARROWEST_WITH_SIDE = 72;
const LOWEST_WITH_LOG = 15;
const LOWEST_WITH_BOTH = 14;

const BORDER = 2;

function panelsOf(scene: Scene): Record<"chart" | "ladder" | "trades" | "log", boolean> {
  const { hasBook, hasTrades } = contentsOf(scene);
  const { shows } = scene;
  return {
    chart: shows("chart"),
    ladder: hasBook && shows("ladder"),
    trades: hasTrades && shows("trades"),
    log: shows("log"),
  };
}

function sideWidthOf({ cursor, digits, look }: Scene, width: number): number {
  const priceWidth = formatPrice(priceAt(cursor), digits).length;
  const usual = clamp(10 + width / 4, 33, 56) + Math.max(0, priceWidth - 10);
  return Math.max(usual, look.ladder_form === "fixed" ? BORDER + fixedLadderWidth(priceWidth) : 0);
}

/** Where room is short, trades give way first, then the log, then the ladder. The log takes no more rows than it fills. */
export function Dashboard({ width, height }: Size): ReactElement {
  const has = useScene(panelsOf);
  const sideWidth = useScene((scene) => sideWidthOf(scene, width));
  const hasSide = (has.ladder || has.trades) && (width >= NARROWEST_WITH_SIDE || !has.chart);
  const hasTop = has.chart || hasSide;
  const mostLogRows = has.log && height >= LOWEST_WITH_LOG ? clamp(height / 6, 3, 11) - BORDER : 0;
  const rows = useScene((scene) => logRows(scene, mostLogRows));
  const logHeight = !hasTop ? height : rows > 0 ? rows + BORDER : 0;
  const sideHeight = height - logHeight;
  return (
    <>
      {hasTop && (
        <Box {...FILL}>
          <Panel id="chart" content={chartPanel} />
          {hasSide && (
            <Box flexDirection="column" width={has.chart ? sideWidth : "100%"}>
              {has.ladder && <Panel id="ladder" content={(scene, size) => ladderPanel(scene, size, scene.grouping)} />}
              {has.trades && (!has.ladder || sideHeight >= LOWEST_WITH_BOTH) && (
                <Panel
                  id="trades"
                  content={tradesPanel}
                  height={has.ladder ? clamp(sideHeight * 0.4, 5, 26) : "100%"}
                />
              )}
            </Box>
          )}
        </Box>
      )}
      {logHeight > 0 && <Panel id="log" content={logPanel} height={logHeight} />}
    </>
  );
}
