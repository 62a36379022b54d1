import { DAY, formatDuration, MINUTE, SECOND } from "../../core/timeframe.ts";
import type { AccountReport, Fill, Latency, StrategyReport, WorkingValues } from "../../engine/records.ts";
import { BOLD } from "../../render/draw/color.ts";
import {
  formatCompact,
  formatElapsed,
  formatFixed,
  formatPercent,
  formatSignificant,
  MISSING,
  signed,
} from "../../render/draw/numbers.ts";
import { clamp, type Size, type Span, type Surface } from "../../render/draw/surface.ts";
import { badge, signPen, type Theme } from "../../render/draw/theme.ts";
import { sparkline } from "../../render/plots/bars.ts";
import { paintNote } from "../../render/plots/frame.ts";
import { paintLinePlot } from "../../render/plots/line-plot.ts";
import type { Scene } from "../views/scene.ts";
import { lineGlyphsOf } from "./chart/chart-frame.ts";
import { type Digits, formatPrice } from "./digits.ts";
import { type Fact, flowFacts, listFacts } from "./facts.ts";
import type { PanelContent } from "./panel.ts";
import type { StrategyState } from "./readiness.ts";
import { paintTable } from "./table.ts";

function returnSpan(theme: Theme, fraction: number): Span {
  return [signed(formatPercent(fraction)), signPen(theme, fraction) | BOLD];
}

/** The paper account: its position, then its record. */
function accountFacts(theme: Theme, account: AccountReport | null, digits: Digits): Fact[] {
  if (account === null) return [["position", ["flat", theme.muted]]];
  const { size, entryPrice, stop, target, equity, startingCash, maxDrawdown, trades, wins, order, funding } = account;
  const held = `${size > 0 ? "long" : "short"} ${formatCompact(Math.abs(size))}`;
  const position: Span[] = [[held, signPen(theme, size)], [" at ", theme.muted], [formatPrice(entryPrice, digits)]];
  const facts: Fact[] = [size === 0 ? ["position", ["flat", theme.muted]] : ["position", ...position]];
  if (stop !== null) facts.push(["stop", [formatPrice(stop, digits)]]);
  if (target !== null) facts.push(["target", [formatPrice(target, digits)]]);
  if (order !== null) {
    const { side, limit, ahead, barsLeft } = order;
    facts.push(["order", [`${side === "long" ? "buy" : "sell"} limit `, theme.warning], [formatPrice(limit, digits)]]);
    const waits = [
      ahead === null ? [] : `${formatCompact(ahead)} ahead`,
      barsLeft === null ? [] : `${barsLeft} ${barsLeft === 1 ? "bar" : "bars"} left`,
    ].flat();
    if (waits.length > 0) facts.push(["waits", [waits.join(", ")]]);
  }
  facts.push(
    ["equity", [`${formatSignificant(equity, 6)} `], returnSpan(theme, equity / startingCash - 1)],
    ["drawdown", [formatPercent(maxDrawdown)]],
    ["trades", [String(trades)], [trades > 0 ? `, ${wins} won` : "", theme.muted]],
  );
  if (funding !== 0)
    facts.push([funding > 0 ? "funding paid" : "funding earned", [formatSignificant(Math.abs(funding), 3)]]);
  return facts;
}

/** How it is running. Latency is by the wall clock and of the whole run, so it does not rewind. */
function healthFacts(theme: Theme, report: StrategyReport | null, latency: Latency | null): Fact[] {
  const count = (value = 0): Span => [String(value), value > 0 ? theme.warning : 0];
  const facts: Fact[] = [];
  if (latency) {
    facts.push([
      "latency",
      [formatElapsed(latency.p50)],
      [", p99 ", theme.muted],
      [formatElapsed(latency.p99), latency.slow ? theme.warning | BOLD : 0],
    ]);
  }
  const recovered: Span = [report?.recoveries ? `, ${report.recoveries} recovered` : "", theme.muted];
  const rate: Span = [report?.signals ? `, ${formatPercent(report.signalRate, 1)} of bars` : "", theme.muted];
  return [
    ...facts,
    ["gaps", count(report?.gaps)],
    ["errors", count(report?.errors), recovered],
    ["signals", [String(report?.signals ?? 0)], rate],
    [
      "memory",
      [`${formatFixed(report?.keptBars ?? 0, 0)} bars`],
      [latency?.heapBytes ? `, ${formatFixed(latency.heapBytes / 1e6, 0)} MB` : ""],
    ],
  ];
}

function valueSpan(theme: Theme, name: string, value: WorkingValues[string]): Span {
  if (value === null) return [MISSING, theme.muted];
  if (typeof value === "boolean") return [value ? "yes" : "no"];
  if (typeof value === "string") return [value, theme.accent];
  if (/trend/i.test(name) && Math.abs(value) === 1) return value > 0 ? ["▲ up", theme.up] : ["▼ down", theme.down];
  return [Number.isInteger(value) ? formatFixed(value, 0) : formatSignificant(value, Math.abs(value) >= 100 ? 6 : 4)];
}

/** What it saw on its last bar. Words such as a regime come before the numbers behind them. */
function workingFacts(theme: Theme, report: StrategyReport | null): Fact[] {
  const isWord = ([, value]: [string, unknown]): number => Number(typeof value === "string");
  return Object.entries(report?.values ?? {})
    .sort((a, b) => isWord(b) - isWord(a))
    .map(([name, value]) => [name.replaceAll("_", " "), valueSpan(theme, name, value)]);
}

function timeframeSpan(theme: Theme, report: StrategyReport | null): Span {
  return [report?.mode === "running" ? ` on ${formatDuration(report.timeframe)}` : "", theme.muted];
}

const [ACCOUNT_WIDTH, VALUES_WIDTH, FILLS_WIDTH] = [36, 26, 46];
const LOWEST_CURVE = 3;
const SPARKLINE_WIDTH = 20;

function paintEquity(surface: Surface, scene: Scene, label: string): void {
  const { cursor, theme, zone } = scene;
  const points = cursor.equity(label, Math.max(2, surface.width));
  const account = cursor.account(label);
  if (account === null || points.length < 2) {
    paintNote(surface, theme, "No equity curve yet");
    return;
  }
  const span = points[points.length - 1].time - points[0].time;
  const precision = span > 90 * DAY ? DAY : MINUTE;
  paintLinePlot(surface, theme, {
    lines: [{ values: points.map(({ equity }) => equity), pen: signPen(theme, account.equity - account.startingCash) }],
    guides: [account.startingCash],
    glyphs: lineGlyphsOf(scene),
    formatX: surface.height >= 12 ? (index) => zone.stamp(points[index].time, precision, span) : undefined,
  });
}

function paintFills(surface: Surface, { cursor, theme, zone, digits }: Scene, label: string): void {
  const fills = cursor.fills(label, surface.height - 1);

  const span = cursor.time - (fills.at(-1)?.time ?? 0);
  const precision = cursor.market.candleTimeframe ?? SECOND;
  paintTable<Fill>(
    surface,
    theme,
    [
      { title: "fills", rank: 0, isText: true, cell: ({ time }) => [[zone.stamp(time, precision, span), theme.muted]] },
      {
        title: "",
        rank: 0,
        isText: true,
        cell: ({ side, reason }) => [[reason === "signal" ? side : reason, side === "buy" ? theme.up : theme.down]],
      },
      { title: "size", rank: 2, cell: ({ size }) => [[formatCompact(size)]] },
      { title: "price", rank: 0, cell: ({ price }) => [[formatPrice(price, digits)]] },
      { title: "result", rank: 1, cell: (fill) => (fill.return === null ? [] : [returnSpan(theme, fill.return)]) },
    ],
    fills,
  );
}

function lastFillFacts({ cursor, theme, zone, digits }: Scene, label: string): Fact[] {
  return cursor
    .fills(label, 1)
    .map(({ time, side, size, price }) => [
      "last fill",
      [`${side} ${formatCompact(size)} at ${formatPrice(price, digits)}`],
      [` ${zone.stamp(time, cursor.market.candleTimeframe ?? SECOND, cursor.time - time)}`, theme.muted],
    ]);
}

/** Lists side by side where there is room; else the facts run on as text, over the curve if that fits. */
function paintCard(surface: Surface, scene: Scene, { label, report }: StrategyState): void {
  const { cursor, theme, digits } = scene;
  const account = accountFacts(theme, cursor.account(label), digits);
  const health = healthFacts(theme, report, cursor.timeline.latency(label));
  const working = workingFacts(theme, report);
  let rest: Surface;
  if (surface.width >= 120 && surface.height >= Math.max(8, working.length)) {
    listFacts(surface.area(0, 0, ACCOUNT_WIDTH), theme, [...account, ...health].slice(0, surface.height));
    const overflow = [...account, ...health].slice(surface.height);
    listFacts(surface.area(ACCOUNT_WIDTH + 1, 0, VALUES_WIDTH), theme, [...working, ...overflow]);
    rest = surface.area(ACCOUNT_WIDTH + VALUES_WIDTH + 3, 0);
  } else {
    let y = flowFacts(surface.area(0, 0, Infinity, surface.height > 5 ? Infinity : 1), theme, account);
    y = surface.height > 5 ? y : 1;
    const valueRows = surface.height > 2 ? surface.height - y - 1 : 1;
    y += Math.min(valueRows, flowFacts(surface.area(0, y, Infinity, valueRows), theme, working));
    y += flowFacts(surface.area(0, y), theme, health);
    if (surface.height - y < LOWEST_CURVE) y += flowFacts(surface.area(0, y), theme, lastFillFacts(scene, label));
    rest = surface.area(1, y + (surface.height - y > 6 ? 1 : 0));
  }
  if (rest.height < LOWEST_CURVE) return;
  if (cursor.fills(label, 1).length === 0) {
    paintNote(rest, theme, "No fill yet");
    return;
  }
  const fillsHeight = rest.height >= 18 ? clamp(rest.height / 3, 5, 12) : 0;
  const fillsWidth = fillsHeight === 0 && rest.width >= FILLS_WIDTH + 28 ? FILLS_WIDTH : 0;
  paintEquity(rest.area(0, 0, rest.width - fillsWidth - 1, rest.height - fillsHeight), scene, label);
  if (fillsWidth > 0) paintFills(rest.area(rest.width - fillsWidth, 0), scene, label);
  if (fillsHeight > 0) paintFills(rest.area(0, rest.height - fillsHeight + 1), scene, label);
}

function modeSpans({ theme, cursor }: Scene, { label, mode, detail, report }: StrategyState): Span[] {
  if (mode === "warming")
    return [
      ["warming up ", theme.warning],
      [detail, theme.muted],
    ];
  if (mode !== "running")
    return [
      [`${mode}: `, theme.down | BOLD],
      [detail, theme.down],
    ];
  const account = cursor.account(label);
  const latency = cursor.timeline.latency(label);
  const size = account?.size ?? 0;
  const badges = [
    ...(size === 0 ? [] : [size > 0 ? badge("LONG", theme.up) : badge("SHORT", theme.down)]),
    ...(account?.isRuined ? [badge("RUINED", theme.down)] : []),
    ...(latency?.slow ? [badge(`SLOW ${formatElapsed(latency.p99)} a bar`, theme.warning)] : []),
  ];
  return [["running", theme.up], timeframeSpan(theme, report), ...badges.flatMap((each): Span[] => [[" "], each])];
}

/** One strategy, or the combination: its mode, paper account, working values, equity curve and fills. */
export function strategyCard(scene: Scene, state: StrategyState, { height }: Size): PanelContent {
  const { cursor, theme } = scene;
  const isLow = height < 7 && cursor.fills(state.label, 1).length > 0;
  const curve = isLow ? cursor.equity(state.label, SPARKLINE_WIDTH).map(({ equity }) => equity) : [];
  return {
    title: [[state.label, BOLD], ["  "], ...modeSpans(scene, state)],
    note:
      curve.length > 1
        ? [
            ["equity ", theme.muted],
            [sparkline(curve), theme.hues.accent.soft],
          ]
        : [],
    paint: (surface) => paintCard(surface, scene, state),
  };
}
