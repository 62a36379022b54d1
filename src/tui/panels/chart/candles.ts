import type { Ohlc } from "../../../engine/flow/bar.ts";
import type { Surface } from "../../draw/surface.ts";
import type { Theme } from "../../draw/theme.ts";
import type { Scale } from "../../plots/scale.ts";
import type { BarAxis } from "./bar-axis.ts";

// What each half of a cell holds.
const [NOTHING, WICK, BODY] = [0, 1, 2];

// By upper half, then lower half.
const THIN = [" ╷╻", "╵│╽", "╹╿┃"];
const BLOCK = [" ╷▄", "╵│▄", "▀▀█"];
const HOLLOW = [" ╷║", "╵│║", "║║║"];

/** A candle in half cells, counted from the scale's floor. */
function halvesOf(
  scale: Scale,
  { open, high, low, close }: Ohlc,
): [low: number, bottom: number, top: number, high: number] {
  const half = (value: number): number => Math.floor(2 * scale.place(value) + 1);
  return [half(low), half(Math.min(open, close)), half(Math.max(open, close)), half(high)];
}

function drawCandle(surface: Surface, theme: Theme, scale: Scale, axis: BarAxis, index: number, candle: Ohlc): void {
  const isUp = candle.close >= candle.open;
  const pen = isUp ? theme.up : theme.down;
  const isHollow = isUp && theme.depth === 1;
  const glyphs = isHollow ? HOLLOW : axis.pitch > 1 ? BLOCK : THIN;
  const [low, bottom, top, high] = halvesOf(scale, candle);
  const part = (half: number): number => {
    if (half >= bottom && half <= top) return BODY;
    return half >= low && half <= high ? WICK : NOTHING;
  };

  for (let cell = Math.max(0, low >> 1); cell <= Math.min(scale.cells - 1, high >> 1); cell++) {
    const [upper, lower] = [part(2 * cell + 1), part(2 * cell)];
    const y = scale.cells - 1 - cell;
    const glyph = glyphs[upper][lower];
    if (upper === BODY || lower === BODY) surface.repeat(axis.left(index), y, axis.body, glyph, pen);
    else surface.put(axis.x(index), y, glyph, pen);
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
