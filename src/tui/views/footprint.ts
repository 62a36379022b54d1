import { formatDuration } from "../../core/timeframe.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatExact } from "../../render/draw/numbers.ts";
import type { Rect } from "../../render/draw/surface.ts";
import { absence, contentsOf } from "../panels/contents.ts";
import { digitsOf, formatPrice } from "../panels/digits.ts";
import {
  BAR_WIDTH,
  barLeft,
  CROSS,
  paintFootprint,
  paintFootprintAxis,
  SUMMARY_HEIGHT,
} from "../panels/footprint/footprint.ts";
import { footprintGrid } from "../panels/footprint/footprint-bars.ts";
import { paintProfile } from "../panels/footprint/profile.ts";
import { paintSizeCvd } from "../panels/footprint/size-cvd.ts";
import { paintTimeAxis, timeTicks } from "../panels/time-axis.ts";
import type { Panel, ViewLayout } from "./layout.ts";
import { layoutNotice } from "./notice.ts";
import { clamp, splitBottom, splitRight } from "./rects.ts";
import type { Scene } from "./scene.ts";

const BARS_OF_CVD = 30;

function sizeCvdPanel({ cursor, theme, timeframe, zone }: Scene, rect: Rect): Panel {
  const columns = cursor.columns(timeframe, BARS_OF_CVD).filter(({ end }) => end > cursor.timeline.startTime);
  const from = columns.at(0)?.start ?? cursor.time;
  return {
    id: "size-cvd",
    rect,
    title: [
      ["CVD by trade size", BOLD],
      [` since ${zone.stamp(from, timeframe, cursor.time - from)}`, theme.muted],
    ],
    paint: (surface) => paintSizeCvd(surface, theme, cursor, columns),
  };
}

export function layoutFootprint(scene: Scene, room: Rect): ViewLayout {
  const { cursor, theme, zone, timeframe, grouping } = scene;
  if (!contentsOf(scene).hasTrades) {
    return layoutNotice(theme, room, "Footprint", "The footprint needs trades, and this source has none.");
  }
  const digits = digitsOf(cursor);
  const price = cursor.market.lastPrice;
  const priceText = formatPrice(price, digits);
  const gutterWidth = Math.max(8, priceText.length + 2);
  const [upper, cvdRect] = splitBottom(room, room.height < 20 ? 0 : clamp(room.height / 4.5, 6, 14));
  // The profile takes what a whole number of bars leaves.
  const fixedWidth = 2 + gutterWidth;
  const leastProfile = room.width < 72 ? 0 : clamp(room.width / 7, 18, 36);
  const count = Math.max(1, Math.floor((room.width - leastProfile - fixedWidth) / BAR_WIDTH));
  const [rect, profileRect] = splitRight(upper, leastProfile > 0 ? room.width - fixedWidth - count * BAR_WIDTH : 0);
  const width = rect.width - fixedWidth;

  const rows = rect.height - 2 - SUMMARY_HEIGHT;
  const grid = footprintGrid(cursor, cursor.columns(timeframe, count), rows, { tick: digits.tick, grouping });
  if (grid === null) return layoutNotice(theme, room, "Footprint", absence(cursor, "There is no trade in these bars."));
  const panels: Panel[] = [
    {
      id: "footprint",
      rect,
      title: [
        ["Footprint", BOLD],
        [` ${formatDuration(timeframe)} by ${formatExact(grid.step)}`, theme.muted],
      ],
      note: [["sold × bought  ◂▸ imbalance", theme.muted]],
      paint(surface) {
        paintFootprint(surface.area(0, 0, width), theme, grid);
        paintFootprintAxis(surface.area(width, 0), theme, grid, price, priceText);
      },
      paintFoot(row) {
        const ticks = timeTicks(
          zone,
          grid.bars.map(({ start }) => start),
          timeframe,
          BAR_WIDTH,
        );
        paintTimeAxis(row, theme, ticks, (index) => barLeft(width, grid.bars.length, index) + CROSS);
      },
    },
  ];
  if (profileRect.width > 0) {
    panels.push({
      id: "profile",
      rect: profileRect,
      title: [["Profile", BOLD]],
      paint: (surface) => paintProfile(surface, theme, grid),
    });
  }
  if (cvdRect.height > 0) panels.push(sizeCvdPanel(scene, cvdRect));
  return { panels, grouping: { step: grid.step, tick: digits.tick } };
}
