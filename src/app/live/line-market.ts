import { RecentBars } from "../../cli/recent-bars.ts";
import type { MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { Engine } from "../../engine/engine.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import { Market, type MarketOptions } from "../../engine/flow/market.ts";
import { Trader, type TraderSetup } from "../../engine/trader.ts";
import { alertJson, barJson, lineJson, type Row, signalJson, timeJson } from "../../export/json-shapes.ts";

export interface LineListener {
  line(row: Row): void;
  /** In words, for standard error. */
  news(message: string): void;
}

export interface LineSetup {
  readonly market: MarketOptions;
  readonly trader: TraderSetup;
  readonly timeframe: number;
}

/** One market with no screen: the engine, with what it finds turned into lines. */
export class LineMarket {
  readonly market: Market;
  readonly bars: RecentBars;
  private readonly engine: Engine;
  private readonly timeframe: string;
  /** The trader speaks first, but a bar's line should come before the signals that it gave. */
  private readonly fromTrader: Row[] = [];

  constructor(
    readonly instrument: Instrument,
    setup: LineSetup,
    private readonly listener: LineListener,
  ) {
    this.market = new Market(setup.market);
    this.bars = new RecentBars(this.market, setup.timeframe);
    this.timeframe = formatDuration(setup.timeframe);
    const trader = new Trader(setup.trader, {
      signal: (signal) =>
        this.fromTrader.push(lineJson("signal", instrument, { ...signalJson(signal), backfill: signal.backfill })),
      alert: (alert) => this.fromTrader.push(lineJson("alert", instrument, alertJson(alert))),
      notice: ({ level, message }) => level !== "info" && listener.news(`${instrument.name}: ${message}`),
    });
    this.engine = new Engine(this.market, trader);
  }

  take(event: MarketEvent): void {
    const { instrument, listener, timeframe } = this;
    this.engine.apply(event);
    for (const bar of this.bars.advance()) {
      if (!hasCandle(bar)) continue;
      listener.line(
        lineJson("bar", instrument, { ...barJson(bar), timeframe, partial: bar.partial, backfill: bar.backfill }),
      );
    }
    if (this.fromTrader.length > 0) for (const row of this.fromTrader.splice(0)) listener.line(row);
    if (event.kind !== "status") return;
    const { time, status, detail } = event;
    listener.line(lineJson("status", instrument, { ...timeJson(time), status, detail }));
    listener.news(`${instrument.name}: ${status}${detail && `, ${detail}`}`);
  }
}
