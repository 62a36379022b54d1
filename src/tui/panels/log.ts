import { SECOND } from "../../core/timeframe.ts";
import type { Fill } from "../../engine/records.ts";
import type { Cursor, LogLine } from "../../history/cursor.ts";
import { BOLD, type Pen } from "../../render/draw/color.ts";
import { formatPercent, formatSignificant, signed } from "../../render/draw/numbers.ts";
import { type Span, type Surface, spansWidth } from "../../render/draw/surface.ts";
import { textWidth, truncate } from "../../render/draw/text-width.ts";
import { signPen, type Theme } from "../../render/draw/theme.ts";
import type { Scene } from "../views/scene.ts";
import { type Digits, formatPrice } from "./digits.ts";
import { markerOf } from "./markers.ts";
import { type PanelContent, panelTitle } from "./panel.ts";
import { type StrategyState, shortLabel, strategyStates } from "./readiness.ts";

/** `fill` is what the paper account made of a signal. */
type Line = LogLine & { readonly fill?: Fill };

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
  const unclaimed = new Map<string, Extract<LogLine, { kind: "fill" }>[]>();
  for (const line of cursor.log(ENTRIES_A_LINE * (count + 2))) {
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

function cellsOf(theme: Theme, line: Line): Cells {
  if (line.kind === "signal") {
    const { action, strategy, price, reason, backfill } = line.record;
    const repeats: Span = [line.repeats > 1 ? `×${line.repeats} ` : "", BOLD];
    const words: Span[] = [repeats, [reason, backfill ? theme.muted : 0]];
    return {
      marker: markerOf(theme, action),
      what: action,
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
function paintLog(surface: Surface, { cursor, theme, zone, digits }: Scene): void {
  const lines = linesOf(cursor, surface.height);
  const rows = lines.map((line) => ({ time: line.record.time, ...cellsOf(theme, line) }));
  const span = cursor.time - (rows.at(-1)?.time ?? 0);
  const precision = cursor.market.candleTimeframe ?? SECOND;
  const widest = (texts: string[]): number => Math.max(0, ...texts.map(textWidth));
  const strategyWidth = Math.min(surface.width >> 2, widest(rows.map(({ strategy = "" }) => strategy)));
  const priceWidth = widest(rows.map(({ price }) => (price === undefined ? "" : formatPrice(price, digits))));
  const gap = surface.width >= 100 ? 2 : 1;

  for (const [y, { time, marker, what, strategy, price, words, fill }] of rows.entries()) {
    let x = surface.text(1, y, zone.stamp(time, precision, span), theme.muted) + gap;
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
  if (lines.some(({ kind }) => kind === "signal") || cursor.signalsSince(-Infinity, 1).length > 0) return;
  for (const [index, spans] of waitingLines(theme, strategyStates(cursor)).entries()) {
    surface.spans(1, rows.length + index, spans);
  }
}

export function logPanel(scene: Scene): PanelContent {
  return {
    title: panelTitle(scene.theme, "Signals"),
    note: warmingNote(scene),
    showsTrader: true,
    paint: (surface) => paintLog(surface, scene),
  };
}
