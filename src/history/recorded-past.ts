import type { EventLog } from "../core/event-log.ts";
import type { MarketEvent } from "../core/events.ts";
import { countAtMost } from "../core/sorted.ts";
import { MINUTE } from "../core/timeframe.ts";
import type { Market, MarketState } from "../engine/flow/market.ts";
import type { Observer } from "../engine/pipeline.ts";
import type { Spill } from "./spill.ts";

// A seek reruns at most this much work, unless the book is so large that saving it often would cost more.
const WORK_BETWEEN_CHECKPOINTS = 1000;
const WORK_TO_SAVE_A_LEVEL = 0.25;
// A quiet market needs checkpoints too, or trimming the log would leave none to start from.
const QUIET_WORK = 100;
const QUIET_TIME = 5 * MINUTE;

export interface Checkpoint {
  readonly position: number;
  readonly time: number;
  readonly key: number;
}

/** In rough microseconds. */
export function workOf(event: MarketEvent): number {
  return event.kind === "book" ? 0.5 + (event.bids.length + event.asks.length) / 32 : 0.5;
}

/** The part of a log that has been read, with the saved states from which any position in it can be rebuilt. */
export class RecordedPast implements Observer {
  /** The position that has been read up to. */
  edge: number;
  private readonly checkpoints: Checkpoint[] = [];
  /** The indexes of events that changed nothing, which a rerun from a checkpoint could not tell for itself. */
  private readonly ignored = new Set<number>();
  private work = 0;

  constructor(
    readonly log: EventLog,
    private readonly market: Market,
    private readonly spill: Spill,
  ) {
    this.edge = log.first;
    this.save();
  }

  /** The earliest position that can be rebuilt. */
  get first(): number {
    const { checkpoints, log } = this;
    if (checkpoints[checkpoints.length - 1].position < log.first && this.edge >= log.first) this.save();
    while (checkpoints.length > 1 && checkpoints[0].position < log.first) {
      this.spill.delete(checkpoints[0].key);
      checkpoints.shift();
    }
    return checkpoints[0].position;
  }

  onRepeat(): void {
    this.ignored.add(this.edge++);
  }

  beforeEvent(): void {
    this.edge++;
  }

  onEvent(event: MarketEvent): void {
    this.work += workOf(event);
    if (this.work >= QUIET_WORK && this.isCheckpointDue()) this.save();
  }

  /** Visits the events that counted, from one index up to another, until `visit` returns false. Returns where it stopped. */
  scan(from: number, to: number, visit: (event: MarketEvent, index: number) => boolean): number {
    let index = from;
    while (index < to) {
      const { first, events } = this.log.chunkAt(index);
      for (const end = Math.min(to, first + events.length); index < end; index++) {
        if (this.ignored.size > 0 && this.ignored.has(index)) continue;
        if (!visit(events[index - first], index)) return index;
      }
    }
    return index;
  }

  /** The last position whose engine time is at most `time`, or the first there is. */
  positionAt(time: number): number {
    if (time >= this.market.time) return this.edge;
    const { first, checkpoints } = this;
    const count = countAtMost(checkpoints.length, (index) => checkpoints[index].time, time);
    return count === 0 ? first : this.scan(checkpoints[count - 1].position, this.edge, (event) => event.time <= time);
  }

  checkpointBefore(position: number): Checkpoint {
    const { checkpoints } = this;
    return checkpoints[Math.max(0, countAtMost(checkpoints.length, (i) => checkpoints[i].position, position) - 1)];
  }

  stateAt({ key }: Checkpoint): MarketState {
    return this.spill.get<MarketState>(key);
  }

  private isCheckpointDue(): boolean {
    const { book, time, candleTimeframe } = this.market;
    const savingCost = WORK_TO_SAVE_A_LEVEL * (book.levels.bids.length + book.levels.asks.length);
    if (this.work >= Math.max(WORK_BETWEEN_CHECKPOINTS, savingCost)) return true;
    return candleTimeframe === null && time - this.checkpoints[this.checkpoints.length - 1].time >= QUIET_TIME;
  }

  private save(): void {
    this.checkpoints.push({ position: this.edge, time: this.market.time, key: this.spill.put(this.market.save()) });
    this.work = 0;
  }
}
