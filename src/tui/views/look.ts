// How one pane draws its panels. It is plain JSON, so that a workspace can save it whole.

/** How the dashboard draws OBI: its close as a line, or candles of (B − A) / (B + A) or of B − A. */
export const OBI_STYLES = ["line", "candles", "raw"] as const;
export type ObiStyle = (typeof OBI_STYLES)[number];

/** `depth` follows the best prices. `fixed` keeps each price in its row, with what was done there. */
export const LADDER_FORMS = ["depth", "fixed"] as const;

/** Sizes in the base asset, or as their worth in the quote asset. */
export const SIZE_UNITS = ["coin", "quote"] as const;

/** The panes that can be added under the candles. All but `delta` need a perpetual. */
export const EXTRA_PANES = ["delta", "open-interest", "funding", "basis", "liquidations"] as const;
export type ExtraPane = (typeof EXTRA_PANES)[number];

/** Columns from one bar to the next. */
export const BAR_WIDTHS = [1, 2, 4, 6, 8, 12] as const;

export const MOST_CONTRAST = 3;

/** What is set in prices or times, and so means nothing on another market. */
export interface MarketLook {
  readonly priceLines: readonly number[];
  /** The time from which the chart's anchored VWAP is summed. */
  readonly vwapAnchor: number | null;
  /** The price in the middle of the heatmap and the fixed ladder. Null follows the market. */
  readonly centre: number | null;
}

export interface Look {
  /** Ids of panels that give their room to the others. */
  readonly hidden: readonly string[];
  /** The id of a panel that has its view to itself. */
  readonly zoomed: string | null;
  readonly sizeUnit: (typeof SIZE_UNITS)[number];
  /** Trades leaves out what is worth less than this, in the quote asset. Null chooses by the market. */
  readonly leastNotional: number | null;
  /** Trades lists each fill, and not sweeps. */
  readonly singleFills: boolean;
  /** Rows by which Trades is scrolled back. */
  readonly scrollBack: number;
  /** From −3 to 3. With more, only larger sizes are hot. */
  readonly contrast: number;
  /** Of a heatmap's column, in milliseconds. Null follows the timeframe. */
  readonly columnLength: number | null;
  /** Rows from the price up to the crosshair. */
  readonly crosshairRow: number;
  readonly ladderForm: (typeof LADDER_FORMS)[number];
  /** One of `BAR_WIDTHS`. Null chooses by the number of bars. */
  readonly barWidth: number | null;
  /** The chart shows the day's volume by price. */
  readonly showsProfile: boolean;
  /** Null chooses by the market and the room. */
  readonly extraPanes: readonly ExtraPane[] | null;
  /** By instrument. */
  readonly markets: Readonly<Record<string, MarketLook>>;
}

export const DEFAULT_MARKET_LOOK: MarketLook = { priceLines: [], vwapAnchor: null, centre: null };

export const DEFAULT_LOOK: Look = {
  hidden: [],
  zoomed: null,
  sizeUnit: "coin",
  leastNotional: null,
  singleFills: false,
  scrollBack: 0,
  contrast: 0,
  columnLength: null,
  crosshairRow: 0,
  ladderForm: "depth",
  barWidth: null,
  showsProfile: false,
  extraPanes: null,
  markets: {},
};

export const marketLook = ({ markets }: Look, instrument: string): MarketLook =>
  Object.hasOwn(markets, instrument) ? markets[instrument] : DEFAULT_MARKET_LOOK;
