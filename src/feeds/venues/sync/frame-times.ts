import { DAY, MINUTE, SECOND } from "../../../core/timeframe.ts";
import type { Message } from "../messages.ts";

// One time far ahead would close every bar up to it. Old times do less harm, and are usual after a subscription.
const AHEAD = 10 * MINUTE;
const BEHIND = DAY;
const TICKS_OF_DOUBT = 2;
const END_OF_PLAUSIBLE_TIME = Date.UTC(2100, 0);
// Longer than between two of Gemini's heartbeats.
const WAIT_FOR_A_TIME = 6 * SECOND;

/** `time` is the frame's latest, if it has any. */
type FrameListener = (messages: readonly Message[], time: number | null) => void;

interface TimeGuardListener {
  readonly frame: FrameListener;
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
export class TimeGuard {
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

/**
 * Dates book updates that have no time: by their arrival, moved to the venue's clock. Until a frame has shown how far
 * apart the two clocks are, they wait. Only if none does is the receiver's clock taken as it is.
 */
export class ArrivalDater {
  private offset: number | null = null;
  private waiting: { readonly messages: readonly Message[]; readonly arrival: number }[] = [];

  constructor(private readonly pass: FrameListener) {}

  onFrame(messages: readonly Message[], time: number | null, arrival: number): void {
    if (time === null) this.waiting.push({ messages, arrival });
    else this.offset = time - arrival;
    this.onTick(arrival);
    if (time !== null) this.pass(messages, time);
  }

  /** `now` is by the receiver's clock. */
  onTick(now: number): void {
    if (this.waiting.length === 0 || (this.offset === null && now - this.waiting[0].arrival < WAIT_FOR_A_TIME)) return;
    this.offset ??= 0;
    for (const { messages, arrival } of this.waiting.splice(0)) {
      const time = Math.floor(arrival + this.offset);
      const dated = messages.map((message) => (message.type === "book" ? { ...message, time } : message));
      this.pass(dated, time);
    }
  }

  reset(): void {
    this.offset = null;
  }
}
