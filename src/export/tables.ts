// The tables of `export --what`. Each is some observers of one instrument's pipeline.

import type { BookEvent, Levels } from "../core/events.ts";
import type { Contents, Instrument } from "../core/instrument.ts";
import { isoTime } from "../core/time.ts";
import { formatDuration, timeframeOf } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { hasCandle, type Interval } from "../engine/flow/bar.ts";
import { MetricRows } from "../engine/flow/metric-rows.ts";
import { IndicatorFeed } from "../engine/indicator-feed.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { Observer } from "../engine/pipeline.ts";
import type { Signal, TraderListener } from "../engine/records.ts";
import { slownessOf } from "../engine/strategies/latency-meter.ts";
import { Trader, type TraderSetup } from "../engine/trader.ts";
import { features, liquidations, memberKeys, perp, sweeps, walls } from "./flow-tables.ts";
import {
  barJson,
  candleColumns,
  indicatorColumns,
  type Row,
  SIGNAL_KEYS,
  signalJson,
  TIME_KEYS,
  timeJson,
} from "./json-shapes.ts";
import { EQUITY_COLUMNS, equityJson, FILL_COLUMNS, fillJson } from "./paper-tables.ts";
import type { TableWriter } from "./table-writer.ts";

const MOST_ROWS_HELD = 10_000;

export interface TableContext {
  readonly table: TableWriter;
  readonly instrument: Instrument;
  readonly contents: Contents;
  readonly timeframe: number;
  readonly indicators: readonly IndicatorSpec[];
  readonly trader: TraderSetup;
  warn(message: string): void;
}

/** For a table whose columns depend on what its rows turn out to hold. It holds the first rows back to find out. */
class LateColumns {
  private held: Row[] = [];
  private columns: readonly string[] | null = null;

  constructor(
    private readonly table: TableWriter,
    private readonly columnsOf: (rows: readonly Row[]) => readonly string[],
  ) {}

  add(row: Row): void {
    if (this.columns) this.table.add(this.columns.map((column) => row[column]));
    else if (this.held.push(row) === MOST_ROWS_HELD) this.release();
  }

  release(): void {
    if (this.columns) return;
    this.columns = this.columnsOf(this.held);
    this.table.begin(this.columns);
    for (const row of this.held.splice(0)) this.add(row);
  }
}

function candles({ table, timeframe }: TableContext): Observer[] {
  const rows = new LateColumns(table, candleColumns);
  const add = (bars: readonly Interval[]): void => {
    for (const bar of bars) if (hasCandle(bar)) rows.add(barJson(bar));
  };
  const onEnd: Observer["onEnd"] = (pipeline) => {
    add(pipeline.openBars(timeframe));
    rows.release();
  };
  return [{ timeframes: [timeframe], onBars: add, onEnd }];
}

function indicators({ table, contents, timeframe, indicators: chosen }: TableContext): Observer[] {
  const specs = [...new Map(chosen.map((spec) => [spec.name, spec])).values()];
  const rethrow = (error: unknown): never => {
    throw error;
  };
  const feeds = specs.map((spec) => new IndicatorFeed(spec, spec.timeframe ?? timeframe, rethrow));
  const unfit = feeds.find((feed) => contents.candles !== null && feed.timeframe % contents.candles !== 0);
  if (unfit) throw new UserError(`${unfit.spec.name} needs bars that cannot be made from this source's candles.`);
  table.begin([...TIME_KEYS, ...specs.flatMap(indicatorColumns)]);
  const onBars = (bars: readonly Interval[]): void => {
    const bar = bars.find((each) => timeframeOf(each) === timeframe);
    if (bar && hasCandle(bar)) table.add([bar.start, isoTime(bar.start), ...feeds.flatMap(({ values }) => values)]);
  };
  return [{ timeframes: [timeframe], indicators: feeds, onBars }];
}

function trades({ table, instrument }: TableContext): Observer[] {
  table.begin([...TIME_KEYS, "id", "price", "size", "side", ...memberKeys(instrument)]);
  const onEvent: Observer["onEvent"] = (event) => {
    if (event.kind !== "trade") return;
    const { time, id, price, size, side, member } = event;
    table.add([time, isoTime(time), id, price, size, side, ...(instrument.members ? [member] : [])]);
  };
  return [{ onEvent }];
}

function metrics({ table }: TableContext): Observer[] {
  table.begin([...TIME_KEYS, "snapshot_id", "obi", "cvd", "best_bid", "best_ask"]);
  return [
    new MetricRows(({ time, snapshotId, obi, cvd, bestBid, bestAsk }) =>
      table.add([time, isoTime(time), snapshotId, obi, cvd, bestBid, bestAsk]),
    ),
  ];
}

function book({ table }: TableContext): Observer[] {
  table.begin([...TIME_KEYS, "is_snapshot", "side", "price", "size"]);
  const addSide = ({ time, mode }: BookEvent, side: string, levels: Levels): void => {
    const [iso, isSnapshot] = [isoTime(time), mode === "snapshot" || mode === "keyframe"];
    for (let at = 0; at < levels.length; at += 2) table.add([time, iso, isSnapshot, side, levels[at], levels[at + 1]]);
  };
  const onEvent: Observer["onEvent"] = (event) => {
    if (event.kind !== "book") return;
    addSide(event, "bid", event.bids);
    addSide(event, "ask", event.asks);
  };
  return [{ onEvent }];
}

/** Runs the strategies, and at the end says why any of them had nothing to give. */
function strategies({ trader: setup, warn }: TableContext, listener: TraderListener): Observer[] {
  if (setup.strategies.length === 0) throw new UserError("There is no strategy to run.");
  const trader = new Trader(
    { ...setup, alerts: [] },
    { ...listener, notice: ({ level, message }) => level !== "info" && warn(message) },
  );
  const onEnd = (): void => {
    const reports = trader.status();
    for (const { mode, strategy, bars, warmUp, timeframe, signals, latency } of reports) {
      const slowness = slownessOf(strategy, latency);
      if (slowness !== null) warn(slowness);
      if (mode !== "warming" || signals > 0) continue;
      warn(`${strategy} needs ${warmUp} bars of ${formatDuration(timeframe)} to warm up, and got ${bars}.`);
    }
    if (reports.every(({ mode }) => mode === "unfit" || mode === "failed")) {
      throw new UserError("No strategy could run to the end of this source.");
    }
  };
  return [trader, { onEnd }];
}

function signals(context: TableContext): Observer[] {
  const columns = [...TIME_KEYS, ...SIGNAL_KEYS];
  context.table.begin(columns);
  return strategies(context, {
    signal(signal) {
      const row = signalJson(signal);
      context.table.add(columns.map((column) => row[column]));
    },
  });
}

function fills(context: TableContext): Observer[] {
  context.table.begin(FILL_COLUMNS);
  return strategies(context, {
    fill(fill) {
      const row = fillJson(fill);
      context.table.add(FILL_COLUMNS.map((column) => row[column]));
    },
  });
}

function equity(context: TableContext): Observer[] {
  context.table.begin(EQUITY_COLUMNS);
  return strategies(context, {
    account(report) {
      const row = report.isClose ? equityJson(report) : null;
      if (row) context.table.add(EQUITY_COLUMNS.map((column) => row[column]));
    },
  });
}

function strategy(context: TableContext): Observer[] {
  const last = ["signal", "confidence", "reason"];
  const rows = new LateColumns(context.table, (held) => {
    const working = held.flatMap((row) => Object.keys(row)).filter((key) => !last.includes(key));
    return [...new Set([...TIME_KEYS, ...working, ...last])];
  });
  let latest: Signal | null = null;
  const run = strategies(context, {
    signal(signal) {
      latest = signal;
    },
    strategy({ barStart, values, action }) {
      if (barStart === null) return;
      const { confidence, reason } = (action && latest) ?? {};
      rows.add({ ...values, ...timeJson(barStart), signal: action, confidence, reason });
    },
  });
  return [...run, { onEnd: () => rows.release() }];
}

/** `needs` says why a table may have no rows. */
export const TABLES = {
  candles: { observers: candles, needs: "trades or candles" },
  indicators: { observers: indicators, needs: "a closed bar" },
  signals: { observers: signals, needs: null },
  strategy: { observers: strategy, needs: "a closed bar" },
  fills: { observers: fills, needs: null },
  equity: { observers: equity, needs: "trades or candles" },
  trades: { observers: trades, needs: "trades" },
  metrics: { observers: metrics, needs: "an order book" },
  book: { observers: book, needs: "an order book" },
  sweeps: { observers: sweeps, needs: "trades" },
  walls: { observers: walls, needs: "an order book with a level of --wall-size" },
  features: { observers: features, needs: "an order book" },
  perp: { observers: perp, needs: "a perpetual's tickers" },
  liquidations: { observers: liquidations, needs: "liquidations" },
};

export const RUN_STRATEGIES: readonly (keyof typeof TABLES)[] = ["signals", "strategy", "fills", "equity"];
