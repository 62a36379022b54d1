import type { LineGlyphs } from "../../../config/pane-look.ts";
import { type Bar, hasCandle } from "../../../engine/flow/bar.ts";
import type { Column } from "../../../history/chart-columns.ts";
import { formatFixed } from "../../../render/draw/numbers.ts";
import type { Series } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { type Digits, formatPrice } from "../digits.ts";

// Columns from one bar to the next, widest first, and the width of a candle's body at each.
const WIDTHS = [
  { pitch: 12, body: 7 },
  { pitch: 8, body: 5 },
  { pitch: 6, body: 5 },
  { pitch: 4, body: 3 },
  { pitch: 2, body: 1 },
  { pitch: 1, body: 1 },
];
const FEWEST_SPACED_BARS = 32;

/** The most bars that a chart of this width shows. */
function barsAcross(width: number, pitch: number | null): number {
  return Math.max(1, Math.floor(width / (pitch ?? (width >= 2 * FEWEST_SPACED_BARS ? 2 : 1))));
}

export const lineGlyphsOf = ({ theme, look }: Scene): LineGlyphs => (theme.ascii ? "box" : look.line_glyphs);

/** Where each bar stands. The newest is at the right, and a few bars are drawn wider than many. */
export class BarAxis {
  readonly pitch: number;
  /** Odd, so that a wick has a middle to stand in. */
  readonly body: number;

  constructor(
    readonly width: number,
    readonly count: number,
    chosen: number | null = null,
  ) {
    const { pitch, body } =
      WIDTHS.find(({ pitch }) => pitch * count <= width && pitch <= (chosen ?? pitch)) ?? WIDTHS[WIDTHS.length - 1];
    this.pitch = pitch;
    this.body = body;
  }

  /** The column of a bar's middle. */
  x(index: number): number {
    return this.width - 1 - (this.pitch >> 1) - (this.count - 1 - index) * this.pitch;
  }

  /** The first column of a bar's body. */
  left(index: number): number {
    return this.x(index) - (this.body >> 1);
  }

  /** The bar whose stretch holds a column. */
  indexAt(x: number): number {
    return Math.max(0, Math.min(this.count - 1, Math.ceil((x - this.x(0)) / this.pitch)));
  }

  /** From a value a bar to a value a column, in straight lines between bars. `joins` says which pairs are joined. */
  spread(values: Series, joins = (from: number, to: number): boolean => to === from + 1): Float64Array {
    const columns = new Float64Array(this.width).fill(Number.NaN);
    let previous = -1;
    for (let index = 0; index < this.count; index++) {
      const value = values[index] ?? Number.NaN;
      if (Number.isNaN(value)) continue;
      const x = this.x(index);
      columns[x] = value;
      if (previous >= 0 && joins(previous, index)) {
        const from = this.x(previous);
        for (let at = from + 1; at < x; at++) {
          columns[at] = columns[from] + ((value - columns[from]) * (at - from)) / (x - from);
        }
      }
      previous = index;
    }
    return columns;
  }
}

/** What the panes of one chart share. */
export interface ChartFrame {
  readonly scene: Scene;
  readonly digits: Digits;
  readonly columns: readonly Column[];
  /** For each column; null where it had no trade. */
  readonly candles: readonly (Bar | null)[];
  readonly axis: BarAxis;
  /** The column whose values the legends show: the crosshair's, or the newest. */
  readonly focus: number;
}

const NARROWEST_GUTTER = 10;

/** The bars that fit in `width`, beside a gutter for the axis. */
export function chartFrame(scene: Scene, width: number): ChartFrame {
  const { digits } = scene;
  const chosen = scene.look.bar_width;
  const most = scene.cursor.columns(scene.timeframe, barsAcross(width - NARROWEST_GUTTER, chosen));
  const candleOf = ({ bar }: Column): Bar | null => (bar && hasCandle(bar) ? bar : null);
  const highest = Math.max(0, ...most.map((column) => candleOf(column)?.high ?? 0));
  // A CVD that is long but moves little needs all its digits on its axis.
  const cvd = Math.abs(scene.cursor.market.cvd ?? 0);
  const cvdLabel = width >= 60 && cvd < 1e10 ? formatFixed(-cvd, 0) : "";
  const gutter = Math.max(NARROWEST_GUTTER, formatPrice(highest, digits).length + 2, cvdLabel.length + 1);
  const plotWidth = Math.max(1, width - gutter);
  const columns = most.slice(-barsAcross(plotWidth, chosen));
  return {
    scene,
    digits,
    columns,
    candles: columns.map(candleOf),
    axis: new BarAxis(plotWidth, columns.length, chosen),
    focus: Math.max(0, columns.length - 1 - (scene.crosshair ?? 0)),
  };
}
