import type { Cursor } from "../../history/cursor.ts";
import { BOLD } from "../../render/draw/color.ts";
import { decimalsOf, formatExact, formatFixed, signed } from "../../render/draw/numbers.ts";
import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { signPen } from "../../render/draw/theme.ts";
import { drawBar } from "../../render/plots/bars.ts";
import { paintNote } from "../../render/plots/frame.ts";
import { steadyMaximum } from "../../render/plots/scale.ts";
import type { Scene } from "../views/scene.ts";
import { sizeFormat } from "./digits.ts";
import { fitSpans, item } from "./fit.ts";
import { type PanelContent, panelTitle } from "./panel.ts";
import { groupSide, rowOf } from "./price-rows.ts";

const SIDES = ["ask", "bid"] as const;
/** By the market's clock, so a paused ladder keeps showing what has just changed. */
const FLASH = 250;

function changedRows(cursor: Cursor, step: number): Record<"bid" | "ask", Set<number>> {
  const changed = { bid: new Set<number>(), ask: new Set<number>() };
  for (const event of cursor.recentEvents(FLASH)) {
    if (event.kind !== "book" || event.mode === "snapshot" || event.mode === "keyframe") continue;
    for (const side of SIDES) {
      const levels = side === "bid" ? event.bids : event.asks;
      for (let at = 0; at < levels.length; at += 2) changed[side].add(rowOf(side, levels[at], step));
    }
  }
  return changed;
}

function paintMiddle(row: Surface, { cursor: { market }, theme, digits }: Scene): void {
  const { status, levels } = market.book;
  const { mid } = levels;
  const decimals = Math.min(digits.priceDecimals + 1, Math.max(digits.priceDecimals, decimalsOf(mid ?? 0)));
  const figures = [
    item(2, [" mid", theme.muted]),
    item(0, [` ${formatFixed(mid, decimals)} `, BOLD]),
    item(1, [" OBI ", theme.muted], [`${signed(formatFixed(market.obi, 2))} `, signPen(theme, market.obi)]),
  ];
  const spans: Span[] = status === "ok" ? fitSpans(figures, row.width - 2) : [[` ${status} `, theme.warning | BOLD]];
  row.repeat(0, 0, row.width, "─", theme.border);
  row.spans(Math.max(0, (row.width - spansWidth(spans)) >> 1), 0, spans);
}

/** Asks above bids, each with its size, the running total, and a bar for either. An untrusted book is grey. */
function paintLadder(surface: Surface, scene: Scene, step: number): void {
  const { cursor, theme, digits } = scene;
  const changed = changedRows(cursor, step);
  const { status, levels } = cursor.market.book;
  if (status === "syncing") {
    paintNote(surface, theme, "Waiting for the book");
    return;
  }
  const top = surface.height >= 12 || surface.height % 2 === 0 ? 1 : 0;
  const middle = top + ((surface.height - top - 1) >> 1);
  const rows = {
    ask: groupSide(levels.asks, "ask", step, middle - top),
    bid: groupSide(levels.bids, "bid", step, surface.height - middle - 1),
  };
  const all = [...rows.ask, ...rows.bid];
  const largest = (value: "size" | "total"): number => Math.max(0, ...all.map((row) => row[value]));
  const full = steadyMaximum(largest("total"));
  const priceText = (index: number): string => formatFixed(index * step, decimalsOf(step));

  const priceEnd = 1 + Math.max(5, ...all.map(({ index }) => priceText(index).length));
  const numberWidth = surface.width - priceEnd >= 26 ? 7 : 6;
  const gap = surface.width - priceEnd >= 26 ? 2 : 1;
  const [sizeEnd, totalEnd] = [priceEnd + gap + numberWidth, priceEnd + 2 * (gap + numberWidth)];
  const barWidth = surface.width - totalEnd - 1;
  const [sizeText, totalText] = [largest("size"), largest("total")].map((most) =>
    sizeFormat(digits, most, numberWidth),
  );
  if (top > 0) {
    surface.textRight(priceEnd, 0, "price", theme.muted);
    surface.textRight(sizeEnd, 0, "size", theme.muted);
    if (barWidth >= -1) surface.textRight(totalEnd, 0, "total", theme.muted);
  }

  for (const side of SIDES) {
    const hue = status !== "ok" ? theme.hues.neutral : side === "bid" ? theme.hues.up : theme.hues.down;
    for (const [rank, { index, size, total }] of rows[side].entries()) {
      const y = side === "bid" ? middle + 1 + rank : middle - 1 - rank;
      const isChanged = changed[side].has(index) && status === "ok";
      surface.textRight(priceEnd, y, priceText(index), hue.full);
      surface.textRight(sizeEnd, y, sizeText(size), isChanged ? hue.full | BOLD : status === "ok" ? 0 : theme.muted);
      if (isChanged && theme.depth === 1) surface.put(0, y, "▸");
      if (barWidth >= -1) surface.textRight(totalEnd, y, totalText(total), theme.muted);
      if (barWidth <= 0) continue;
      const totalWidth = Math.ceil((barWidth * total) / full);
      if (theme.hasTints) surface.shade(totalEnd + 1, y, totalWidth, hue.tint);
      else surface.repeat(totalEnd + 1, y, totalWidth, "░", hue.full);
      drawBar(surface, totalEnd + 1, y, barWidth, size / full, hue.soft);
    }
  }
  paintMiddle(surface.area(0, middle, Infinity, 1), scene);
}

/** Without a grouping, a row is one tick. */
export function ladderPanel(scene: Scene, grouping: number | null): PanelContent {
  const { tick } = scene.digits;
  const step = Math.max(tick, grouping ?? 0);
  return {
    title: panelTitle(scene.theme, "Book", `by ${formatExact(step)}`),
    targets: { grouping: { step, tick } },
    paint: (surface) => paintLadder(surface, scene, step),
  };
}
