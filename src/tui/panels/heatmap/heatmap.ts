import { groupVolumes } from "../../../engine/flow/volume-profile.ts";
import { BOLD } from "../../../render/draw/color.ts";
import { decimalsOf, formatExact, formatFixed } from "../../../render/draw/numbers.ts";
import { clamp, type Size, type Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import { drawBar, drawColumn } from "../../../render/plots/bars.ts";
import { steadyMaximum } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { absence, contentsOf } from "../contents.ts";
import { formatPrice } from "../digits.ts";
import { drawLevelLines, levelLabels, levelsOf } from "../levels.ts";
import { drawParts, membersOf } from "../members.ts";
import { noticePanel, type PanelContent, panelTitle } from "../panel.ts";
import { drawPriceTag } from "../price-rows.ts";
import { priceAt } from "../quote.ts";
import { formatSize } from "../sizes.ts";
import { formatLength, paintTimeAxis, timeTicks } from "../time-axis.ts";
import { ColumnAxis, drawHeat, drawPricePath, drawTrades, heatLegend } from "./heat-cells.ts";
import { columnLength, type HeatField, heatColumns, heatField, restingOf, screenRow } from "./heat-field.ts";
import { drawMarks } from "./heat-marks.ts";
import { drawProbe, type Probe, probeOf, probeSpans } from "./heat-probe.ts";

const ROWS_NAMED = 6;
/** In usual sizes. */
const LONGEST_BAR = 10;
const SIDE_NUMBER_WIDTH = 7;

function paintPlot(plot: Surface, scene: Scene, field: HeatField, axis: ColumnAxis, probe: Probe | null): void {
  const { theme } = scene;
  const [levels, rowOf] = [levelsOf(scene), (price: number): number => screenRow(field, price)];
  drawHeat(plot, theme, field, axis);
  drawLevelLines(plot, theme, levels, rowOf, (time) => axis.at(time));
  // Where the heat is the trades, it is the path too.
  if (field.hasBook || !theme.hasTints) drawPricePath(plot, theme, field, axis);
  drawTrades(plot, theme, field, axis);
  if (probe) drawProbe(plot, scene, axis, probe);
  drawMarks(plot, scene, field, axis, levelLabels(plot, scene, levels, rowOf));
  if (probe) plot.put(axis.at(field.columns[probe.index].start), probe.y, "┼", theme.warning | BOLD);
}

/** A label is the lowest price of its row. A price that is out of sight is at the edge, with an arrow. */
function paintHeatAxis(gutter: Surface, scene: Scene, field: HeatField, probe: Probe | null): void {
  const { theme, digits, cursor } = scene;
  const rowsALabel = field.rows > 12 ? 5 : 2;
  const label = (price: number): string => formatFixed(price, decimalsOf(field.step));
  for (let y = 0; y < field.rows; y++) {
    const row = field.lowestRow + field.rows - 1 - y;
    if (row % rowsALabel === 0 && row >= 0) gutter.text(1, y, label(2 * row * field.step), theme.muted);
  }
  const price = priceAt(cursor);
  if (price !== null) {
    const y = screenRow(field, price);
    const within = clamp(y, 0, field.rows - 1);
    drawPriceTag(gutter, within, formatPrice(price, digits), theme.accent);
    if (within !== y) gutter.put(0, within, y < 0 ? "↑" : "↓", theme.accent);
  }
  if (probe) drawPriceTag(gutter, probe.y, label(probe.pointer.price), theme.warning);
}

/** For each row from the top: the book as it is now, or without one the volume traded in the time in sight. */
function sideTotals({ hasBook, sizes, traded, rows, lowestRow }: HeatField): number[] {
  const now = sizes.at(-1);
  const profile = hasBook
    ? null
    : groupVolumes(
        traded.filter((column) => column !== null),
        (row) => row,
      );
  return Array.from({ length: rows }, (_, y) => {
    const row = rows - 1 - y;
    return profile ? (profile.get(lowestRow + row)?.total ?? 0) : now ? now[2 * row] + now[2 * row + 1] : 0;
  });
}

/** A bar for each row, with the sizes of the largest. A wall's bar is cut off, so that the others keep their lengths. */
function paintSide(surface: Surface, scene: Scene, field: HeatField): void {
  const { hues } = scene.theme;
  const [totals, width] = [sideTotals(field), surface.width - SIDE_NUMBER_WIDTH];
  const members = membersOf(scene);
  const parts = field.hasBook
    ? members.map((member) => restingOf(member.isLeftOut ? null : member, field, Infinity))
    : [];
  const largest = totals.toSorted((a, b) => b - a);
  const full = steadyMaximum(field.hasBook ? Math.min(largest[0], LONGEST_BAR * field.heat.usual) : largest[0]);
  const middle = screenRow(field, field.columns.at(-1)?.price ?? 0);
  const named = Math.max(full / 2, largest[ROWS_NAMED - 1] ?? 0);
  for (const [y, total] of totals.entries()) {
    const byBook = y === middle ? hues.neutral : y < middle ? hues.down : hues.up;
    const hue = field.hasBook ? byBook : total === largest[0] ? hues.warning : hues.accent;
    const bar = { cells: width * Math.min(1, total / full), total };
    if (parts.length > 0)
      drawParts(
        surface.area(0, y, width, 1),
        scene.theme,
        members,
        parts.map((part) => part[y]),
        bar,
      );
    else drawBar(surface, 0, y, width, total / full, total >= full ? hue.full : hue.soft);
    if (total >= named && total > 0) surface.textRight(surface.width, y, formatSize(scene, total), hue.full);
  }
}

/** Each column's volume, in the colour of the side that took more. */
function paintHeatVolume(strip: Surface, theme: Theme, field: HeatField, axis: ColumnAxis): void {
  const sums = field.traded.map((rows) => {
    let [volume, delta] = [0, 0];
    for (const { buy, sell, total } of rows?.values() ?? []) [volume, delta] = [volume + total, delta + buy - sell];
    return { volume, delta };
  });
  const full = steadyMaximum(Math.max(...sums.map(({ volume }) => volume)));
  for (const [index, { volume, delta }] of sums.entries()) {
    const hue = delta === 0 ? theme.hues.neutral : delta > 0 ? theme.hues.up : theme.hues.down;
    for (let x = axis.left(index); x < axis.left(index + 1); x++) drawColumn(strip, x, volume / full, hue.soft);
  }
}

export function heatmapPanel(scene: Scene, size: Size): PanelContent {
  const { cursor, theme, zone, digits, look } = scene;
  const { hasBook, hasTrades } = contentsOf(scene);
  const gutterWidth = Math.max(8, formatPrice(priceAt(cursor), digits).length + 2);
  const sideWidth = size.width >= 108 ? 16 : (!hasBook || cursor.instrument.members) && size.width >= 60 ? 14 : 0;
  const width = size.width - gutterWidth - sideWidth;
  const stripHeight = hasTrades ? clamp((size.height - 8) / 12, 0, 4) : 0;
  const rows = size.height - stripHeight;

  const length = columnLength(scene);
  const columns = heatColumns(scene, length, width);
  const field = heatField(scene, columns, length, rows);
  if (field === null) {
    const reason = absence(cursor, `There is no ${hasBook ? "book" : "trade"} to show at this time yet.`);
    return noticePanel(theme, "Heatmap", reason);
  }
  const axis = new ColumnAxis(width, field);
  const ticks = timeTicks(
    zone,
    columns.map(({ start }) => start),
    length,
    axis.pitch,
  );
  const pointed = probeOf(scene, field);
  const probe = scene.crosshair === null ? null : pointed;
  const reading = probe && probeSpans(scene, field, probe, size.width - 3);
  const details = [
    `${formatLength(length)} by ${formatExact(field.step)}`,
    ...(look.contrast === 0 ? [] : [`contrast ${look.contrast > 0 ? "+" : ""}${look.contrast}`]),
    ...(cursor.instrument.name in look.centres ? ["panned"] : []),
  ];
  return {
    title:
      reading?.with(0, [reading[0][0].trimStart(), reading[0][1]]) ?? panelTitle(theme, "Heatmap", details.join(", ")),
    note: heatLegend(scene, field, size.width >= 74),
    targets: {
      grouping: { step: field.step, tick: digits.tick },
      bars: columns.length,
      pointedTime: probe ? columns[probe.index].start + length - 1 : undefined,
      pointer: pointed.pointer,
      window: { centre: (field.lowestRow + (rows >> 1)) * 2 * field.step, rowSpan: 2 * field.step, rows },
      columnLength: length,
    },
    paint(surface) {
      const plot = surface.area(0, 0, width, rows);
      paintPlot(plot, scene, field, axis, probe);
      paintHeatAxis(surface.area(width, 0, gutterWidth, rows), scene, field, probe);
      if (sideWidth > 0) paintSide(surface.area(width + gutterWidth, 0, sideWidth, rows), scene, field);
      if (stripHeight === 0) return;
      paintHeatVolume(surface.area(0, rows, width), theme, field, axis);
      surface.text(width + 1, surface.height - 1, "volume", theme.muted);
    },
    paintFoot: (row) => paintTimeAxis(row, theme, ticks, (index) => axis.left(index)),
  };
}
