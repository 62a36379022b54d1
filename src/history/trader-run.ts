import type { MarketOptions } from "../engine/flow/market.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { type Latency, recordingListener } from "../engine/records.ts";
import { Trader, type TraderSetup } from "../engine/trader.ts";
import type { IndexRows } from "./bar-history.ts";
import { type MarketIndex, workOf } from "./market-index.ts";
import { Replayer } from "./replayer.ts";
import type { TraderHistory } from "./trader-history.ts";

const COST_OF_A_SECOND_BAR = 1;

export interface RunContext {
  readonly past: MarketIndex;
  readonly secondBars: IndexRows;
  /** The timeline's own, at the edge. It has the instrument. */
  readonly pipeline: Pipeline;
  readonly market: MarketOptions;
  /** Empty, for the run to fill. */
  readonly history: TraderHistory;
  /** For a run that is fed from elsewhere: it has news, and wants another turn. */
  wake(): void;
}

/** One set of strategies and alerts on a timeline. It may run here, in a worker, or in another process. */
export interface TraderRun {
  /** Its history has all that the events before this position gave. */
  readonly position: number;
  /** Does about so many microseconds of work. False if it wants another turn at once. */
  advance(microseconds: number): boolean;
  latency(strategy: string): Latency | null;
  /** The timeline's pipeline is about to skip ahead, from a checkpoint. */
  beforeSkip?(): void;
  stop(): void;
}

export type StartTrader = (setup: TraderSetup, context: RunContext) => TraderRun;

/** On this thread. It catches up on a pipeline of its own, and then joins the timeline's at the edge. */
class LocalRun implements TraderRun {
  private readonly trader: Trader;
  /** Null once it has joined. */
  private replayer: Replayer | null;
  private secondBarsRead = 0;

  constructor(
    setup: TraderSetup,
    private readonly context: RunContext,
  ) {
    const { past, history, pipeline, market } = context;
    const listener = recordingListener(
      () => this.position,
      (record) => history.add(record),
    );
    this.trader = new Trader(setup, listener);
    this.replayer = new Replayer(past, new Pipeline(pipeline.instrument, market).observe(this.trader));
  }

  /** Both count an event before the trader gets it. */
  get position(): number {
    return this.replayer?.position ?? this.context.past.edge;
  }

  latency(strategy: string): Latency | null {
    return this.trader.latency(strategy);
  }

  advance(microseconds: number): boolean {
    const { replayer } = this;
    if (replayer === null) return true;
    const { past, secondBars } = this.context;
    const { pipeline } = replayer;
    let left = microseconds;
    if (replayer.position < past.first) replayer.at(past.first);
    // Events trimmed from the log are gone, but their bars can still warm the strategies up.
    for (; this.secondBarsRead < pipeline.market.counts.secondBars; left -= COST_OF_A_SECOND_BAR) {
      if (left <= 0) return false;
      pipeline.warmUp(secondBars.at(this.secondBarsRead++));
    }
    replayer.runTo(past.edge, (event) => {
      left -= workOf(event);
      return left > 0;
    });
    this.secondBarsRead = pipeline.market.counts.secondBars;
    if (replayer.position < past.edge) return false;
    this.context.pipeline.observe(this.trader, pipeline);
    this.replayer = null;
    return true;
  }

  beforeSkip(): void {
    if (this.replayer) return;
    const { past, pipeline, market } = this.context;
    const replayer = new Replayer(past, new Pipeline(pipeline.instrument, market));
    this.secondBarsRead = replayer.at(past.edge).counts.secondBars;
    replayer.pipeline.observe(this.trader, pipeline);
    pipeline.unobserve(this.trader);
    this.replayer = replayer;
  }

  stop(): void {
    this.context.pipeline.unobserve(this.trader);
  }
}

export const isIdle = ({ strategies, alerts = [] }: TraderSetup): boolean =>
  strategies.every(({ name, file }) => name === "none" && file === null) && alerts.length === 0;

/** A trader with nothing to do reads no events, so that it is at the edge of a month at once. */
export const runHere: StartTrader = (setup, context) => {
  if (!isIdle(setup)) return new LocalRun(setup, context);
  return {
    get position() {
      return context.past.edge;
    },
    advance: () => true,
    latency: () => null,
    stop: () => {},
  };
};
