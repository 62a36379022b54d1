import type { Ohlc } from "../../../engine/flow/bar.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import type { Scale } from "../../../render/plots/scale.ts";
import type { BarAxis } from "./chart-frame.ts";

// What each half of a cell holds.
const [NOTHING, WICK, BODY] = [0, 1, 2];

// By upper half, then lower half.
const THIN = [" ╷╻", "╵│╽", "╹╿┃"];
const BLOCK = [" ╷▄", "╵│╽", "▀╿█"];
const HOLLOW = [" ╷║", "╵│║", "║║║"];

interface Halves {
  low: number;
  bottom: number;
  top: number;
  high: number;
}

/** A candle in half cells, counted from the scale's floor. */
function halvesOf(scale: Scale, { open, high, low, close }: Ohlc): Halves {
  const half = (value: number): number => Math.floor(2 * scale.place(value) + 1);
  return { low: half(low), bottom: half(Math.min(open, close)), top: half(Math.max(open, close)), high: half(high) };
}

/**
 * No glyph has half a block under a wick. A narrow body tapers there; a wide one, or one that would be all taper, ends
 * at the nearest edge of a cell.
 */
function fitBlocks(halves: Halves, isWide: boolean, middleCell: number): void {
  const { low, bottom, top, high } = halves;
  const [tapersUp, tapersDown] = [top % 2 === 0 && high > top, bottom % 2 === 1 && low < bottom];
  if (top === bottom + 1 && (tapersUp || tapersDown)) {
    if (middleCell === top >> 1 ? tapersUp : tapersDown)
      [halves.bottom, halves.top] = [2 * middleCell, 2 * middleCell + 1];
  } else if (isWide && top > bottom) {
    if (tapersUp) halves.top--;
    if (tapersDown) halves.bottom++;
  }
}

function drawCandle(surface: Surface, theme: Theme, scale: Scale, axis: BarAxis, index: number, candle: Ohlc): void {
  const isUp = candle.close >= candle.open;
  const pen = isUp ? theme.up : theme.down;
  const glyphs = isUp && theme.depth === 1 ? HOLLOW : axis.pitch > 1 ? BLOCK : THIN;
  const halves = halvesOf(scale, candle);
  if (glyphs === BLOCK) fitBlocks(halves, axis.body > 1, scale.cell((candle.open + candle.close) / 2));
  const { low, bottom, top, high } = halves;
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
