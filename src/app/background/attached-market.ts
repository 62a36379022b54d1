// What a screen has of one of the monitor's markets: its events, and the records of a trader that runs there.
import type { EventChunk, EventLog, LogSection } from "../../core/event-log.ts";
import type { BookEvent, MarketEvent } from "../../core/events.ts";
import { countAtMost } from "../../core/sorted.ts";
import type { Latency, TraderRecord } from "../../engine/records.ts";
import type { RunContext, TraderRun } from "../../history/trader-run.ts";
import type { JoinedLog, TapeSet } from "../../tape/tape-set.ts";

const ON_NO_TAPE: LogSection = { end: Infinity, shift: 0, tape: null };

/** The monitor's tapes where they lie, and after them the events that have come over the socket. */
export class AttachedLog implements EventLog {
  /** An index here, less the monitor's for that event. */
  readonly shift: number;
  private tail: EventChunk[] = [];
  private tailEnd: number;
  private readonly start: number;

  /** `tapes` must hold the events before `from`, by the monitor's count. */
  constructor(
    private readonly tapes: TapeSet,
    private readonly name: string,
    from: number,
  ) {
    this.shift = this.stored?.shift ?? 0;
    this.start = from + this.shift;
    this.tailEnd = this.start;
  }

  get first(): number {
    return this.stored?.first ?? this.start;
  }

  get length(): number {
    return Math.max(this.tailEnd, this.stored?.length ?? 0);
  }

  /** Whether events from this index of the monitor's would leave none out. */
  goesOnAt(first: number): boolean {
    return first + this.shift === this.tailEnd;
  }

  append(first: number, events: readonly MarketEvent[]): void {
    if (!this.goesOnAt(first)) this.tail = [];
    if (events.length > 0) this.tail.push({ first: first + this.shift, events });
    this.tailEnd = first + this.shift + events.length;
  }

  /** After the tapes have been refreshed. */
  dropWhatIsStored(): void {
    const stored = this.stored?.length ?? 0;
    this.tail = this.tail.filter(({ first, events }) => first + events.length > stored);
  }

  chunkAt(index: number): EventChunk {
    const { tail } = this;
    const count = index < this.tailEnd ? countAtMost(tail.length, (at) => tail[at].first, index) : 0;
    return count > 0 ? tail[count - 1] : this.tapes.log(this.name).chunkAt(index);
  }

  bookAt(position: number): BookEvent | null {
    return this.stored?.bookAt(position) ?? null;
  }

  sectionAt(index: number): LogSection {
    return this.stored?.sectionAt(index) ?? ON_NO_TAPE;
  }

  private get stored(): JoinedLog | null {
    return this.tapes.instruments.has(this.name) ? this.tapes.log(this.name) : null;
  }
}

/** A run whose records come from the monitor. */
export class RemoteRun implements TraderRun {
  position = 0;
  private isStopped = false;

  constructor(
    private readonly context: RunContext,
    readonly latency: (strategy: string) => Latency | null,
  ) {}

  add(records: readonly TraderRecord[], until: number, shift: number): void {
    if (this.isStopped) return;
    for (const record of records) this.context.history.add({ ...record, position: record.position + shift });
    this.position = until + shift;
    this.context.wake();
  }

  advance(): boolean {
    return true;
  }

  stop(): void {
    this.isStopped = true;
  }
}
