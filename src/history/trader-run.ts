import type { Pipeline } from "../engine/pipeline.ts";
import { Trader, type TraderSetup } from "../engine/trader.ts";
import { type RecordedPast, workOf } from "./recorded-past.ts";
import { Replayer } from "./replayer.ts";
import type { Spill } from "./spill.ts";
import type { BarTable } from "./tables.ts";
import { type LogEntry, TraderHistory } from "./trader-history.ts";

const COST_OF_A_SECOND_BAR = 1;

export interface RunContext {
  readonly past: RecordedPast;
  readonly secondBars: BarTable;
  readonly spill: Spill;
  /** The timeline's own, at the edge. */
  readonly pipeline: Pipeline;
  newPipeline(): Pipeline;
}

/** One set of strategies and alerts on a timeline. It catches up on a pipeline of its own, then joins the edge. */
export class TraderRun {
  readonly history: TraderHistory;
  readonly trader: Trader;
  /** Null once it has joined. */
  private replayer: Replayer | null;
  private secondBarsRead = 0;

  constructor(
    readonly setup: TraderSetup,
    private readonly context: RunContext,
    onEntry: (entry: LogEntry, position: number) => void,
  ) {
    const { past, spill } = context;
    // At the edge, the past counts an event before the trader gets it.
    this.history = new TraderHistory(spill, () => this.replayer?.position ?? past.edge, onEntry);
    this.trader = new Trader(setup, this.history);
    this.replayer = new Replayer(past, context.newPipeline().observe(this.trader));
  }

  /** From 0 to 1; null once it has joined. */
  get progress(): number | null {
    const { first, edge } = this.context.past;
    return this.replayer && Math.max(0, this.replayer.position - first) / Math.max(1, edge - first);
  }

  /** Does about so many microseconds of work. True when it has joined the edge. */
  catchUp(microseconds: number): boolean {
    const { replayer } = this;
    if (replayer === null) return true;
    const { past, secondBars } = this.context;
    const { pipeline } = replayer;
    let left = microseconds;
    if (replayer.position < past.first) replayer.at(past.first);
    // Events trimmed from the log are gone, but their bars can still warm the strategies up.
    for (; this.secondBarsRead < pipeline.market.counts.secondBars; left -= COST_OF_A_SECOND_BAR) {
      if (left <= 0) return false;
      this.trader.warmUp(pipeline.warmUp(secondBars.at(this.secondBarsRead++)));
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

  stop(): void {
    this.context.pipeline.unobserve(this.trader);
    this.history.discard();
  }
}
