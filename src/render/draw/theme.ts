import type { ChartStyle, ThemeName } from "../../config/chart.ts";
import {
  brightness,
  type Color,
  type ColorDepth,
  DEFAULT_COLOR,
  DIM,
  hexColor,
  INVERSE,
  mix,
  type Pen,
  paletteColor,
  reduceColor,
} from "./color.ts";
import { DARK, forColorBlind, LIGHT } from "./palettes.ts";
import type { Span } from "./surface.ts";

export interface ThemeOptions {
  /** Default: `light` on a light background, else `dark`. */
  readonly name?: ThemeName | null;
  readonly depth?: ColorDepth;
  readonly ascii?: boolean;
  /** What the terminal says of itself. */
  readonly lightBackground?: boolean;
  /** A chart's own colours, which win over the theme's. */
  readonly style?: ChartStyle;
}

/** One colour in three strengths. */
export interface Hue {
  readonly full: Pen;
  /** For bars and fills, which would be loud at full strength. */
  readonly soft: Pen;
  /** A paper that text can be read on. It is the default one on a terminal with few colours. */
  readonly tint: Color;
}

/** Colours by what they mean, already reduced to what the terminal can show. Body text has the pen 0. */
export interface Theme {
  readonly depth: ColorDepth;
  readonly ascii: boolean;
  /** Whether there are enough colours for tints and heat. Without them, painters use shades and glyphs. */
  readonly hasTints: boolean;
  /** What a chart's style puts in place of the terminal's own colours. */
  readonly foreground: Color;
  readonly background: Color;
  /** For text on a tint. */
  readonly bright: Pen;
  readonly muted: Pen;
  readonly border: Pen;
  readonly grid: Pen;
  readonly up: Pen;
  readonly down: Pen;
  readonly accent: Pen;
  readonly warning: Pen;
  /** Null to follow the candle's direction. */
  readonly volume: Pen | null;
  /** For lines that have no colour of their own. */
  readonly series: readonly Pen[];
  readonly hues: Readonly<Record<"up" | "down" | "accent" | "warning" | "neutral", Hue>>;
  /** From little to much, or empty without tints. */
  readonly heat: readonly Color[];
  /** A `#rrggbb` of the user's, or the nth colour for series, faded into the background by an opacity under 1. */
  color(choice: string | number, opacity?: number): Color;
  /** A paper between the background (0) and the up (1) or down (−1) colour. */
  signedTint(strength: number): Color;
}

const HEAT_STEPS = 24;
const TINT_STEPS = 8;
const [RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, GREY] = [1, 2, 3, 4, 5, 6, 8].map(paletteColor);

function ramp(stops: readonly Color[], steps: number): Color[] {
  return Array.from({ length: steps }, (_, step) => {
    const place = (step / (steps - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(place), stops.length - 2);
    return mix(stops[stop], stops[stop + 1], place - stop);
  });
}

export function createTheme({ name, depth = 24, ascii = false, lightBackground, style }: ThemeOptions = {}): Theme {
  const chosen = name ?? style?.theme;
  const hasLightGround = style?.backgroundColor ? brightness(hexColor(style.backgroundColor)) > 0.5 : lightBackground;
  const isLight = chosen === "light" || (chosen !== "dark" && hasLightGround === true);
  const isColorBlind = chosen === "colorblind";
  const plain = isLight ? LIGHT : DARK;
  const palette = isColorBlind ? forColorBlind(plain) : plain;
  const ground = hexColor(style?.backgroundColor ?? palette.ground);
  const hasTints = depth >= 8;

  const color = (choice: string | number, opacity = 1): Color => {
    const hex = typeof choice === "string" ? choice : palette.series[choice % palette.series.length];
    return reduceColor(hasTints ? mix(ground, hexColor(hex), opacity) : hexColor(hex), depth);
  };
  const own = (hex: string | null | undefined): Color | null => (hex ? color(hex) : null);
  const role = (hex: string, of16: Color): Pen => (depth === 4 ? of16 : color(hex));
  const faint = (hex: string): Pen => (depth === 1 ? DIM : role(hex, GREY));
  const hue = (hex: string, full: Pen): Hue => ({
    full,
    soft: hasTints ? color(hex, 0.55) : full,
    tint: hasTints ? color(hex, 0.2) : DEFAULT_COLOR,
  });

  const graded = (
    name: "up" | "down" | "accent",
    chosenHex: string | null | undefined,
    of16: Color,
  ): { hue: Hue; tints: Color[] } => {
    const hex = chosenHex ?? palette[name];
    const steps = Array.from({ length: TINT_STEPS + 1 }, (_, step) => step / TINT_STEPS);
    if (depth === 8 && !chosenHex) {
      const [tint, middle, soft, full] = palette.of256[name].map(paletteColor);
      return {
        hue: { full, soft, tint },
        tints: steps.map((step) => (step < 0.25 ? tint : step < 0.7 ? middle : soft)),
      };
    }
    const tints = steps.map((step) => (hasTints ? color(hex, 0.08 + 0.6 * step) : DEFAULT_COLOR));
    return { hue: hue(hex, own(chosenHex) ?? role(hex, of16)), tints };
  };

  const up = graded("up", style?.upColor, isColorBlind ? BLUE : GREEN);
  const down = graded("down", style?.downColor, isColorBlind ? YELLOW : RED);
  const accent = graded("accent", null, isColorBlind ? MAGENTA : isLight ? BLUE : CYAN).hue;
  const warning = role(palette.warning, isLight ? MAGENTA : YELLOW);
  const muted = faint(palette.muted);
  const smoothHeat = depth === 24 ? ramp([ground, ...palette.heat.slice(1).map(hexColor)], HEAT_STEPS) : [];

  return {
    depth,
    ascii,
    hasTints,
    // The terminal's own foreground may not show on a background that it did not choose.
    foreground: own(style?.textColor) ?? (style?.backgroundColor && hasTints ? color(palette.bright) : DEFAULT_COLOR),
    background: (hasTints ? own(style?.backgroundColor) : null) ?? DEFAULT_COLOR,
    bright: hasTints ? color(palette.bright) : DEFAULT_COLOR,
    muted,
    border: faint(palette.border),
    grid: faint(style?.gridColor ?? palette.grid),
    up: up.hue.full,
    down: down.hue.full,
    accent: accent.full,
    warning,
    volume: own(style?.volumeColor),
    series: palette.series.map((_, index) => color(index)),
    hues: {
      up: up.hue,
      down: down.hue,
      accent,
      warning: hue(palette.warning, warning),
      neutral: hue(palette.muted, muted),
    },
    heat: depth === 8 ? palette.of256.heat.map(paletteColor) : smoothHeat,
    color,
    signedTint: (strength) =>
      (strength < 0 ? down : up).tints[Math.round(Math.min(1, Math.abs(strength)) * TINT_STEPS)],
  };
}

/** The pen for a number whose sign matters. */
export function signPen(theme: Theme, value: number | null): Pen {
  if (value === null || value === 0) return theme.muted;
  return value > 0 ? theme.up : theme.down;
}

/** Text that stands out as a block of colour, or in reverse where there is none. */
export function badge(text: string, pen: Pen): Span {
  return [` ${text} `, (pen & ~DIM) | INVERSE];
}
