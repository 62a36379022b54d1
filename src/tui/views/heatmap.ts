import { formatDuration } from "../../core/timeframe.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatExact } from "../../render/draw/numbers.ts";
import type { Rect, Surface } from "../../render/draw/surface.ts";
import { contentsOf } from "../panels/contents.ts";
import { digitsOf, formatPrice } from "../panels/digits.ts";
import { columnLength, heatColumns } from "../panels/heatmap/heat-columns.ts";
import { heatField } from "../panels/heatmap/heat-field.ts";
import {
  heatLegend,
  leftOf,
  paintHeat,
  paintHeatAxis,
  paintHeatVolume,
  paintRestingNow,
} from "../panels/heatmap/heatmap.ts";
import { priceAt } from "../panels/quote.ts";
import { paintTimeAxis, timeTicks } from "../panels/time-axis.ts";
import type { ViewLayout } from "./layout.ts";
import { layoutNotice } from "./notice.ts";
import { clamp } from "./rects.ts";
import type { Scene } from "./scene.ts";

const WIDEST_COLUMN = 4;

export function layoutHeatmap(scene: Scene, rect: Rect): ViewLayout {
  const { cursor, theme, zone, timeframe, grouping } = scene;
  const { hasBook, hasTrades } = contentsOf(scene);
  if (!hasBook)
    return layoutNotice(theme, rect, "Heatmap", "The heatmap needs an order book, and this source has none.");

  const digits = digitsOf(cursor);
  const price = priceAt(cursor);
  const priceText = formatPrice(price, digits);
  const gutterWidth = Math.max(8, priceText.length + 2);
  const restingWidth = rect.width >= 110 ? 14 : 0;
  const width = rect.width - 2 - gutterWidth - restingWidth;
  const stripHeight = hasTrades ? clamp((rect.height - 10) / 12, 0, 4) : 0;
  const rows = rect.height - 2 - stripHeight;

  const length = columnLength(timeframe);
  const columns = heatColumns(cursor, length, width);
  const field = heatField(columns, length, rows, { tick: digits.tick, grouping });
  if (field === null) return layoutNotice(theme, rect, "Heatmap", "There is no book to show at this time yet.");
  const pitch = clamp(Math.floor(width / columns.length), 1, WIDEST_COLUMN);

  const paint = (surface: Surface): void => {
    paintHeat(surface.area(0, 0, width, rows), theme, field, pitch);
    paintHeatAxis(surface.area(width, 0, gutterWidth, rows), theme, field, price, priceText);
    if (restingWidth > 0) paintRestingNow(surface.area(width + gutterWidth, 0, restingWidth, rows), theme, field);
    if (stripHeight === 0) return;
    paintHeatVolume(surface.area(0, rows, width), theme, field, pitch);
    surface.text(width + 1, surface.height - 1, "volume", theme.muted);
  };
  const paintFoot = (row: Surface): void => {
    const ticks = timeTicks(
      zone,
      columns.map(({ start }) => start),
      length,
      pitch,
    );
    paintTimeAxis(row, theme, ticks, (index) => leftOf(width, pitch, columns.length, index));
  };
  const scales = ` ${formatDuration(length)} by ${formatExact(field.step)}`;
  const note = heatLegend(theme, field, rect.width >= 76);
  return {
    panels: [
      {
        id: "heatmap",
        rect,
        title: [
          ["Heatmap", BOLD],
          [scales, theme.muted],
        ],
        note,
        paint,
        paintFoot,
      },
    ],
    grouping: { step: field.step, tick: digits.tick },
  };
}
