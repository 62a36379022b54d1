import { type Bar, hasCandle } from "../../../engine/flow/bar.ts";
import type { Column } from "../../../history/chart-columns.ts";
import { formatFixed } from "../../../render/draw/numbers.ts";
import type { Scene } from "../../views/scene.ts";
import { type Digits, formatPrice } from "../digits.ts";
import { BarAxis, barsAcross } from "./bar-axis.ts";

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
  const most = scene.cursor.columns(scene.timeframe, barsAcross(width - NARROWEST_GUTTER));
  const candleOf = ({ bar }: Column): Bar | null => (bar && hasCandle(bar) ? bar : null);
  const highest = Math.max(0, ...most.map((column) => candleOf(column)?.high ?? 0));
  // A CVD that is long but moves little needs all its digits on its axis.
  const cvd = Math.abs(scene.cursor.market.cvd ?? 0);
  const cvdLabel = width >= 60 && cvd < 1e10 ? formatFixed(-cvd, 0) : "";
  const gutter = Math.max(NARROWEST_GUTTER, formatPrice(highest, digits).length + 2, cvdLabel.length + 1);
  const plotWidth = Math.max(1, width - gutter);
  const columns = most.slice(-barsAcross(plotWidth));
  return {
    scene,
    digits,
    columns,
    candles: columns.map(candleOf),
    axis: new BarAxis(plotWidth, columns.length),
    focus: Math.max(0, columns.length - 1 - (scene.crosshair ?? 0)),
  };
}
