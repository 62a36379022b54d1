import type { EventChunk } from "../core/event-log.ts";
import type { BookEvent, MarketEvent } from "../core/events.ts";
import { decodeChunk } from "./decode-chunk.ts";
import type { TapeLog } from "./recording.ts";
import type { ChunkRow, KeyframeRef } from "./tape-format.ts";
import type { StoredInstrument, TapeQueries } from "./tape-queries.ts";

// A seek reads one or two, and stepping back over a boundary needs both of its sides.
const CHUNKS_KEPT = 3;
// More than any chunk holds, so that a wrong count cannot claim much memory.
const LONGEST_STAND_IN = 2 ** 16;

/** Events that the tape no longer gives back. */
export interface Damage {
  readonly first: number;
  readonly count: number;
  readonly time: number;
}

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
  private recent: EventChunk[] = [];

  constructor(
    private readonly queries: TapeQueries,
    { id, origin, instrument }: StoredInstrument,
    private readonly onDamage?: () => void,
  ) {
    this.id = id;
    this.origin = origin;
    this.name = instrument.name;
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

  chunkAt(index: number): EventChunk {
    if (!(index >= this.first && index < this.length)) throw new RangeError(`${this.name} has no event ${index}`);
    const holds = (chunk: EventChunk): boolean => chunk.first <= index && index < endOf(chunk);
    if (this.recent.length > 0 && holds(this.recent[0])) return this.recent[0];

    const chunk = this.recent.find(holds) ?? this.mended(this.read(index));
    this.recent = [chunk, ...this.recent.filter((other) => other !== chunk)].slice(0, CHUNKS_KEPT);
    // A recorder may have merged the small chunk that was here into a longer one.
    this.length = Math.max(this.length, endOf(chunk));
    return chunk;
  }

  startFor(time: number): number {
    const wanted = this.queries.nextSpan(this.id, 0, time)?.first ?? this.length;
    return Math.max(this.first, this.queries.keyframeAtOrBefore(this.id, wanted)?.position ?? 0);
  }

  keyframeAfter(position: number): KeyframeRef | null {
    return this.queries.keyframeAfter(this.id, position);
  }

  bookAt(position: number): BookEvent | null {
    const data = this.queries.keyframeData(this.id, position);
    const [book] = (data && decodeChunk(data, this.name)) ?? [];
    return book?.kind === "book" ? book : null;
  }

  private read(index: number): EventChunk {
    const row = this.queries.chunkAt(this.id, index);
    if (row === null || index >= row.first + row.count) return this.missing(index, row);
    const events = row.data && decodeChunk(row.data, this.name);
    if (events?.length === row.count) return { first: row.first, events };
    return this.standIn(index, { first: row.first, count: row.count, time: row.minTime });
  }

  private missing(index: number, before: ChunkRow | null): EventChunk {
    const next = this.queries.nextSpan(this.id, index);
    const first = before ? before.first + before.count : this.first;
    const time = before?.minTime ?? next?.minTime ?? 0;
    return this.standIn(index, { first, count: (next?.first ?? this.length) - first, time });
  }

  /** A gap, padded with clock events so that every later event keeps its index. */
  private standIn(index: number, damage: Damage): EventChunk {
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
  private mended(chunk: EventChunk): EventChunk {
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
    return { first: chunk.first, events: chunk.events.with(at, isStandIn ? book : { ...book, time: replaced.time }) };
  }
}
