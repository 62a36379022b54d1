import { Engine } from "../engine/engine.ts";
import { Market, type MarketOptions } from "../engine/flow/market.ts";
import type { Trader } from "../engine/trader.ts";
import { type RecordedPast, workOf } from "./recorded-past.ts";
import type { BarTable } from "./storage/bar-table.ts";
import type { TraderHistory } from "./trader-history.ts";

const COST_OF_A_SLICE = 1;

/** A new trader catching up with the edge, a little at a time, while the old one goes on. */
export class TraderRerun {
  private readonly market: Market;
  private readonly engine: Engine;
  private secondBarsRead = 0;
  private position = -1;

  constructor(
    readonly trader: Trader,
    readonly history: TraderHistory,
    private readonly past: RecordedPast,
    private readonly slices: BarTable,
    options: MarketOptions,
  ) {
    this.market = new Market(options, null);
    this.engine = new Engine(this.market, trader);
  }

  get progress(): number {
    const { first, edge } = this.past;
    return Math.max(0, this.position - first) / Math.max(1, edge - first);
  }

  /** Does about so many microseconds of work. True when it has reached the edge. */
  run(microseconds: number): boolean {
    const { past, market, history } = this;
    let left = microseconds;
    if (this.position < past.first) {
      market.restore(past.stateAt(past.checkpointBefore(past.first)));
      this.position = past.first;
    }
    // Events trimmed from the log are gone, but their slices can still warm the strategies up.
    history.position = this.position;
    for (; this.secondBarsRead < market.counts.secondBars; left -= COST_OF_A_SLICE) {
      if (left <= 0) return false;
      this.trader.warmUp(this.slices.at(this.secondBarsRead++));
    }
    this.position = past.scan(this.position, past.edge, (event, index) => {
      if (left <= 0) return false;
      left -= workOf(event);
      history.position = index + 1;
      this.engine.apply(event);
      return true;
    });
    this.secondBarsRead = market.counts.secondBars;
    return this.position === past.edge;
  }
}
