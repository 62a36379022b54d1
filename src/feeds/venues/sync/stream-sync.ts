import { assertNever } from "../../../core/events.ts";
import { DAY, MINUTE } from "../../../core/timeframe.ts";
import type { Message } from "../messages.ts";
import type { Venue } from "../venue.ts";
import type { MarketSync } from "./market-sync.ts";

// One time far ahead would close every bar up to it. Old times do less harm, and are usual after a subscription.
const AHEAD = 10 * MINUTE;
const BEHIND = DAY;
const TICKS_OF_DOUBT = 2;
const END_OF_PLAUSIBLE_TIME = Date.UTC(2100, 0);

interface TimeGuardListener {
  /** `time` is the frame's latest, if it has any. */
  frame(messages: readonly Message[], time: number | null): void;
  absurd(): void;
}

const timeOf = (message: Message): number | null => ("time" in message ? message.time : null);

function latestOf(messages: readonly Message[]): number | null {
  let latest: number | null = null;
  for (const message of messages) {
    const time = timeOf(message);
    if (time !== null && (latest === null || time > latest)) latest = time;
  }
  return latest;
}

/** Holds back a frame whose time is far from the rest, until the next one shows whether time really jumped. */
class TimeGuard {
  /** The largest time believed so far. */
  latest: number | null = null;
  private doubted: { readonly messages: readonly Message[]; readonly time: number; ticks: number } | null = null;
  /** Stands in for `latest` until there is one. It only casts doubt, and never becomes an event's time. */
  private firstArrival: number | null = null;

  constructor(private readonly listener: TimeGuardListener) {}

  onFrame(messages: readonly Message[], arrival: number | null): void {
    this.firstArrival ??= arrival;
    if (this.doubted) this.judge(latestOf(messages));
    for (const message of messages) {
      const time = timeOf(message);
      if (time === null || !this.isFar(time)) continue;
      this.doubted = { messages, time, ticks: 0 };
      return;
    }
    this.pass(messages);
  }

  /** Called every tick: in a quiet market, the next frame may be long in coming. */
  onTick(): void {
    if (this.doubted && ++this.doubted.ticks === TICKS_OF_DOUBT) this.settle();
  }

  /** Decides on a doubted frame when no other has come. */
  settle(): void {
    this.judge(null);
  }

  private judge(next: number | null): void {
    if (this.doubted === null) return;
    const { messages, time } = this.doubted;
    this.doubted = null;
    const isBelieved =
      next === null
        ? this.latest === null || Math.abs(time - this.latest) < DAY
        : this.isFar(next) &&
          (next > time - AHEAD || this.latest === null) &&
          this.isAhead(next) === this.isAhead(time);
    if (isBelieved && time < END_OF_PLAUSIBLE_TIME) this.latest = time;
    this.pass(messages.flatMap((message) => this.mended(message)));
  }

  /** A book update keeps its levels, because the updates after it build on them. */
  private mended(message: Message): Message[] {
    const time = timeOf(message);
    if (time === null || !this.isFar(time)) return [message];
    this.listener.absurd();
    return message.type === "book" ? [{ ...message, time: this.latest }] : [];
  }

  private pass(messages: readonly Message[]): void {
    const time = latestOf(messages);
    if (time !== null && (this.latest === null || time > this.latest)) this.latest = time;
    this.listener.frame(messages, time);
  }

  private isAhead(time: number): boolean {
    return time > (this.latest ?? this.firstArrival ?? 0);
  }

  private isFar(time: number): boolean {
    if (time >= END_OF_PLAUSIBLE_TIME) return true;
    if (this.latest !== null) return time > this.latest + AHEAD || time < this.latest - BEHIND;
    return this.firstArrival !== null && Math.abs(time - this.firstArrival) > DAY;
  }
}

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
  onFrame(frame: Buffer, arrival: number | null): void {
    const messages = this.read(frame);
    if (messages === null) this.listener.skip("unreadable frame");
    else if (messages.length > 0) this.guard.onFrame(messages, arrival);
  }

  /** Takes a frame that was sent to the venue, for what it says about the subscriptions. */
  onSent(frame: Buffer): void {
    this.dispatch(this.read(frame)?.filter(({ type }) => type === "depth") ?? [], null);
  }

  /** Called every tick of a live connection. */
  onTick(): void {
    this.guard.onTick();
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
    if (hasHole) for (const market of listener.markets()) market.book.handleGap(time ?? this.time, FRAMES_MISSED);
    if (time !== null) listener.time(time);

    this.frames++;
    for (const message of messages) this.onMessage(message);
    if (hasHole) listener.broken(FRAMES_MISSED);
  }

  private onMessage(message: Message): void {
    const { listener } = this;
    switch (message.type) {
      case "book":
      case "trade":
        listener.market(message.symbol)?.onMessage(message, this.frames);
        break;
      case "sequence":
        this.sequence = message.number;
        break;
      case "depth":
        listener.market(message.symbol)?.book.subscribedAt(message.depth);
        break;
      case "error":
        listener.venueError(message.text);
        break;
      case "closing":
        listener.broken("the venue is restarting its server");
        break;
      case "heartbeat":
        break;
      default:
        assertNever(message);
    }
  }
}
