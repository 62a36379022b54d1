// Block and box glyphs as shapes, since a browser's fonts leave gaps between them or lack them altogether.

export const CELL = { width: 9, height: 18 };

/** A filled rectangle within a cell, in pixels. */
export type Box = readonly [x: number, y: number, width: number, height: number];

const { width: W, height: H } = CELL;
const level = (weight: number): Box => [0, (H - weight + 1) >> 1, W, weight];
const upper = (weight: number): Box => [(W - weight) / 2, 0, weight, H / 2];
const lower = (weight: number): Box => [(W - weight) / 2, H / 2, weight, H / 2];
const upright = (weight: number): Box => [(W - weight) / 2, 0, weight, H];
const [HEAVY_LEFT, HEAVY_RIGHT]: Box[] = [
  [0, 8, 6, 3],
  [3, 8, 6, 3],
];
const eighths = (glyphs: string, boxOf: (share: number) => Box): Record<string, Box[]> =>
  Object.fromEntries([...glyphs].map((glyph, index) => [glyph, [boxOf((index + 1) / 8)]]));

/** How much of their cell these cover. They are drawn as a flat tint. */
export const SHADES: Readonly<Record<string, number>> = { "░": 0.25, "▒": 0.5, "▓": 0.75 };

// The column and row of each bit of a braille pattern, lowest first.
const BRAILLE_DOTS = [0, 0, 0, 1, 1, 1, 0, 1].map((column, bit) => [column, bit < 6 ? bit % 3 : 3]);
const BRAILLE = Array.from({ length: 256 }, (_, bits): [string, Box[]] => [
  String.fromCodePoint(0x2800 + bits),
  BRAILLE_DOTS.filter((_, bit) => bits & (1 << bit)).map(([column, row]) => [
    1 + 4.5 * column,
    1 + 4.5 * row,
    2.5,
    2.5,
  ]),
]);

export const BOXES: Readonly<Record<string, readonly Box[]>> = {
  ...eighths("▁▂▃▄▅▆▇", (share) => [0, H - Math.round(H * share), W, Math.round(H * share)]),
  ...eighths("▏▎▍▌▋▊▉█", (share) => [0, 0, Math.round(W * share), H]),
  ...Object.fromEntries(BRAILLE),
  ...eighths(Object.keys(SHADES).join(""), () => [0, 0, W, H]),
  "▔": [[0, 0, W, 2]],
  "▐": [[W / 2, 0, W / 2, H]],
  "▕": [[W - 1, 0, 1, H]],
  "▀": [[0, 0, W, H / 2]],
  "■": [[0, 5, W, W]],
  "─": [level(1)],
  "━": [level(3)],
  "┈": [level(1)],
  "╌": [[1, 9, 6, 1]],
  "═": [
    [0, 7, W, 1],
    [0, 11, W, 1],
  ],
  "│": [upright(1)],
  "┃": [upright(3)],
  "╵": [upper(1)],
  "╷": [lower(1)],
  "╹": [upper(3)],
  "╻": [lower(3)],
  "╽": [upper(1), lower(3)],
  "╿": [upper(3), lower(1)],
  "┿": [upright(1), level(3)],
  "┤": [upright(1), [0, 9, 4, 1]],
  "┏": [lower(3), HEAVY_RIGHT],
  "┓": [lower(3), HEAVY_LEFT],
  "┗": [upper(3), HEAVY_RIGHT],
  "┛": [upper(3), HEAVY_LEFT],
};

/** A path that starts at a point within the cell and goes on in relative moves. */
export type Figure = readonly [x: number, y: number, path: string];

const disc = (radius: number, y = 9.5): Figure => [
  4.5 - radius,
  y,
  `a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`,
];

export const FILLED: Readonly<Record<string, Figure>> = {
  "●": disc(4),
  "•": disc(2.5),
  "▲": [0, 13, "h9l-4.5-8z"],
  "▼": [0, 5, "h9l-4.5 8z"],
  "▶": [1, 5, "v9l8-4.5z"],
  "◀": [9, 5, "v9l-8-4.5z"],
  "▴": [2, 12, "h5l-2.5-5z"],
  "▾": [2, 7, "h5l-2.5 5z"],
  "▸": [2, 6.5, "v6l5-3z"],
  "◂": [7, 6.5, "v6l-5-3z"],
};

export const STROKED: Readonly<Record<string, Figure>> = {
  "╭": [4.5, 18, "v-4.5q0-4 4.5-4"],
  "╮": [4.5, 18, "v-4.5q0-4-4.5-4"],
  "╰": [4.5, 0, "v5.5q0 4 4.5 4"],
  "╯": [4.5, 0, "v5.5q0 4-4.5 4"],
};

/** The three heights of a dotted line. Between letters and digits, they stay text. */
export const DOTS: Readonly<Record<string, Figure>> = { "˙": disc(1, 3.5), "·": disc(1), ".": disc(1, 15.5) };
