import { barStart, MINUTE } from "../../../core/timeframe.ts";
import { sampleBook } from "../../../history/book-samples.ts";
import type { Cursor } from "../../../history/cursor.ts";
import { BOLD } from "../../../render/draw/color.ts";
import { decimalsOf, formatExact, formatFixed, signed } from "../../../render/draw/numbers.ts";
import { type Size, type Span, type Surface, spansWidth } from "../../../render/draw/surface.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { drawBar } from "../../../render/plots/bars.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { steadyMaximum } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { fitSpans, item } from "../fit.ts";
import { levelsOf } from "../levels.ts";
import { drawParts, memberKey, membersOf } from "../members.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { type BookRow, groupSide, rowOf, stepHolding } from "../price-rows.ts";
import { priceAt } from "../quote.ts";
import { columnFormat } from "../sizes.ts";
import { fixedWindow, paintFixedLadder } from "./fixed-ladder.ts";

const SIDES = ["ask", "bid"] as const;
/** By the market's clock, so a paused ladder keeps showing what has just changed. */
const FLASH = 250;
const MOST_TICKS_FLASHED = 2;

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
    // Between venues, a bid above an ask is a fact and no fault.
    levels.isCrossed ? item(0, [" overlap", theme.muted]) : item(2, [" mid", theme.muted]),
    item(0, [
      ` ${levels.isCrossed ? formatFixed((levels.bestBid ?? 0) - (levels.bestAsk ?? 0), digits.priceDecimals) : formatFixed(mid, decimals)} `,
      BOLD,
    ]),
    item(1, [" OBI ", theme.muted], [`${signed(formatFixed(market.obi, 2))} `, signPen(theme, market.obi)]),
  ];
  const spans: Span[] = status === "ok" ? fitSpans(figures, row.width - 2) : [[` ${status} `, theme.warning | BOLD]];
  row.repeat(0, 0, row.width, "─", theme.border);
  row.spans(Math.max(0, (row.width - spansWidth(spans)) >> 1), 0, spans);
}

const WALL_IN_USUAL_SIZES = 5;

/** What a bar of the whole width stands for: the larger total, or the largest size. A wall counts as a few usual rows. */
function fullBar(rows: Record<"bid" | "ask", BookRow[]>, isOfSizes: boolean): number {
  const sizes = [...rows.ask, ...rows.bid].map(({ size }) => size).sort((a, b) => a - b);
  const most = WALL_IN_USUAL_SIZES * sizes[Math.floor(0.75 * (sizes.length - 1))];
  const totalOf = (side: BookRow[]): number => side.reduce((sum, { size }) => sum + Math.min(size, most), 0);
  return steadyMaximum(
    isOfSizes ? Math.min(most, sizes[sizes.length - 1]) : Math.max(totalOf(rows.ask), totalOf(rows.bid)),
  );
}

/** Asks above bids, each with its size, the running total, and a bar for either. An untrusted book is grey. */
function paintLadder(surface: Surface, scene: Scene, step: number): void {
  const { cursor, theme } = scene;
  // A row of many levels changes all the time.
  const changed = step <= MOST_TICKS_FLASHED * scene.digits.tick ? changedRows(cursor, step) : null;
  const members = membersOf(scene);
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
  const full = fullBar(rows, members.length > 0);
  const priceText = (index: number): string => formatFixed(index * step, decimalsOf(step));

  const priceEnd = 1 + Math.max(5, ...all.map(({ index }) => priceText(index).length));
  const numberWidth = surface.width - priceEnd >= 26 ? 7 : 6;
  const gap = surface.width - priceEnd >= 26 ? 2 : 1;
  const sizeEnd = priceEnd + gap + numberWidth;
  // Where room is short, whose the sizes are matters more than their running total.
  const hasTotals = surface.width - sizeEnd - gap - numberWidth >= (members.length > 0 ? 16 : 0);
  const totalEnd = sizeEnd + (hasTotals ? gap + numberWidth : 0);
  const barWidth = surface.width - totalEnd - 1;
  const [sizeText, totalText] = [largest("size"), largest("total")].map((most) =>
    columnFormat(scene, most, numberWidth, changed === null),
  );
  if (top > 0) {
    surface.textRight(priceEnd, 0, "price", theme.muted);
    surface.textRight(sizeEnd, 0, "size", theme.muted);
    if (hasTotals) surface.textRight(totalEnd, 0, "total", theme.muted);
  }

  for (const side of SIDES) {
    const hue = status !== "ok" ? theme.hues.neutral : side === "bid" ? theme.hues.up : theme.hues.down;
    const last = rows[side].at(-1)?.index;
    const parts = members.map(({ cursor, isLeftOut }) => {
      const book = isLeftOut ? null : cursor?.market.book.trusted;
      return new Map(
        book
          ? groupSide(book.side(side), side, step, surface.height, last).map(({ index, size }) => [index, size])
          : [],
      );
    });
    for (const [rank, { index, size, total }] of rows[side].entries()) {
      const y = side === "bid" ? middle + 1 + rank : middle - 1 - rank;
      const isChanged = changed?.[side].has(index) && status === "ok";
      surface.textRight(priceEnd, y, priceText(index), hue.full);
      surface.textRight(
        sizeEnd,
        y,
        sizeText(size, index * step),
        isChanged ? hue.full | BOLD : status === "ok" ? 0 : theme.muted,
      );
      if (isChanged && theme.depth === 1) surface.put(0, y, "▸");
      if (hasTotals) surface.textRight(totalEnd, y, totalText(total, index * step), theme.muted);
      if (barWidth <= 0) continue;
      const bar = surface.area(totalEnd + 1, y, barWidth, 1);
      const totalWidth = Math.ceil((barWidth * total) / full);
      if (members.length > 0) {
        const shares = parts.map((part) => part.get(index) ?? 0);
        drawParts(bar, theme, members, shares, { cells: barWidth * Math.min(1, size / full), total: size });
      } else {
        if (theme.hasTints) bar.shade(0, 0, totalWidth, hue.tint);
        else bar.repeat(0, 0, totalWidth, "░", hue.full);
        drawBar(bar, 0, 0, barWidth, size / full, size > full ? hue.full : hue.soft);
      }
      if (size > full) bar.put(barWidth - 1, 0, "▶", hue.full, 0);
    }
  }
  // Rows that hold nothing are left out, so a level is marked on the nearest one that is at least as far out.
  for (const { price, mark, pen } of levelsOf(scene)) {
    const side = price < (levels.mid ?? 0) ? "bid" : "ask";
    const [row, outward] = [rowOf(side, price, step), side === "bid" ? -1 : 1];
    const rank = rows[side].findIndex(({ index }) => outward * index >= outward * row);
    if (rank >= 0) surface.put(0, middle - outward * (1 + rank), mark, pen | BOLD);
  }
  paintMiddle(surface.area(0, middle, Infinity, 1), scene);
}

// Each side spans about this share of the price: a few seconds' move in a busy market.
const USUAL_REACH = 0.0004;
const SHALLOW_LEVELS = 200;

/** The step at which so many rows a side span a useful range, or all of a book that is shallower than that. */
function automaticLadderStep({ cursor, digits: { tick } }: Scene, rows: number): number {
  const usual = USUAL_REACH * (priceAt(cursor) ?? 0);
  const { time, book } = cursor.market;
  if (usual / rows <= tick || book.levels.bids.length > SHALLOW_LEVELS) return stepHolding(usual / rows, tick);
  // As of the minute's start, or the step would flicker as the last level comes and goes.
  const earlier = cursor.bookAt(barStart(time, MINUTE) - 1);
  const { lowest, highest } = earlier?.status === "ok" && earlier.mid ? earlier : sampleBook(cursor.market);
  return stepHolding(Math.max(0, Math.min(usual, (highest - lowest) / 5)) / rows, tick);
}

/** Without a grouping, it chooses one. */
export function ladderPanel(scene: Scene, size: Size, grouping: number | null): PanelContent {
  const {
    theme,
    look,
    digits: { tick },
  } = scene;
  const step = Math.max(tick, grouping ?? automaticLadderStep(scene, Math.max(1, (size.height - 1) >> 1)));
  const { status } = scene.cursor.market.book;
  const window = look.ladder_form === "fixed" && status !== "syncing" ? fixedWindow(scene, step, size) : undefined;
  const isUnchecked = scene.cursor.instrument.uncheckedBook && status === "ok";
  const warning = isUnchecked ? "unchecked" : window && status !== "ok" ? status : null;
  return {
    title: panelTitle(theme, "Book", `by ${formatExact(step)}`),
    note: warning ? [[warning, theme.warning]] : window ? [["last 1m", theme.muted]] : [],
    targets: { grouping: { step, tick }, window },
    paint: (surface) => (window ? paintFixedLadder(surface, scene, window) : paintLadder(surface, scene, step)),
    paintFoot: (row) => row.spans(0, 0, window ? [] : memberKey(membersOf(scene))),
  };
}
