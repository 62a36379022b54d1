import type { EventChunk, EventLog, LogSection } from "../../core/event-log.ts";
import { isKeyframe, type MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";
import type { JoinedLog, TapeSet } from "../../tape/tape-set.ts";
import { rangeOf, type SourceOptions } from "./file-source.ts";
import { InstrumentChoice } from "./instrument-choice.ts";
import { RangeCut } from "./range-cut.ts";

// Past so many events of which a range keeps all, or none, nothing comes late enough to change that.
const LONGEST_DISORDER = 2000;

/** The events of a range. Those near its two ends are picked out in memory, and the rest stay where they are. */
class RangeLog implements EventLog {
  readonly first = 0;
  private readonly head: MarketEvent[] = [];
  private readonly tail: MarketEvent[] = [];
  /** What lies between the two, as indexes of `log`. */
  private readonly from: number;
  /** Null for a range with no end, which grows with the log. */
  private readonly end: number | null;

  constructor(
    private readonly log: JoinedLog,
    { from, to }: { from: number; to: number },
  ) {
    const cut = new RangeCut(from, to);
    const tailStart = to === Infinity ? log.length : log.startFor(to);
    let index = log.startFor(from);
    const book = log.bookAt(index);
    if (book) this.head.push(...cut.cut([book]));
    const copyChunk = (into: MarketEvent[]): { kept: number; of: number } => {
      const chunk = log.chunkAt(index);
      const events = chunk.events.slice(index - chunk.first);
      const kept = cut.cut(events);
      into.push(...kept);
      index += events.length;
      return { kept: kept.length, of: events.length };
    };
    for (let whole = 0; from > -Infinity && whole < LONGEST_DISORDER && index < tailStart; ) {
      const { kept, of } = copyChunk(this.head);
      whole = kept >= of ? whole + of : 0;
    }
    [this.from, this.end] = [index, to === Infinity ? null : Math.max(index, tailStart)];
    index = this.to;
    for (let past = 0; past < LONGEST_DISORDER && index < log.length; ) {
      const isPast = log.chunkAt(index).events[0].time >= to;
      const { kept, of } = copyChunk(this.tail);
      past = isPast && kept === 0 ? past + of : 0;
    }
  }

  get length(): number {
    return this.head.length + this.to - this.from + this.tail.length;
  }

  chunkAt(index: number): EventChunk {
    const { head, tail, shift } = this;
    if (index < head.length) return { first: 0, events: head };
    if (index >= this.to + shift) return { first: this.to + shift, events: tail };
    const { first, events } = this.log.chunkAt(index - shift);
    const start = Math.max(first, this.from);
    const isInside = start === first && first + events.length <= this.to;
    return { first: start + shift, events: isInside ? events : events.slice(start - first, this.to - first) };
  }

  sectionAt(index: number): LogSection {
    const { head, shift } = this;
    if (index < head.length) return { end: head.length, shift: 0, tape: null };
    const end = this.end ?? Infinity;
    if (index >= end + shift) return { end: Infinity, shift: 0, tape: null };
    const section = this.log.sectionAt(index - shift);
    return { end: Math.min(section.end, end) + shift, shift: section.shift + shift, tape: section.tape };
  }

  private get to(): number {
    return this.end ?? this.log.length;
  }

  private get shift(): number {
    return this.head.length - this.from;
  }
}

/** About `length` ms up to a time or the end. Null if reading on from position `read` gets there about as soon. */
export function excerptOf(log: JoinedLog, read: number, until: number, length: number): EventLog | null {
  const end = log.chunkAt(log.length - 1).events.reduce((latest, { time }) => Math.max(latest, time), -Infinity);
  const to = Math.min(until, end) + 1;
  const from = barStart(to - length, MINUTE);
  return log.startFor(from) > read ? new RangeLog(log, { from, to }) : null;
}

/** What `--instrument`, `--from` and `--to` choose of some tapes, with nothing copied. Empty if that is nothing. */
export function chooseInPlace(tapes: TapeSet, options: SourceOptions): [Instrument, EventLog][] {
  const choice = new InstrumentChoice(options.instrument);
  const instruments = [...tapes.instruments.values()];
  for (const instrument of instruments) choice.declare(instrument);
  const chosen = instruments.filter(({ name }) => choice.wants(name));
  if ((options.from ?? options.to) === undefined) return chosen.map((each) => [each, tapes.log(each.name)]);

  const firstTimeOf = (log: EventLog): number => log.chunkAt(log.first).events[0].time;
  const range = rangeOf(options, Math.min(...instruments.map(({ name }) => firstTimeOf(tapes.log(name)))));
  return chosen
    .map((each): [Instrument, EventLog] => [each, new RangeLog(tapes.log(each.name), range)])
    .filter(([, log]) => log.length > 1 || (log.length === 1 && !isKeyframe(log.chunkAt(0).events[0])));
}
