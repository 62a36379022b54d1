import type { Rect } from "../../render/draw/surface.ts";
import { chartFrame } from "../panels/chart/chart-frame.ts";
import { chartPanel } from "../panels/chart/chart-panel.ts";
import { contentsOf } from "../panels/contents.ts";
import { digitsOf, formatPrice } from "../panels/digits.ts";
import { ladderPanel } from "../panels/ladder.ts";
import { logPanel } from "../panels/log.ts";
import { priceAt } from "../panels/quote.ts";
import { tradesPanel } from "../panels/trades.ts";
import type { ViewLayout } from "./layout.ts";
import { clamp, splitBottom, splitRight } from "./rects.ts";
import type { Scene } from "./scene.ts";

const NARROWEST_WITH_SIDE = 72;
const LOWEST_WITH_LOG = 15;
const LOWEST_WITH_BOTH = 14;

/** Where room is short, trades give way first, then the log, then the ladder. */
export function layoutDashboard(scene: Scene, room: Rect): ViewLayout {
  const digits = digitsOf(scene.cursor);
  const { hasBook, hasTrades } = contentsOf(scene);
  const [upper, logRect] = splitBottom(room, room.height < LOWEST_WITH_LOG ? 0 : clamp(room.height / 6, 3, 11));
  const longPrices = Math.max(0, formatPrice(priceAt(scene.cursor), digits).length - 10);
  const hasSide = (hasBook || hasTrades) && room.width >= NARROWEST_WITH_SIDE;
  const [chartRect, side] = splitRight(upper, hasSide ? clamp(18 + room.width / 6, 30, 52) + longPrices : 0);
  const shared = side.height < LOWEST_WITH_BOTH ? 0 : clamp(side.height * 0.36, 5, 26);
  const [ladderRect, tradesRect] = splitBottom(side, !hasTrades ? 0 : hasBook ? shared : side.height);

  const frame = chartFrame(scene, digits, chartRect.width - 2);
  const step = Math.max(digits.tick, scene.grouping ?? 0);
  const panels = [
    chartPanel(frame, chartRect),
    ladderPanel(scene, digits, ladderRect, step),
    tradesPanel(scene, digits, tradesRect),
    logPanel(scene, digits, logRect),
  ];
  return { panels, bars: frame.columns.length, grouping: hasSide && hasBook ? { step, tick: digits.tick } : undefined };
}
