import type { ReactElement } from "react";
import { clamp, type Size } from "../../render/draw/surface.ts";
import { useScene } from "../ink/canvas.tsx";
import { Box } from "../ink/ink.ts";
import { FILL, Panel } from "../ink/panel.tsx";
import { chartPanel } from "../panels/chart/chart-panel.ts";
import { contentsOf } from "../panels/contents.ts";
import { formatPrice } from "../panels/digits.ts";
import { ladderPanel } from "../panels/ladder.ts";
import { logPanel } from "../panels/log.ts";
import { priceAt } from "../panels/quote.ts";
import { tradesPanel } from "../panels/trades.ts";

const NARROWEST_WITH_SIDE = 72;
const LOWEST_WITH_LOG = 15;
const LOWEST_WITH_BOTH = 14;

/** Where room is short, trades give way first, then the log, then the ladder. */
export function Dashboard({ width, height }: Size): ReactElement {
  const { hasBook, hasTrades } = useScene(contentsOf);
  const longPrices = useScene(({ cursor, digits }) => Math.max(0, formatPrice(priceAt(cursor), digits).length - 10));
  const logHeight = height < LOWEST_WITH_LOG ? 0 : clamp(height / 6, 3, 11);
  const sideHeight = height - logHeight;
  return (
    <>
      <Box {...FILL}>
        <Panel id="chart" content={chartPanel} />
        {(hasBook || hasTrades) && width >= NARROWEST_WITH_SIDE && (
          <Box flexDirection="column" width={clamp(18 + width / 6, 30, 52) + longPrices}>
            {hasBook && <Panel id="ladder" content={(scene) => ladderPanel(scene, scene.grouping)} />}
            {hasTrades && (!hasBook || sideHeight >= LOWEST_WITH_BOTH) && (
              <Panel id="trades" content={tradesPanel} height={hasBook ? clamp(sideHeight * 0.36, 5, 26) : "100%"} />
            )}
          </Box>
        )}
      </Box>
      {logHeight > 0 && <Panel id="log" content={logPanel} height={logHeight} />}
    </>
  );
}
