import type { Message } from "../messages.ts";
import type { Venue } from "../venue.ts";
import type { MarketSync } from "./market-sync.ts";
import { TimeGuard } from "./time-guard.ts";

export interface StreamSyncListener {
  /** The market that a message is for, if it is wanted. */
  market(symbol: string): MarketSync | undefined;
  markets(): Iterable<MarketSync>;
  /** The venue's time, as a frame gives it. */
  time(time: number): void;
  skip(cause: string): void;
  venueError(text: string): void;
  /** The connection has to be replaced. */
  broken(cause: string): void;
}

const FRAMES_MISSED = "frames were missed";

/** Reads the frames of one connection, live or recorded, and hands their messages to its markets. */
export class StreamSync {
  private readonly guard: TimeGuard;
  private sequence: number | null = null;
  private frames = 0;

  constructor(
    private readonly venue: Venue,
    private readonly listener: StreamSyncListener,
  ) {
    this.guard = new TimeGuard({
      frame: (messages, time) => this.dispatch(messages, time),
      absurd: () => listener.skip("absurd time"),
    });
  }

  /** The venue's latest time. */
  get time(): number | null {
    return this.guard.latest;
  }

  /** `arrival` is by the receiver's clock. */
  take(frame: Buffer, arrival: number | null): void {
    const messages = this.read(frame);
    if (messages === null) this.listener.skip("unreadable frame");
    else if (messages.length > 0) this.guard.take(messages, arrival);
  }

  /** Takes a frame that was sent to the venue, for what it says about the subscriptions. */
  takeSent(frame: Buffer): void {
    this.dispatch(this.read(frame)?.filter(({ type }) => type === "depth") ?? [], null);
  }

  /** Called every tick of a live connection. */
  watch(): void {
    this.guard.watch();
  }

  /** Lets go of a frame that is held back. */
  settle(): void {
    this.guard.settle();
  }

  /** For a new connection. */
  reset(): void {
    this.sequence = null;
    for (const market of this.listener.markets()) market.reset();
  }

  private read(frame: Buffer): readonly Message[] | null {
    try {
      return this.venue.socket.read(frame);
    } catch {
      return null;
    }
  }

  private dispatch(messages: readonly Message[], time: number | null): void {
    const { listener } = this;
    const [first] = messages;
    const last = this.sequence;
    // Number 0 starts a new connection, and any other that does not rise is a repeat.
    if (first?.type === "sequence" && last !== null && first.number > 0 && first.number <= last) return;
    const hasHole = first?.type === "sequence" && last !== null && first.number !== last + 1;
    if (hasHole) for (const market of listener.markets()) market.book.lose(time ?? this.time, FRAMES_MISSED);
    if (time !== null) listener.time(time);

    this.frames++;
    for (const message of messages) {
      if (message.type === "book" || message.type === "trade") {
        listener.market(message.symbol)?.take(message, this.frames);
      } else if (message.type === "sequence") this.sequence = message.number;
      else if (message.type === "depth") listener.market(message.symbol)?.book.subscribedAt(message.depth);
      else if (message.type === "error") listener.venueError(message.text);
      else if (message.type === "closing") listener.broken("the venue is restarting its server");
    }
    if (hasHole) listener.broken(FRAMES_MISSED);
  }
}
