// The prices that matter to the user, which the chart, the heatmap and the ladder all mark.
import { alertLines } from "../../engine/alerts/price-lines.ts";
import type { Pen } from "../../render/draw/color.ts";
import type { Size, Surface } from "../../render/draw/surface.ts";
import { truncate } from "../../render/draw/text-width.ts";
import type { Theme } from "../../render/draw/theme.ts";
import type { Scene } from "../views/scene.ts";
import { formatPrice } from "./digits.ts";
import { along, type Label } from "./labels.ts";
import { shortLabel } from "./readiness.ts";

export interface Level {
  readonly price: number;
  readonly label: string;
  /** One cell, for the ladder. */
  readonly mark: string;
  readonly pen: Pen;
  /** Its line starts then, and without this runs all the way across. */
  readonly since?: number;
  /** It is named at the edge of a plot that does not reach it. */
  readonly isAlwaysNamed?: boolean;
}

/** Each paper account's position with its stop and target, and its working order. */
function accountLevels(scene: Scene): Level[] {
  const { cursor, theme } = scene;
  const accounts = cursor
    .strategies()
    .flatMap(({ strategy }) => cursor.account(strategy) ?? [])
    .filter(({ size, order }) => size !== 0 || order);
  return accounts.flatMap(({ strategy, size, entryPrice, entryTime, stop, target, order }) => {
    const name = truncate(shortLabel(strategy).replace(/^.*[\\/]|:.*/g, ""), 14);
    const whose = accounts.length > 1 ? `${name} ` : "";
    const level = (price: number | null, label: string, mark: string, pen: Pen, since = entryTime): Level[] =>
      price === null ? [] : [{ price, label, mark, pen, since: since ?? undefined, isAlwaysNamed: true }];
    const held = `${name} ${size > 0 ? "long" : "short"}`;
    const buys = order?.side === "long";
    return [
      ...(order ? level(order.limit, `${name} ${buys ? "buy" : "sell"} limit`, "L", theme.warning, order.time) : []),
      ...(size === 0
        ? []
        : [
            ...level(target, `${whose}target`, "T", theme.up),
            ...level(stop, `${whose}stop`, "S", theme.down),
            ...level(entryPrice, held, "E", theme.accent),
          ]),
    ];
  });
}

/** The more important last, so that they are drawn on top. */
export function levelsOf(scene: Scene): Level[] {
  const { look, cursor, theme } = scene;
  const { instrument } = cursor;
  const own = look.price_lines[instrument.name] ?? [];
  return [
    ...own.map((price) => ({ price, label: "", mark: "─", pen: theme.color(2) })),
    ...alertLines(scene.alerts, instrument.name).map(({ price }) => ({
      price,
      label: "alert",
      mark: "!",
      pen: theme.warning,
    })),
    ...(scene.view === "watchlist" ? [] : accountLevels(scene)),
  ];
}

/** Their lines, which go behind what is drawn next. `rowOf` counts from the top. */
export function drawLevelLines(
  plot: Surface,
  theme: Theme,
  levels: readonly Level[],
  rowOf: (price: number) => number,
  columnOf: (time: number) => number,
): void {
  for (const { price, pen, since } of levels) {
    const from = since === undefined ? 0 : Math.max(0, columnOf(since));
    plot.repeat(0, rowOf(price), from, "┈", theme.border);
    plot.repeat(from, rowOf(price), plot.width, since === undefined ? "╌" : "─", pen);
  }
}

const NARROWEST_WITH_PRICES = 60;

/** On their lines, the more important first. */
export function levelLabels(
  plot: Size,
  scene: Scene,
  levels: readonly Level[],
  rowOf: (price: number) => number,
): Label[] {
  return levels.toReversed().flatMap(({ price, label, pen, isAlwaysNamed }) => {
    const row = rowOf(price);
    const y = Math.max(0, Math.min(plot.height - 1, row));
    if (y !== row && !isAlwaysNamed) return [];
    const words = [
      y === row ? "" : row < 0 ? "↑" : "↓",
      label,
      label && y === row && plot.width < NARROWEST_WITH_PRICES ? "" : formatPrice(price, scene.digits),
    ];
    return { text: ` ${words.filter(Boolean).join(" ")} `, pen, places: along(y, plot.width) };
  });
}
