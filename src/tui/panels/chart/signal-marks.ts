import type { Action } from "../../../engine/records.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import type { Scale } from "../../../render/plots/scale.ts";
import { markOf } from "../markers.ts";
import type { ChartFrame } from "./chart-frame.ts";

/** One for each action that a bar gave, however many strategies gave it. */
export interface BarMark {
  readonly index: number;
  readonly action: Action;
  /** An entry is marked under this price and an exit over it. */
  readonly price: number;
}

const MOST_TRIGGERS = 100;

/** The bar that gave a signal is the one that ends at its time, or holds it. */
const barEnding = ({ columns }: ChartFrame, time: number): number => columns.findLastIndex(({ start }) => start < time);

export function barMarks({ scene, columns, candles }: ChartFrame): BarMark[] {
  const all = scene.cursor.markers();
  const marks: BarMark[] = [];
  const seen = new Set<number>();
  let index = columns.length - 1;
  for (let at = all.length - 1; at >= 0 && index >= 0; at--) {
    const { kind: action, time } = all[at];
    if (action === "alert") continue;
    while (index >= 0 && columns[index].start >= time) index--;
    const key = 2 * index + Number(action === "entry");
    if (seen.has(key)) continue;
    seen.add(key);
    // On a timeframe shorter than the strategy's, the last bar before the signal may have had no trade.
    const candle = candles.findLast((each, nth) => nth <= index && each !== null);
    if (candle) marks.push({ index, action, price: action === "entry" ? candle.low : candle.high });
  }
  return marks;
}

export function drawMarks(plot: Surface, { axis, scene }: ChartFrame, scale: Scale, marks: readonly BarMark[]): void {
  const isCrowded = marks.length > Math.max(8, axis.count / 2);
  for (const { index, action, price } of marks) {
    const y = scale.row(price) + (action === "entry" ? 1 : -1);
    plot.put(axis.x(index), Math.max(0, Math.min(plot.height - 1, y)), ...markOf(scene.theme, action, isCrowded));
  }
}

/** The level that a signal broke, from the bar that set it to the signal's. */
export function drawTriggers(plot: Surface, frame: ChartFrame, scale: Scale): void {
  const { scene, columns, axis } = frame;
  for (const { trigger, time } of scene.cursor.signalsSince(columns[0].start + 1, MOST_TRIGGERS)) {
    if (trigger === null) continue;
    const first = barEnding(frame, trigger.from + 1);
    const from = first < 0 ? 0 : axis.x(first);
    plot.repeat(from, scale.row(trigger.price), axis.x(barEnding(frame, time)) - from + 1, "═", scene.theme.warning);
  }
}
