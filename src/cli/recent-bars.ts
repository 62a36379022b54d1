import type { Interval } from "../engine/flow/bar.ts";
import { BarStream } from "../engine/flow/bar-stream.ts";
import type { Market } from "../engine/flow/market.ts";
import { DASHBOARD_BARS, type DashboardState } from "../export/dashboard-files.ts";

/** A market's latest bars, for a run that keeps no timeline. */
export class RecentBars {
  private readonly stream: BarStream;
  private readonly closed: Interval[] = [];

  constructor(
    private readonly market: Market,
    private readonly timeframe: number,
  ) {
    this.stream = new BarStream([timeframe]);
  }

  /** Call it after each event. Returns the bars that it closed. */
  advance(): readonly Interval[] {
    const bars = this.stream.advance(this.market);
    for (const bar of bars) if (this.closed.push(bar) > DASHBOARD_BARS) this.closed.shift();
    return bars;
  }

  dashboard(): DashboardState {
    const { market, stream, timeframe } = this;
    return { bars: [...this.closed, ...stream.open(market, timeframe)], book: market.book.trusted };
  }
}
