import type { Ohlc } from "../../../engine/flow/bar.ts";
import type { Surface } from "../../draw/surface.ts";
import type { Theme } from "../../draw/theme.ts";
import type { Scale } from "../../plots/scale.ts";
import type { BarAxis } from "./bar-axis.ts";

// What each half of a cell holds.
const [NOTHING, WICK, BODY] = [0, 1, 2];

// By upper half, then lower half.
const THIN = [" ╷╻", "╵│╽", "╹╿┃"];
const BLOCK = [" ╷▄", "╵│╽", "▀╿█"];
const HOLLOW = [" ╷║", "╵│║", "║║║"];

function drawCandle(surface: Surface, theme: Theme, scale: Scale, axis: BarAxis, index: number, candle: Ohlc): void {
  const isUp = candle.close >= candle.open;
  const pen = isUp ? theme.up : theme.down;
  const glyphs = isUp && theme.depth === 1 ? HOLLOW : axis.pitch > 1 ? BLOCK : THIN;
  const half = (value: number): number => Math.floor(2 * scale.place(value) + 1);
  const [low, high] = [half(candle.low), half(candle.high)];
  let [bottom, top] = isUp ? [half(candle.open), half(candle.close)] : [half(candle.close), half(candle.open)];
  // No glyph has half a wide body under a wick, so there the body ends at the nearest edge of a cell.
  if (axis.body > 1 && top % 2 === 0 && high > top && top - bottom >= 2) top--;
  if (axis.body > 1 && bottom % 2 === 1 && low < bottom && top - bottom >= 2) bottom++;
  const part = (at: number): number => (at >= bottom && at <= top ? BODY : at >= low && at <= high ? WICK : NOTHING);

  for (let cell = Math.max(0, low >> 1); cell <= Math.min(scale.cells - 1, high >> 1); cell++) {
    const [upper, lower] = [part(2 * cell + 1), part(2 * cell)];
    const y = scale.cells - 1 - cell;
    const isDoji = top === bottom && upper + lower === BODY + WICK && glyphs === BLOCK;
    if (upper === BODY || lower === BODY) {
      surface.repeat(axis.left(index), y, axis.body, isDoji ? "━" : glyphs[upper & BODY][lower & BODY], pen);
    }
    surface.put(axis.x(index), y, isDoji ? "┿" : glyphs[upper][lower], pen);
  }
}

/** At half-cell resolution. Without colour, a rising candle is hollow. */
export function drawCandles(
  surface: Surface,
  theme: Theme,
  scale: Scale,
  axis: BarAxis,
  candles: readonly (Ohlc | null)[],
): void {
  for (const [index, candle] of candles.entries()) if (candle) drawCandle(surface, theme, scale, axis, index, candle);
}
