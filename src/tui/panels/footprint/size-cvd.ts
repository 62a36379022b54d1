import type { Column } from "../../../history/chart-columns.ts";
import { formatPercent, signed } from "../../../render/draw/numbers.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { sparkline } from "../../../render/plots/bars.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { paintLinePlot } from "../../../render/plots/line-plot.ts";
import type { Scene } from "../../views/scene.ts";
import { lineGlyphsOf } from "../chart/chart-frame.ts";
import { absence } from "../contents.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { formatAmount, formatSize, unitPrice } from "../sizes.ts";
import { paintTable, type TableColumn } from "../table.ts";

const BARS_SEEN = 30;

/** The sweeps of one range of sizes. */
interface SizeClass {
  readonly name: string;
  readonly sizes: string;
  /** Zero, then the running delta after each bar. */
  readonly cvd: readonly number[];
  /** Of all the volume. */
  readonly share: number;
}

// The large class starts at the highest power of ten that leaves it this much of the volume.
const LEAST_LARGE_SHARE = 0.15;

/** Large, medium and small trades over these columns. Empty where no trade has a side. */
function sizeClasses(scene: Scene, columns: readonly Column[]): SizeClass[] {
  const { cursor } = scene;
  const bars = columns.map(({ start, end, bar }) => [...((bar?.trades && cursor.footprint(start, end)?.bySize) || [])]);
  const all = bars.flat().sort(([a], [b]) => b - a);
  const volume = all.reduce((sum, [, { total }]) => sum + total, 0);
  if (!all.some(([, { buy, sell }]) => buy + sell > 0)) return [];
  let held = 0;
  const [large] =
    all.find(([, { total }]) => {
      held += total;
      return held >= LEAST_LARGE_SHARE * volume;
    }) ?? all[0];

  const size = (power: number): string => formatSize(scene, 10 ** power, null, 1);
  const classOf = (name: string, sizes: string, from: number, to: number): SizeClass => {
    const cvd = [0];
    let own = 0;
    for (const bar of bars) {
      const parts = bar.filter(([power]) => power >= from && power < to);
      cvd.push(parts.reduce((sum, [, { buy, sell }]) => sum + buy - sell, cvd[cvd.length - 1]));
      own = parts.reduce((sum, [, { total }]) => sum + total, own);
    }
    return { name, sizes, cvd: cvd.map((value) => value * unitPrice(scene)), share: own / volume };
  };
  return [
    classOf("large", `${size(large)} or more`, large, Infinity),
    classOf("medium", `${size(large - 1)} to ${size(large)}`, large - 1, large),
    classOf("small", `under ${size(large - 1)}`, -Infinity, large - 1),
  ];
}

const TABLE_WIDTH = 46;
// Without colour, the lines differ in style.
const STYLES = ["heavy", "solid", "dot"] as const;
const KEYS = { heavy: "━━", solid: "──", dot: "··" };

function paintSizeCvd(surface: Surface, scene: Scene, bars: readonly Column[]): void {
  const { theme, cursor } = scene;
  const classes = sizeClasses(scene, bars);
  if (classes.length === 0) {
    paintNote(surface, theme, absence(cursor, "Unknown: no trade here has a side"));
    return;
  }
  const hasPlot = surface.height >= 6 && surface.width >= TABLE_WIDTH + 30;
  const styleOf = (nth: number): (typeof STYLES)[number] => (theme.depth > 1 ? "solid" : STYLES[nth]);
  const rows = classes.map((each, nth) => ({ ...each, nth, last: each.cvd[each.cvd.length - 1] }));
  const columns: TableColumn<(typeof rows)[number]>[] = [
    {
      title: "sweeps",
      rank: 0,
      isText: true,
      cell: ({ name, nth }) => [[hasPlot ? `${KEYS[styleOf(nth)]} ${name}` : name, theme.color(nth)]],
    },
    { title: "size", rank: 1, isText: true, cell: ({ sizes }) => [[sizes]] },
    { title: "share", rank: 2, cell: ({ share }) => [[formatPercent(share, 0)]] },
    {
      title: "CVD",
      rank: 0,
      leastWidth: 7,
      cell: ({ last }) => [[signed(formatAmount(scene, last)), signPen(theme, last)]],
    },
  ];
  if (hasPlot) {
    const lines = rows.map(({ cvd, nth }) => ({ values: cvd, pen: theme.color(nth), style: styleOf(nth) }));
    paintLinePlot(surface.area(1, 0, surface.width - TABLE_WIDTH - 2), theme, {
      lines,
      guides: [0],
      glyphs: lineGlyphsOf(scene),
    });
    paintTable(surface.area(surface.width - TABLE_WIDTH, (surface.height - 4) >> 1), theme, columns, rows);
    return;
  }
  const width = Math.max(1, surface.width - TABLE_WIDTH);
  const trend = ({ cvd, nth }: (typeof rows)[number]) => [
    [sparkline(cvd.slice(-width)), theme.color(nth, 0.7)] as const,
  ];
  paintTable(surface, theme, [...columns, { title: "", rank: 3, isText: true, cell: trend }], rows);
}

export function sizeCvdPanel(scene: Scene): PanelContent {
  const { cursor, theme, timeframe, zone } = scene;
  const columns = cursor.columns(timeframe, BARS_SEEN).filter(({ end }) => end > cursor.timeline.startTime);
  const from = columns.at(0)?.start ?? cursor.time;
  return {
    title: panelTitle(theme, "CVD by sweep size", `since ${zone.stamp(from, timeframe, cursor.time - from)}`),
    paint: (surface) => paintSizeCvd(surface, scene, columns),
  };
}
