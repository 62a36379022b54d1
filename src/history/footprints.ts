import { RecentlyUsed } from "../core/recently-used.ts";
import { MINUTE } from "../core/timeframe.ts";
import { TradedVolume } from "../engine/flow/traded-volume.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { PARTS } from "./index-block.ts";
import { addVolumes } from "./index-codec.ts";
import { type Checkpoint, type MarketIndex, workOf } from "./market-index.ts";
import { Replayer } from "./replayer.ts";
import type { WorkBudget } from "./work-budget.ts";

const KEPT = 1024;
const COST_OF_A_START = 20;
const COST_OF_A_STEP = 100;

/** The trades of one bar. The same object grows while the bar is open; `trades` tells when it has. */
export type Footprint = Readonly<Pick<TradedVolume, "trades" | "byPrice" | "bySize">>;

interface Progress {
  readonly volume: TradedVolume;
  position: number;
  isClosed: boolean;
}

/** Volume by price for the bars that are asked for: whole minutes from the index, and the rest from the log. */
export class Footprints {
  private replayer: Replayer | null = null;
  private readonly cache = new RecentlyUsed<string, Progress>(KEPT);

  constructor(
    private readonly past: MarketIndex,
    private readonly budget: WorkBudget,
  ) {}

  /** Of the bar [start, end), as known at a position. Null if the budget ran out, or the log no longer has it all. */
  at(position: number, start: number, end: number): Footprint | null {
    const { past } = this;
    const key = `${start} ${end}`;
    const isWholeMinutes = start % MINUTE === 0 && end % MINUTE === 0;
    let bar = this.cache.get(key);
    if (bar === undefined || bar.position > position || (!bar.isClosed && bar.position < past.first)) {
      const before = past.checkpointAt(start - 1);
      if (before.time >= start || !this.budget.spend(COST_OF_A_START)) return null;
      const from = isWholeMinutes ? before.position : past.positionAt(start - 1);
      bar = this.cache.set(key, { volume: new TradedVolume(), position: Math.min(position, from), isClosed: false });
    }
    while (!bar.isClosed && bar.position < position && this.budget.spend(COST_OF_A_STEP)) {
      const before = past.checkpointBefore(bar.position);
      const after = isWholeMinutes ? past.checkpointAfter(before) : null;
      if (after && after.position <= position && before.position === bar.position) this.addStep(bar, after, start, end);
      else this.read(bar, Math.min(position, after?.position ?? position), start, end);
    }
    return bar.isClosed || bar.position === position ? bar.volume : null;
  }

  private addStep(bar: Progress, { block, step, position, closedUntil }: Checkpoint, start: number, end: number): void {
    const part = this.past.part(block, (id) => PARTS.volume(id, step));
    if (part) addVolumes(bar.volume, part.bytes, start, end);
    bar.position = position;
    bar.isClosed = closedUntil >= end;
  }

  private read(bar: Progress, position: number, start: number, end: number): void {
    this.replayer ??= new Replayer(this.past, new Pipeline(this.past.pipeline.instrument), true);
    const market = this.replayer.at(bar.position);
    bar.position = this.replayer.runTo(position, (event) => {
      bar.isClosed = market.closedUntil >= end;
      // A late trade counts in the oldest second that is still open.
      const time = Math.max(event.time, market.closedUntil);
      if (event.kind === "trade" && time >= start && time < end) bar.volume.addTrade(event, market.sweeps.sizeBefore);
      return !bar.isClosed && this.budget.spend(workOf(event) / 2);
    });
  }
}
