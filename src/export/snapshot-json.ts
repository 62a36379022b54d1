import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { AccountReport, StrategyReport, TraderListener } from "../engine/records.ts";
import { Trader } from "../engine/trader.ts";
import type { Cursor } from "../history/cursor.ts";
import { isIdle } from "../history/trader-run.ts";
import { PERP_KEYS, perpJson } from "./flow-json.ts";
import { barJson, indicatorColumns, signalJson, timeJson } from "./json-shapes.ts";

const SIGNALS = 100;

function bookJson({ market: { book } }: Cursor, levels: number): object {
  const { bids, asks } = book.levels;
  const { mid = null, spread = null, microprice = null } = book.trusted ?? {};
  return { status: book.status, bids: bids.top(levels), asks: asks.top(levels), mid, spread, microprice };
}

function perpetualJson({ instrument, market: { perp, time } }: Cursor): object | null {
  if (perp === null && !instrument.perpetual) return null;
  const stale = Object.keys(PERP_KEYS).filter((key) => perp?.isStale(PERP_KEYS[key], time));
  return { ...perpJson(perp), basis: perp?.basis ?? null, stale };
}

/** `none` is not run over the past, but it has its entry like any other, from the last day of bars. */
function reportsAt(cursor: Cursor): Pick<Cursor, "strategies" | "account"> {
  const { timeline, position } = cursor;
  if (!isIdle(timeline.traderSetup)) return cursor;
  const [reports, accounts] = [new Map<string, StrategyReport>(), new Map<string, AccountReport>()];
  const listener: TraderListener = {
    strategy: (report) => reports.set(report.strategy, report),
    account: (report) => accounts.set(report.strategy, report),
  };
  timeline.glance(position, new Trader(timeline.traderSetup, listener));
  return { strategies: () => [...reports.values()], account: (strategy) => accounts.get(strategy) ?? null };
}

function strategiesJson(cursor: Cursor): object[] {
  const reports = reportsAt(cursor);
  return reports.strategies().map((report) => {
    const { strategy, mode, detail, bars, warmUp, long, values, signals, gaps, errors, recoveries, keptBars } = report;
    const paper = reports.account(strategy);
    const account = paper && {
      cash: paper.cash,
      size: paper.size,
      entry_price: paper.entryPrice,
      equity: paper.equity,
      stop: paper.stop,
      target: paper.target,
      funding: paper.funding,
    };
    const timing = cursor.timeline.latency(strategy);
    const latency = timing && { p50_ms: timing.p50, p99_ms: timing.p99, slow: timing.slow };
    const health = {
      gaps,
      errors,
      recoveries,
      latency,
      memory: { bars: keptBars, heap_bytes: timing?.heapBytes ?? null },
    };
    return { strategy, mode, detail, bars, warm_up: warmUp, long, values, signals, account, ...health };
  });
}

function signalsJson(cursor: Cursor): object[] {
  const signals: object[] = [];
  for (const entry of cursor.timeline.traderHistory.log.knownAt(cursor.position)) {
    if (entry.kind === "signal" && signals.push(signalJson(entry.record)) === SIGNALS) break;
  }
  return signals.reverse();
}

export function snapshotJson(
  cursor: Cursor,
  specs: readonly IndicatorSpec[],
  timeframe: number,
  levels: number,
): object {
  const { name, simulated = false, members } = cursor.instrument;
  const columns = cursor.columns(timeframe, 2);
  const latest = columns.findLastIndex(({ bar }) => bar !== null);
  const bar = columns[latest]?.bar;
  const indicators = specs.flatMap((spec) => {
    const values = cursor.indicator(spec, columns).at(latest);
    return indicatorColumns(spec).map((column, output) => [column, values?.[output] ?? null]);
  });
  return {
    instrument: name,
    simulated,
    ...timeJson(cursor.time),
    book: bookJson(cursor, levels),
    obi: cursor.market.obi,
    cvd: cursor.market.cvd,
    perp: perpetualJson(cursor),
    ...(members && {
      members: members.names.map((name) => ({ name, left_out: cursor.market.leftOut.includes(name) })),
    }),
    bar: bar ? barJson(bar) : null,
    indicators: Object.fromEntries(indicators),
    strategies: strategiesJson(cursor),
    signals: signalsJson(cursor),
  };
}
