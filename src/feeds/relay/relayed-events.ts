import type { FeedStatus, MarketEvent } from "../../core/events.ts";
import { TrackedBook } from "../../engine/book/tracked-book.ts";
import { decodeChunk } from "../../tape/decode-chunk.ts";
import type { Envelope } from "./envelopes.ts";

/** The book, followed in silence until the viewer may be given events. */
interface Approach {
  readonly book: TrackedBook;
  /** Whether the viewer starts in the middle of a recording, and so must be told that the feed is up. */
  isMidway: boolean;
}

/**
 * Turns a market's envelopes into the recorder's events, once each and in order. Only where the viewer joins, or where
 * events are missing for good, does it add any: a status, and a keyframe for the book.
 */
export class RelayedEvents {
  /** The recording that is being followed, and its next index. Null until a keyframe has come. */
  private place: { readonly origin: string; next: number } | null = null;
  private approach: Approach | null = null;
  private isBroken = true;

  constructor(
    private readonly instrument: string,
    private readonly emit: (event: MarketEvent) => void,
    /** The time of the last event that the viewer has. On starting anew, it is given only later ones. */
    public time = Number.NEGATIVE_INFINITY,
  ) {}

  take(envelope: Envelope): void {
    const { place } = this;
    if (place && envelope.origin !== place.origin) this.breakOff("lost", "another recording took over");
    else if (place && envelope.first > place.next) this.breakOff("lost", "the broker no longer has some events");

    if (this.place === null && envelope.kind === "keyframe") this.startAt(envelope);
    else if (this.place && envelope.first + envelope.count > this.place.next) this.takeEvents(envelope, this.place);
  }

  private startAt({ origin, first, data }: Envelope): void {
    const book = new TrackedBook();
    const [keyframe] = decodeChunk(data, this.instrument) ?? [];
    if (keyframe?.kind === "book") book.apply(keyframe);
    this.place = { origin, next: first };
    this.approach = { book, isMidway: first > 0 };
  }

  private takeEvents({ first, count, data }: Envelope, place: { next: number }): void {
    const events = decodeChunk(data, this.instrument);
    if (events?.length !== count) {
      this.breakOff("gap", "a message from the broker was damaged");
      return;
    }
    for (let i = place.next - first; i < count; i++) {
      place.next++;
      if (this.approach === null || this.arrives(events[i], this.approach)) this.pass(events[i]);
    }
  }

  /** Says whether this is the first event that the viewer lacks, and if so gives it the book before it. */
  private arrives(event: MarketEvent, approach: Approach): boolean {
    const { instrument } = this;
    const { time } = event;
    if (time <= this.time) {
      if (event.kind === "book" || event.kind === "status") approach.book.apply(event);
      approach.isMidway = true;
      return false;
    }
    this.approach = null;
    if (approach.isMidway && event.kind !== "status" && event.kind !== "candle") {
      this.pass({ kind: "status", instrument, time, status: "connected", detail: "" });
    }
    const keyframe = approach.book.keyframe(instrument, time);
    if (keyframe) this.pass(keyframe);
    return true;
  }

  private breakOff(status: FeedStatus, detail: string): void {
    this.place = null;
    if (!this.isBroken) this.pass({ kind: "status", instrument: this.instrument, time: this.time, status, detail });
  }

  private pass(event: MarketEvent): void {
    this.time = event.time;
    this.isBroken = event.kind === "status" && event.status === "lost";
    this.emit(event);
  }
}
