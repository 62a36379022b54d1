// How one pane draws its panels. It is plain JSON, with its keys as they stand in a saved workspace.

/** `depth` follows the best prices. `fixed` keeps each price in its row, with what was done there. */
export const LADDER_FORMS = ["depth", "fixed"] as const;

/** Sizes in the base asset, or as their worth in the quote asset. */
export const SIZE_UNITS = ["coin", "quote"] as const;

/** The panes that can be added under the candles. All but `delta` need a perpetual. */
export const EXTRA_PANES = ["delta", "open_interest", "liquidations", "basis", "funding"] as const;
export type ExtraPane = (typeof EXTRA_PANES)[number];

/** What lines are drawn with: blocks, which every font has; braille, which is finer; or box lines, to the nearest row. */
export const LINE_GLYPHS = ["blocks", "braille", "box"] as const;
export type LineGlyphs = (typeof LINE_GLYPHS)[number];

/** Columns from one bar to the next. */
export const BAR_WIDTHS = [1, 2, 4, 6, 8, 12] as const;

export const MOST_CONTRAST = 3;

type ByInstrument<Value> = Readonly<Record<string, Value>>;

export interface PaneLook {
  readonly size_unit: (typeof SIZE_UNITS)[number];
  /** Trades leaves out what is worth less than this, in the quote asset. Null chooses by the market. */
  readonly least_notional: number | null;
  /** Trades lists each fill, and not sweeps. */
  readonly single_fills: boolean;
  /** Rows by which Trades is scrolled back. */
  readonly scroll_back: number;
  /** From −3 to 3. With more, only larger sizes are hot. */
  readonly contrast: number;
  /** Of a heatmap's column, in milliseconds. Null follows the timeframe. */
  readonly column_length: number | null;
  /** Rows from the price up to the crosshair. */
  readonly crosshair_row: number;
  readonly ladder_form: (typeof LADDER_FORMS)[number];
  /** One of `BAR_WIDTHS`. Null chooses by the number of bars. */
  readonly bar_width: number | null;
  readonly line_glyphs: LineGlyphs;
  /** The chart shows the day's volume by price. */
  readonly profile: boolean;
  /** Null chooses by the market and the room. */
  readonly extra_panes: readonly ExtraPane[] | null;
  readonly price_lines: ByInstrument<readonly number[]>;
  /** The time from which the chart's anchored VWAP is summed. */
  readonly vwap_anchors: ByInstrument<number>;
  /** The price in the middle of a heatmap or fixed ladder that has been panned. */
  readonly centres: ByInstrument<number>;
}

export const DEFAULT_LOOK: PaneLook = {
  size_unit: "coin",
  least_notional: null,
  single_fills: false,
  scroll_back: 0,
  contrast: 0,
  column_length: null,
  crosshair_row: 0,
  ladder_form: "depth",
  bar_width: null,
  line_glyphs: "blocks",
  profile: false,
  extra_panes: null,
  price_lines: {},
  vwap_anchors: {},
  centres: {},
};
