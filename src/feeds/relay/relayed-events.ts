import { affectsBook, type FeedStatus, isBackfill, isOutage, type MarketEvent } from "../../core/events.ts";
import { TrackedBook } from "../../engine/book/tracked-book.ts";
import { decodeChunk, decodeKeyframe } from "../../tape/chunk-codec.ts";
import type { Envelope } from "./envelopes.ts";

/** The book, followed in silence until the viewer may be given events. */
interface CatchUp {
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
  private catchUp: CatchUp | null = null;
  private isBroken = true;

  constructor(
    private readonly instrument: string,
    private readonly emit: (event: MarketEvent) => void,
    /** The time of the last event that the viewer has. On starting anew, it is given only later ones. */
    public time = Number.NEGATIVE_INFINITY,
  ) {}

  onEnvelope(envelope: Envelope): void {
    const { place } = this;
    if (place && envelope.origin !== place.origin) this.interrupt("lost", "another recording took over");
    else if (place && envelope.first > place.next) this.interrupt("lost", "the broker no longer has some events");

    if (this.place === null && envelope.kind === "keyframe") this.startAt(envelope);
    else if (this.place && envelope.first + envelope.count > this.place.next) this.onEvents(envelope, this.place);
  }

  private startAt({ origin, first, data }: Envelope): void {
    const book = new TrackedBook();
    const keyframe = decodeKeyframe(data, this.instrument);
    if (keyframe) book.apply(keyframe);
    this.place = { origin, next: first };
    this.catchUp = { book, isMidway: first > 0 };
  }

  private onEvents({ first, count, data }: Envelope, place: { next: number }): void {
    const events = decodeChunk(data, this.instrument)?.events;
    if (events?.length !== count) {
      this.interrupt("gap", "a message from the broker was damaged");
      return;
    }
    for (let i = place.next - first; i < count; i++) {
      place.next++;
      if (this.catchUp === null || this.finishesCatchUp(events[i], this.catchUp)) this.forward(events[i]);
    }
  }

  /** Says whether this is the first event that the viewer lacks, and if so gives it the book before it. */
  private finishesCatchUp(event: MarketEvent, catchUp: CatchUp): boolean {
    const { instrument } = this;
    const { time } = event;
    if (time <= this.time) {
      if (affectsBook(event)) catchUp.book.apply(event);
      catchUp.isMidway = true;
      return false;
    }
    this.catchUp = null;
    if (catchUp.isMidway && event.kind !== "status" && event.kind !== "candle" && !isBackfill(event)) {
      this.forward({ kind: "status", instrument, time, status: "connected", detail: "" });
    }
    const keyframe = catchUp.book.keyframe(instrument, time);
    if (keyframe) this.forward(keyframe);
    return true;
  }

  private interrupt(status: FeedStatus, detail: string): void {
    this.place = null;
    if (!this.isBroken) this.forward({ kind: "status", instrument: this.instrument, time: this.time, status, detail });
  }

  private forward(event: MarketEvent): void {
    this.time = event.time;
    this.isBroken = isOutage(event);
    this.emit(event);
  }
}
