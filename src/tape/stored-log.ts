import type { DerivedRows, EventChunk, LogSection } from "../core/event-log.ts";
import { type BookEvent, isBackfill, type MarketEvent } from "../core/events.ts";
import { type Contents, LIVE_CONTENTS } from "../core/instrument.ts";
import { type DecodedChunk, decodeChunk, decodeKeyframe } from "./chunk-codec.ts";
import type { TapeLog } from "./recording.ts";
import { TapeExtras } from "./tape-extras.ts";
import type { ChunkRow, KeyframeRef } from "./tape-format.ts";
import type { StoredInstrument, TapeQueries } from "./tape-queries.ts";

// A seek reads one or two, and stepping back over a boundary needs both of its sides.
const CHUNKS_KEPT = 3;
// More than any chunk holds, so that a wrong count cannot claim much memory.
const LONGEST_STAND_IN = 2 ** 16;
const CHUNKS_SAMPLED = 16;

/** Events that the tape no longer gives back. */
export interface Damage {
  readonly first: number;
  readonly count: number;
  readonly time: number;
}

export type StoredChunk = EventChunk & Partial<DecodedChunk>;

const comesFromFeed = (event: MarketEvent): boolean =>
  event.kind === "clock" || isBackfill(event) || (event.kind === "status" && event.status === "connected");

const endOf = ({ first, events }: EventChunk): number => first + events.length;

/** One instrument's events as they are on disk. */
export class StoredLog implements TapeLog {
  first = 0;
  length = 0;
  readonly origin: string;
  /** By the index of its first event, as far as reading has come upon it. */
  readonly damage = new Map<number, Damage>();
  private readonly id: number;
  private readonly name: string;
  private readonly section: LogSection;
  private recent: StoredChunk[] = [];

  constructor(
    private readonly queries: TapeQueries,
    { id, origin, instrument }: StoredInstrument,
    private readonly onDamage?: () => void,
    derived: DerivedRows = new TapeExtras(queries).derivedOf(instrument.name),
  ) {
    this.id = id;
    this.origin = origin;
    this.name = instrument.name;
    const mayHold = (index: number, time: number): boolean => {
      const span = queries.spanAt(id, index);
      return span !== null && index < span.first + span.count && span.minTime <= time && time <= span.maxTime;
    };
    this.section = { end: Infinity, shift: 0, tape: { ...derived, origin, mayHold } };
    this.refresh();
  }

  get savedLength(): number {
    return this.length;
  }

  /** Takes in what has been written or trimmed since. */
  refresh(): void {
    const last = this.queries.lastSpan(this.id);
    this.first = this.queries.nextSpan(this.id, 0)?.first ?? 0;
    this.length = last ? last.first + last.count : 0;
  }

  chunkAt(index: number): StoredChunk {
    if (!(index >= this.first && index < this.length)) throw new RangeError(`${this.name} has no event ${index}`);
    const holds = (chunk: EventChunk): boolean => chunk.first <= index && index < endOf(chunk);
    if (this.recent.length > 0 && holds(this.recent[0])) return this.recent[0];

    const chunk = this.recent.find(holds) ?? this.mended(this.read(index));
    this.recent = [chunk, ...this.recent.filter((other) => other !== chunk)].slice(0, CHUNKS_KEPT);
    // A recorder may have merged the small chunk that was here into a longer one.
    this.length = Math.max(this.length, endOf(chunk));
    return chunk;
  }

  sectionAt(): LogSection {
    return this.section;
  }

  /** The times of its first chunk's earliest event and its last chunk's latest. */
  timeSpan(): { from: number; to: number } {
    const [first, last] = [this.queries.nextSpan(this.id, 0), this.queries.lastSpan(this.id)];
    return { from: first?.minTime ?? Infinity, to: last?.maxTime ?? -Infinity };
  }

  forgetChunks(): void {
    this.recent = [];
  }

  startFor(time: number): number {
    const wanted = this.queries.nextSpan(this.id, 0, time)?.first ?? this.length;
    return Math.max(this.first, this.queries.keyframeAtOrBefore(this.id, wanted)?.position ?? 0);
  }

  keyframeAfter(position: number): KeyframeRef | null {
    return this.queries.keyframeAfter(this.id, position);
  }

  bookAt(position: number): BookEvent | null {
    return decodeKeyframe(this.queries.keyframeData(this.id, position), this.name);
  }

  /** The sequence number after its last event's; 0 where that has none. */
  nextSequence(): number {
    const last = this.peek(this.length - 1)?.runs?.at(-1);
    return last ? last.sequence + last.count : 0;
  }

  /** For a tape that does not state them: from its keyframes, and from chunks spread evenly from first to last. */
  inferContents(): Contents {
    let [book, trades] = [this.queries.hasKeyframeWithBook(this.id), false];
    let candles: number | null = null;
    for (let nth = 0; nth < CHUNKS_SAMPLED && !(book && trades); nth++) {
      const index = this.first + Math.floor(((this.length - 1 - this.first) * nth) / (CHUNKS_SAMPLED - 1));
      for (const event of this.peek(index)?.events ?? []) {
        if (comesFromFeed(event)) return { ...LIVE_CONTENTS, candles };
        if (event.kind === "book") book = true;
        else if (event.kind === "trade") trades = true;
        else if (event.kind === "candle") candles = Math.max(candles ?? 0, event.timeframe);
      }
    }
    return { book, trades, candles };
  }

  /** Null for a damaged chunk, which is left for whoever reads it to report. */
  private peek(index: number): DecodedChunk | null {
    const data = this.queries.chunkAt(this.id, index)?.data;
    return data ? decodeChunk(data, this.name) : null;
  }

  private read(index: number): StoredChunk {
    const row = this.queries.chunkAt(this.id, index);
    if (row === null || index >= row.first + row.count) return this.missing(index, row);
    const decoded = row.data && decodeChunk(row.data, this.name);
    if (decoded?.events.length === row.count) return { first: row.first, ...decoded };
    return this.standIn(index, { first: row.first, count: row.count, time: row.minTime });
  }

  private missing(index: number, before: ChunkRow | null): StoredChunk {
    const next = this.queries.nextSpan(this.id, index);
    const first = before ? before.first + before.count : this.first;
    const time = before?.minTime ?? next?.minTime ?? 0;
    return this.standIn(index, { first, count: (next?.first ?? this.length) - first, time });
  }

  /** A gap, padded with clock events so that every later event keeps its index. */
  private standIn(index: number, damage: Damage): StoredChunk {
    this.damage.set(damage.first, damage);
    this.onDamage?.();
    const { name: instrument } = this;
    const { time, count } = damage;
    const offset = Math.floor((index - damage.first) / LONGEST_STAND_IN) * LONGEST_STAND_IN;
    const events = new Array<MarketEvent>(Math.min(count - offset, LONGEST_STAND_IN));
    events.fill({ kind: "clock", instrument, time });
    const detail = `the tape is damaged here, and ${count} events are lost`;
    if (offset === 0) events[0] = { kind: "status", instrument, time, status: "gap", detail };
    return { first: damage.first + offset, events };
  }

  /**
   * After damage the book is stale, and its deltas are of no use. So where a chunk ends at the first keyframe since,
   * the keyframe takes the place of its last book event, and the book is whole again with no index changed.
   */
  private mended(chunk: StoredChunk): StoredChunk {
    const end = endOf(chunk);
    if (this.damage.size === 0) return chunk;
    const previousKeyframe = this.queries.keyframeAtOrBefore(this.id, end - 1)?.position ?? 0;
    const isStale = [...this.damage.keys()].some((first) => first >= previousKeyframe && first < end);
    const book = isStale ? this.bookAt(end) : null;
    if (book === null) return chunk;

    const isStandIn = this.damage.has(chunk.first) && chunk.events.length > 1;
    const at = isStandIn ? chunk.events.length - 1 : chunk.events.findLastIndex(({ kind }) => kind === "book");
    const replaced = chunk.events[at];
    if (replaced === undefined || (replaced.kind === "book" && replaced.mode === "snapshot")) return chunk;
    return { ...chunk, events: chunk.events.with(at, isStandIn ? book : { ...book, time: replaced.time }) };
  }
}
