import { MINUTE, SECOND } from "../../core/timeframe.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import type { Cursor } from "../../history/cursor.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatExact } from "../../render/draw/numbers.ts";
import type { Surface } from "../../render/draw/surface.ts";
import { paintNote } from "../../render/plots/frame.ts";
import { roundStepAbove } from "../../render/plots/scale.ts";
import type { Scene } from "../views/scene.ts";
import { formatPrice, sizeFormat } from "./digits.ts";
import { type PanelContent, panelTitle } from "./panel.ts";

const MINUTES_SEEN = 15;
const TIMES_THE_MEAN = 5;

/** Five times the mean trade of the last quarter of an hour, rounded up. Null before the first trade. */
function largeTradeSize(cursor: Cursor): number | null {
  let [volume, trades] = [0, 0];
  for (const { bar } of cursor.columns(MINUTE, MINUTES_SEEN)) {
    if (!bar?.trades || !hasCandle(bar) || bar.backfill) continue;
    volume += bar.volume;
    trades += bar.trades;
  }
  return volume > 0 ? roundStepAbove((TIMES_THE_MEAN * volume) / trades) : null;
}

/** Newest first. */
function paintTrades(surface: Surface, { cursor, theme, zone, digits }: Scene, large: number | null): void {
  const trades = cursor.market.recentTrades().slice(0, surface.height);
  if (trades.length === 0) {
    paintNote(surface, theme, "No trade yet");
    return;
  }
  const priceWidth = Math.max(...trades.map(({ price }) => formatPrice(price, digits).length));
  const hasFractions = cursor.market.recentTrades().some(({ time }) => time % SECOND !== 0);
  const precision = hasFractions && surface.width - priceWidth >= 27 ? 1 : SECOND;
  const clockEnd = 1 + zone.clock(0, precision).length;
  const hasWords = surface.width - clockEnd - priceWidth >= 17;
  const sizeEnd = surface.width - (hasWords ? 6 : 2);
  const priceEnd = clockEnd + priceWidth + Math.max(1, (sizeEnd - clockEnd - priceWidth - 7) >> 1);
  const sizeWidth = Math.min(8, sizeEnd - priceEnd - 1);
  const sizeText = sizeFormat(digits, Math.max(large ?? 0, ...trades.map(({ size }) => size)), sizeWidth);

  for (const [y, { time, price, size, side }] of trades.entries()) {
    const hue = side === null ? theme.hues.neutral : side === "buy" ? theme.hues.up : theme.hues.down;
    const isLarge = large !== null && size >= large;
    if (isLarge) {
      surface.shade(0, y, surface.width, hue.tint);
      surface.put(0, y, "●", hue.full);
    }
    surface.text(1, y, zone.clock(time, precision), theme.muted);
    surface.textRight(priceEnd, y, formatPrice(price, digits), side === null && !isLarge ? 0 : hue.full);
    surface.textRight(sizeEnd, y, sizeText(size), isLarge ? theme.bright | BOLD : 0);
    if (side !== null) surface.text(sizeEnd + 1, y, hasWords ? side : side === "buy" ? "▲" : "▼", hue.full);
  }
}

export function tradesPanel(scene: Scene): PanelContent {
  const large = largeTradeSize(scene.cursor);
  return {
    title: panelTitle(scene.theme, "Trades"),
    note: large === null ? [] : [[`● ${formatExact(large)} or more`, scene.theme.muted]],
    paint: (surface) => paintTrades(surface, scene, large),
  };
}
