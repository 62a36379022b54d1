import type { Desk } from "../desk/desk.ts";
import { Engine } from "../engine.ts";
import { Market, type MarketOptions } from "../flow/market.ts";
import type { DeskHistory } from "./desk-history.ts";
import { type RecordedPast, workOf } from "./recorded-past.ts";
import type { SliceTable } from "./storage/slice-table.ts";

const COST_OF_A_SLICE = 1;

/** A new desk catching up with the edge, a little at a time, while the old one goes on. */
export class DeskRerun {
  private readonly market: Market;
  private readonly engine: Engine;
  private slicesRead = 0;
  private position = -1;

  constructor(
    readonly desk: Desk,
    readonly history: DeskHistory,
    private readonly past: RecordedPast,
    private readonly slices: SliceTable,
    options: MarketOptions,
  ) {
    this.market = new Market(options, null);
    this.engine = new Engine(this.market, desk);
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
    for (; this.slicesRead < market.counts.slices; left -= COST_OF_A_SLICE) {
      if (left <= 0) return false;
      this.desk.warmUp(this.slices.at(this.slicesRead++));
    }
    this.position = past.scan(this.position, past.edge, (event, index) => {
      if (left <= 0) return false;
      left -= workOf(event);
      history.position = index + 1;
      this.engine.apply(event);
      return true;
    });
    this.slicesRead = market.counts.slices;
    return this.position === past.edge;
  }
}
