/** The terminal's own colour (0), an entry of its palette, or red, green and blue: one number, to fit a typed array. */
export type Color = number;

/** A colour with attributes: `theme.up | BOLD`. */
export type Pen = number;

/** Bits a colour, as Node's `getColorDepth` counts them: none, 16, 256 or true colour. */
export type ColorDepth = 1 | 4 | 8 | 24;

export const DEFAULT_COLOR: Color = 0;

const PALETTE = 1 << 24;
const RGB = 1 << 25;
export const BOLD = 1 << 26;
export const DIM = 1 << 27;
export const INVERSE = 1 << 28;
export const UNDERLINE = 1 << 29;

export const colorOf = (pen: Pen): Color => pen & (BOLD - 1);

export const paletteColor = (index: number): Color => PALETTE | index;

export const rgbColor = (red: number, green: number, blue: number): Color => RGB | (red << 16) | (green << 8) | blue;

/** From `#rrggbb`. */
export const hexColor = (hex: string): Color => RGB | Number.parseInt(hex.slice(1), 16);

export const isRgb = (pen: Pen): boolean => (pen & RGB) !== 0;

/** Its index, or null where it is not from the palette. */
export const paletteIndex = (pen: Pen): number | null => (pen & PALETTE ? pen & 255 : null);

export const channelsOf = (color: Color): [red: number, green: number, blue: number] => [
  (color >> 16) & 255,
  (color >> 8) & 255,
  color & 255,
];

export const hexOf = (color: Color): string => `#${(color & 0xffffff).toString(16).padStart(6, "0")}`;

/** `share` of the way from one true colour to another. */
export function mix(from: Color, to: Color, share: number): Color {
  const [start, end] = [channelsOf(from), channelsOf(to)];
  const at = (channel: number): number => Math.round(start[channel] + (end[channel] - start[channel]) * share);
  return rgbColor(at(0), at(1), at(2));
}

/** How bright a true colour looks, from 0 to 1. */
export function brightness(color: Color): number {
  const [red, green, blue] = channelsOf(color);
  return (0.299 * red + 0.587 * green + 0.114 * blue) / 255;
}

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const FIRST_OF_CUBE = 16;
const FIRST_GREY = 232;

function nearestOf256(color: Color): Color {
  const channels = channelsOf(color);
  const cube = channels.map((level) => (level < 48 ? 0 : level < 115 ? 1 : Math.floor((level - 35) / 40)));
  const grey = Math.max(0, Math.min(23, Math.round(((channels[0] + channels[1] + channels[2]) / 3 - 8) / 10)));
  const distance = (levelOf: (channel: number) => number): number =>
    channels.reduce((sum, level, channel) => sum + (level - levelOf(channel)) ** 2, 0);
  const isNearlyGrey = Math.max(...channels) - Math.min(...channels) <= 30;
  const isGrey = isNearlyGrey || distance(() => 8 + 10 * grey) < distance((channel) => CUBE_LEVELS[cube[channel]]);
  return paletteColor(isGrey ? FIRST_GREY + grey : FIRST_OF_CUBE + 36 * cube[0] + 6 * cube[1] + cube[2]);
}

/** By hue alone, since each terminal has its own idea of the sixteen. */
function nearestOf16(color: Color): Color {
  const channels = channelsOf(color);
  const [low, high] = [Math.min(...channels), Math.max(...channels)];
  if (high - low < 40) return paletteColor(8);
  const [red, green, blue] = channels.map((level) => Number(level - low > 0.55 * (high - low)));
  return paletteColor(red + 2 * green + 4 * blue);
}

/** The nearest to a true colour that a terminal of this depth can show. */
export function reduceColor(color: Color, depth: ColorDepth): Color {
  if (depth === 24) return color;
  if (depth === 8) return nearestOf256(color);
  return depth === 4 ? nearestOf16(color) : DEFAULT_COLOR;
}
