import { formatDuration } from "../../../core/timeframe.ts";
import type { AccountReport, Latency, StrategyReport, WorkingValues } from "../../../engine/records.ts";
import { BOLD } from "../../../render/draw/color.ts";
import {
  formatCompact,
  formatElapsed,
  formatFixed,
  formatPercent,
  formatSignificant,
  MISSING,
  signed,
} from "../../../render/draw/numbers.ts";
import type { Span } from "../../../render/draw/surface.ts";
import { signPen, type Theme } from "../../../render/draw/theme.ts";
import { type Digits, formatPrice } from "../digits.ts";
import type { Fact } from "../facts.ts";

export function returnSpan(theme: Theme, fraction: number): Span {
  return [signed(formatPercent(fraction)), signPen(theme, fraction) | BOLD];
}

/** The paper account: its position, then its record. */
export function accountFacts(theme: Theme, account: AccountReport | null, digits: Digits): Fact[] {
  if (account === null) return [["position", ["flat", theme.muted]]];
  const { size, entryPrice, stop, target, equity, startingCash, maxDrawdown, trades, wins } = account;
  const held = `${size > 0 ? "long" : "short"} ${formatCompact(Math.abs(size))}`;
  const position: Span[] = [[held, signPen(theme, size)], [" at ", theme.muted], [formatPrice(entryPrice, digits)]];
  const facts: Fact[] = [size === 0 ? ["position", ["flat", theme.muted]] : ["position", ...position]];
  if (stop !== null) facts.push(["stop", [formatPrice(stop, digits)]]);
  if (target !== null) facts.push(["target", [formatPrice(target, digits)]]);
  facts.push(
    ["equity", [`${formatSignificant(equity, 6)} `], returnSpan(theme, equity / startingCash - 1)],
    ["drawdown", [formatPercent(maxDrawdown)]],
    ["trades", [String(trades)], [trades > 0 ? `, ${wins} won` : "", theme.muted]],
  );
  return facts;
}

/** How it is running. Latency is by the wall clock and of the whole run, so it does not rewind. */
export function healthFacts(theme: Theme, report: StrategyReport | null, latency: Latency | null): Fact[] {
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
export function workingFacts(theme: Theme, report: StrategyReport | null): Fact[] {
  const isWord = ([, value]: [string, unknown]): number => Number(typeof value === "string");
  return Object.entries(report?.values ?? {})
    .sort((a, b) => isWord(b) - isWord(a))
    .map(([name, value]) => [name.replaceAll("_", " "), valueSpan(theme, name, value)]);
}

export function timeframeSpan(theme: Theme, report: StrategyReport | null): Span {
  return [report?.mode === "running" ? ` on ${formatDuration(report.timeframe)}` : "", theme.muted];
}
