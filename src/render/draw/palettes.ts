/** The true colours of a theme on one kind of background. */
export interface Palette {
  /** A guess at the terminal's background. It is never painted: tints are mixed from it. */
  readonly ground: string;
  /** For text on a tint, where the terminal's own foreground might not show. */
  readonly bright: string;
  readonly muted: string;
  readonly border: string;
  readonly grid: string;
  readonly up: string;
  readonly down: string;
  readonly accent: string;
  readonly warning: string;
  readonly series: readonly string[];
  /** From little to much. */
  readonly heat: readonly string[];
  /** Entries of the 256-colour palette, from faint to full. It has so few dark and pale hues that the nearest are wrong. */
  readonly of256: Readonly<Record<"up" | "down" | "accent" | "heat", readonly number[]>>;
}

// A terminal that does not say what its background is gets this one, so its text colours read on white as well.
export const DARK: Palette = {
  ground: "#14161a",
  bright: "#eef1f6",
  muted: "#7f8898",
  border: "#3d4452",
  grid: "#272c36",
  up: "#1ca67c",
  down: "#ee5560",
  accent: "#4f9cf5",
  warning: "#d99a1e",
  series: ["#d99a1e", "#4f9cf5", "#b57cf0", "#2fb3c6", "#e873ae", "#93ab3c"],
  heat: ["#14161a", "#14233f", "#173f73", "#1769a8", "#27a3c4", "#e3cf4a", "#fff6d6"],
  of256: {
    up: [235, 22, 29, 36],
    down: [235, 52, 131, 203],
    accent: [236, 24, 25, 75],
    heat: [233, 234, 17, 18, 25, 32, 38, 80, 185, 228, 230],
  },
};

export const LIGHT: Palette = {
  ground: "#ffffff",
  bright: "#14181f",
  muted: "#667080",
  border: "#b9c0cc",
  grid: "#e2e6ec",
  up: "#0a8560",
  down: "#d42f3f",
  accent: "#1a66d0",
  warning: "#a86400",
  series: ["#c27400", "#1a66d0", "#8545d0", "#0b8799", "#c43584", "#66801a"],
  heat: ["#ffffff", "#eaf2fb", "#c5dcf4", "#8dbbe9", "#5b8fdc", "#5a45b8", "#3a0f66"],
  of256: {
    up: [194, 157, 115, 29],
    down: [224, 217, 174, 160],
    accent: [189, 153, 111, 26],
    heat: [231, 231, 255, 189, 153, 111, 69, 62, 56, 55, 53],
  },
};

/** Blue and orange stay apart in every common kind of colour blindness. */
export function forColorBlind(palette: Palette): Palette {
  if (palette === LIGHT) {
    const of256 = {
      ...palette.of256,
      up: [195, 153, 111, 25],
      down: [230, 223, 215, 166],
      accent: [189, 183, 146, 97],
    };
    return {
      ...palette,
      up: "#0a69c2",
      down: "#b85400",
      accent: "#7a4fc4",
      series: ["#7a4fc4", "#667080", "#a3397f"],
      of256,
    };
  }
  const of256 = { ...palette.of256, up: [235, 24, 25, 33], down: [235, 94, 130, 208], accent: [236, 60, 97, 141] };
  return {
    ...palette,
    up: "#3493f0",
    down: "#e07b16",
    accent: "#a98bee",
    series: ["#c9bd4a", "#a98bee", "#d98ab8"],
    of256,
  };
}
