import { barStart, formatDuration, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import type { Timeline } from "../../history/timeline.ts";
import type { Marker } from "../../history/trader-history.ts";
import { volumeStrip } from "../../history/volume-strip.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatPercent } from "../../render/draw/numbers.ts";
import type { Surface } from "../../render/draw/surface.ts";
import type { Scene } from "../views/scene.ts";
import { markerOf } from "./markers.ts";

interface SeekBar {
  readonly from: number;
  readonly to: number;
  readonly fromLabel: string;
  readonly toLabel: string;
  readonly left: number;
  readonly width: number;
  /** The cells that stand for what has been read so far. */
  readonly known: number;
}

// Wide enough for any speed, so that the bar stays where it is.
const STATE_WIDTH = 10;

function seekBarOf({ player: { timeline }, zone, progress, traderProgress }: Scene, width: number): SeekBar {
  const { startTime: from, endTime: to, rerunProgress, market } = timeline;
  const precision = Math.max(market.candleTimeframe ?? 0, to - from < HOUR ? SECOND : MINUTE);
  const stamp = (time: number): string => (width < 60 ? "" : zone.stamp(time, precision, to - from));
  const isRead = timeline.edge >= timeline.past.log.length && (traderProgress ?? rerunProgress) !== null;
  const work =
    progress === null ? "" : `  ${isRead ? "strategies" : "reading"} ${formatPercent(progress, 0).padStart(3)}`;
  const [fromLabel, toLabel] = [stamp(from), stamp(to) + work];
  const left = STATE_WIDTH + fromLabel.length + 2;
  const cells = Math.max(1, width - left - toLabel.length - 2);
  const known = progress === null || isRead ? cells : Math.max(1, Math.round(cells * progress));
  return { from, to, fromLabel, toLabel, left, width: cells, known };
}

function columnOf({ from, to, left, known }: SeekBar, time: number): number {
  return left + Math.round((known - 1) * (to > from ? Math.max(0, Math.min(1, (time - from) / (to - from))) : 1));
}

/** The time that a column of the scrubber stands for. Null beside the bar. */
export function timeAtColumn(scene: Scene, width: number, x: number): number | null {
  const { from, to, left, known, width: cells } = seekBarOf(scene, width);
  if (x < left || x >= left + cells) return null;
  return Math.round(from + (to - from) * Math.min(1, (x - left) / Math.max(1, known - 1)));
}

function formatSpeed(speed: number): string {
  if (speed === Infinity) return "max";
  return speed >= 3600 && speed % 3600 === 0 ? `${formatDuration(speed * SECOND)}/s` : `${speed}×`;
}

/** A column shows its latest signal, or its alert. */
function paintMarkers(row: Surface, { cursor, theme }: Scene, bar: SeekBar, head: number): void {
  const kinds = new Array<Marker["kind"] | null>(bar.left + bar.width).fill(null);
  for (const { time, kind } of cursor.markers()) {
    const x = columnOf(bar, time);
    if (time >= bar.from && kinds[x] !== "alert") kinds[x] = kind;
  }
  const isCrowded = kinds.filter(Boolean).length > Math.max(6, (head - bar.left) / 3);
  for (const [x, kind] of kinds.entries()) if (kind) row.put(x, 0, ...markerOf(theme, kind, isCrowded));
}

const HEIGHTS = "▁▂▃▄▅▆▇";

const knownStrips = new WeakMap<Timeline, { readonly key: string; readonly text: string }>();

/** Empty where nothing has traded. While the recording grows, it is made again a few times for each column's time. */
function stripOf(timeline: Timeline, from: number, to: number, count: number): string {
  const period = Math.max(SECOND, 2 ** Math.floor(Math.log2((to - from) / count / 4)));
  const key = `${from} ${count} ${barStart(to, period)} ${barStart(timeline.market.closedUntil, period)}`;
  const known = knownStrips.get(timeline);
  if (known?.key === key) return known.text;
  const { refusals } = timeline.budget;
  const volumes = volumeStrip(timeline, from, to, count);
  const most = Math.max(...volumes);
  const text =
    most > 0 ? volumes.map((volume) => HEIGHTS[Math.round((HEIGHTS.length - 1) * (volume / most))]).join("") : "";
  if (timeline.budget.refusals === refusals) knownStrips.set(timeline, { key, text });
  return text;
}

/** The volume of all that was recorded. Like the list of moments it is an index, and so shows what lies ahead. */
function paintVolume(row: Surface, { player, theme }: Scene, bar: SeekBar, head: number): void {
  const { from, to, left, known } = bar;
  if (to <= from || known < 2) return;
  for (const [at, glyph] of [...stripOf(player.timeline, from, to, known)].entries()) {
    row.put(left + at, 0, glyph, left + at < head ? theme.hues.accent.soft : theme.border);
  }
}

/** The transport's state, and where the cursor is in all that was recorded. Markers after the cursor are not shown. */
export function paintScrubber(row: Surface, scene: Scene): void {
  const { player, theme } = scene;
  const bar = seekBarOf(scene, row.width);
  const pen = player.isAtLiveEdge ? theme.up : theme.accent;
  row.text(1, 0, player.isPaused ? "❚❚" : player.isReversed ? "◀" : "▶", pen | BOLD);
  row.text(4, 0, formatSpeed(player.speed));
  row.textRight(bar.left - 1, 0, bar.fromLabel, theme.muted);
  row.text(bar.left + bar.width + 1, 0, bar.toLabel, theme.muted);

  const head = columnOf(bar, player.time);
  row.repeat(bar.left, 0, bar.width, "·", theme.border);
  row.repeat(bar.left, 0, bar.known, "─", theme.border);
  row.repeat(bar.left, 0, head - bar.left, "━", theme.hues.accent.soft);
  paintVolume(row, scene, bar, head);
  paintMarkers(row, scene, bar, head);
  if (scene.selection) {
    const [from, to] = [columnOf(bar, scene.selection.from), columnOf(bar, scene.selection.to)];
    row.shade(from, 0, to - from + 1, theme.hues.warning.tint);
    row.put(to, 0, "]", theme.warning | BOLD);
    row.put(from, 0, "[", theme.warning | BOLD);
  }
  for (const time of player.bookmarks) if (time >= bar.from) row.put(columnOf(bar, time), 0, "◆", theme.accent);
  row.put(head, 0, "●", pen | BOLD);
}
