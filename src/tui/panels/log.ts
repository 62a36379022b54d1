import { SECOND } from "../../core/timeframe.ts";
import type { Fill } from "../../engine/records.ts";
import type { Cursor, LogLine } from "../../history/cursor.ts";
import { BOLD, type Pen } from "../../render/draw/color.ts";
import { formatPercent, formatSignificant, signed } from "../../render/draw/numbers.ts";
import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { textWidth, truncate } from "../../render/draw/text-width.ts";
import { signPen, type Theme } from "../../render/draw/theme.ts";
import type { Scene } from "../views/scene.ts";
import { type Digits, digitsOf, formatPrice } from "./digits.ts";
import { markerOf } from "./markers.ts";
import { cursorsIn, shortNames } from "./members.ts";
import { type PanelContent, panelTitle } from "./panel.ts";
import { type StrategyState, shortLabel, strategyStates } from "./readiness.ts";

/** `fill` is what the paper account made of a signal, and `cursor` is that of the line's market. */
type Line = LogLine & { readonly fill?: Fill; readonly cursor: Cursor };

interface Cells {
  readonly marker: readonly [glyph: string, pen: Pen];
  readonly what: string;
  readonly strategy?: string;
  readonly price?: number;
  readonly words: readonly Span[];
  readonly fill?: Fill;
}

// A signal can bring two fills, one that closes a position and one that opens the opposite.
const ENTRIES_A_LINE = 3;

/** Newest first, with each signal's fills folded into its line. */
function linesOf(cursor: Cursor, count: number): Line[] {
  const lines: Line[] = [];
  const unclaimed = new Map<string, Extract<Line, { kind: "fill" }>[]>();
  for (const entry of cursor.log(ENTRIES_A_LINE * (count + 2))) {
    const line = { ...entry, cursor };
    if (line.kind === "signal") {
      const fills = unclaimed.get(line.record.strategy) ?? [];
      unclaimed.delete(line.record.strategy);
      for (const fill of fills) lines.splice(lines.indexOf(fill), 1);
      lines.push({ ...line, fill: (fills.find(({ record }) => record.return !== null) ?? fills.at(0))?.record });
      continue;
    }
    lines.push(line);
    if (line.kind !== "fill") continue;
    const { strategy, time, reason } = line.record;
    const together = (unclaimed.get(strategy) ?? []).filter(({ record }) => record.time === time);
    unclaimed.set(strategy, reason === "signal" ? [...together, line] : []);
  }
  return lines.slice(0, count);
}

/** Of all markets, newest first. */
function mergedLines(scene: Scene, count: number): Line[] {
  const cursors = cursorsIn(scene);
  const lines = cursors.flatMap((each) => linesOf(each, count));
  return cursors.length > 1 ? lines.sort((a, b) => b.record.time - a.record.time).slice(0, count) : lines;
}

const awaitsSignal = (cursor: Cursor): boolean => cursor.signalsSince(-Infinity, 1).length === 0;

/** How many rows it has something for, up to `most`. It grows in a few steps, since each moves the other panels. */
export function logRows(scene: Scene, most: number): number {
  if (most === 0) return 0;
  const { cursor } = scene;
  const isWaiting =
    scene.traderProgress !== null || (awaitsSignal(cursor) && cursor.timeline.traderSetup.strategies.length > 0);
  let rows = Number(isWaiting);
  for (const each of cursorsIn(scene)) if (rows < most) rows += linesOf(each, most).length;
  return rows <= 1 ? rows : rows <= 3 ? Math.min(3, most) : most;
}

function cellsOf(theme: Theme, line: Line): Cells {
  if (line.kind === "signal") {
    const { action, intent, strategy, price, reason, backfill } = line.record;
    const repeats: Span = [line.repeats > 1 ? `×${line.repeats} ` : "", BOLD];
    const words: Span[] = [repeats, [reason, backfill ? theme.muted : 0]];
    return {
      marker: markerOf(theme, action),
      what: intent ?? action,
      strategy: shortLabel(strategy),
      price,
      words,
      fill: line.fill,
    };
  }
  if (line.kind === "fill") {
    const { side, size, strategy, price, reason } = line.record;
    const words: Span[] = [[`${side === "buy" ? "bought" : "sold"} ${formatSignificant(size)}`, theme.muted]];
    const what = reason === "signal" ? "fill" : reason;
    return { marker: ["■", theme.accent], what, strategy: shortLabel(strategy), price, words, fill: line.record };
  }
  if (line.kind === "alert") return { marker: markerOf(theme, "alert"), what: "alert", words: [[line.record.message]] };
  const { level, message } = line.record;
  const pen = { info: theme.muted, warning: theme.warning, error: theme.down }[level];
  return {
    marker: ["•", pen],
    what: level === "warning" ? "warn" : level,
    words: [[message, level === "info" ? pen : 0]],
  };
}

function paperSpans(theme: Theme, fill: Fill | undefined, digits: Digits, isWide: boolean): Span[] {
  if (fill === undefined) return [];
  if (fill.return !== null) {
    return [
      ["paper ", theme.muted],
      [signed(formatPercent(fill.return)), signPen(theme, fill.return) | BOLD],
    ];
  }
  return isWide ? [[`paper ${fill.side} at ${formatPrice(fill.price, digits)}`, theme.muted]] : [];
}

/** Why there is no signal yet, a line for each strategy. */
function waitingLines(theme: Theme, states: readonly StrategyState[]): Span[][] {
  if (states.length === 0) return [[["No strategy is running. Press s to add one.", theme.muted]]];
  const width = Math.max(...states.map(({ label }) => textWidth(label)));
  return states.map(({ label, mode, detail }) => [
    [label.padEnd(width + 2)],
    mode === "warming" || mode === "running"
      ? [mode === "warming" ? `warming up, ${detail}` : "running, no signal yet", theme.muted]
      : [detail, theme.warning],
  ]);
}

/** For the log's border: the strategies that cannot signal. */
function warmingNote({ cursor, theme }: Scene): Span[] {
  const warming = strategyStates(cursor).filter(({ mode }) => mode === "warming");
  const counts = warming.map(({ label, detail }) => `${shortLabel(label)} ${detail.split(" ")[0]}`);
  return warming.length > 0
    ? [
        ["warming up ", theme.warning],
        [counts.join(", "), theme.muted],
      ]
    : [];
}

/** Signals, fills, alerts and notices, newest first. */
function paintLog(surface: Surface, scene: Scene): void {
  const { cursor, theme, zone } = scene;
  const lines = mergedLines(scene, surface.height);
  const all = cursorsIn(scene).map(({ instrument }) => instrument.name);
  const names = shortNames(all);
  const rows = lines.map((line) => {
    const isOwn = line.cursor === cursor;
    const market: Span = [
      all.length > 1 ? names[all.indexOf(line.cursor.instrument.name)] : "",
      isOwn ? BOLD : theme.muted,
    ];
    return {
      time: line.record.time,
      market,
      digits: isOwn ? scene.digits : digitsOf(line.cursor),
      ...cellsOf(theme, line),
    };
  });
  const span = cursor.time - (rows.at(-1)?.time ?? 0);
  const precision = cursor.market.candleTimeframe ?? SECOND;
  const widest = (texts: string[]): number => Math.max(0, ...texts.map(textWidth));
  const strategyWidth = Math.min(surface.width >> 2, widest(rows.map(({ strategy = "" }) => strategy)));
  const priceWidth = widest(rows.map(({ price, digits }) => (price === undefined ? "" : formatPrice(price, digits))));
  const marketWidth = Math.min(surface.width >> 2, widest(rows.map(({ market }) => market[0])));
  const gap = surface.width >= 100 ? 2 : 1;

  for (const [y, { time, market, digits, marker, what, strategy, price, words, fill }] of rows.entries()) {
    let x = surface.text(1, y, zone.stamp(time, precision, span), theme.muted) + gap;
    if (marketWidth > 0) {
      surface.area(x, y, marketWidth, 1).spans(0, 0, [market]);
      x += marketWidth + gap;
    }
    surface.text(x, y, `${marker[0]} ${what}`, marker[1]);
    x += 7 + gap;
    if (strategy !== undefined) {
      surface.text(x + 1, y, truncate(strategy, strategyWidth), theme.accent);
      x += 1 + strategyWidth + gap + priceWidth;
      surface.textRight(x, y, formatPrice(price ?? null, digits));
      x += gap - 1;
    }
    const paper = paperSpans(theme, fill, digits, gap > 1);
    const paperStart = surface.width - 1 - spansWidth(paper);
    surface.area(0, 0, paperStart - (paper.length > 0 ? 1 : 0)).spans(x + 1, y, words);
    if (paperStart > x) surface.spans(paperStart, y, paper);
  }
  if (!awaitsSignal(cursor)) return;
  // Those that are warming up are on the border too, so the others come first.
  const states = strategyStates(cursor).sort((a, b) => Number(a.mode === "warming") - Number(b.mode === "warming"));
  for (const [index, spans] of waitingLines(theme, states).entries()) surface.spans(1, rows.length + index, spans);
}

export function logPanel(scene: Scene): PanelContent {
  return {
    title: panelTitle(scene.theme, "Signals"),
    note: warmingNote(scene),
    showsTrader: true,
    paint: (surface) => paintLog(surface, scene),
  };
}
