import type { Notes } from "../core/notes.ts";
import { type Moment, resolveMoment } from "../core/time.ts";
import { barEnd, barStart, barsOn, MINUTE, SECOND } from "../core/timeframe.ts";
import { Cursor } from "./cursor.ts";
import type { Timeline } from "./timeline.ts";

export interface Playable {
  /** At least one, each with at least one event. */
  readonly timelines: readonly Timeline[];
  /** The edge moves on for ever, and playing up to it stays there. */
  readonly isLive: boolean;
  /** Null once there is nothing left to read. */
  readonly progress: number | null;
  readonly notes?: Notes;
}

/** Why a move could do nothing, or null if it was made. */
export type Refusal = string | null;

/** Where the cursor is going while a file is being read. Its time may change as more is known. */
interface Destination {
  time(): number;
  isReached(): boolean;
}

interface Place {
  readonly position: number;
  readonly time: number;
}

export const STILL_READING = "The past up to here is still being read.";

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 60, 300, 900, 3600, 14_400, 86_400, 604_800, Infinity];
const EVENTS_A_TICK_AT_FULL_SPEED = 5000;
// Nobody wants to sit through the hours between two recordings.
const LONGEST_WAIT = 10 * SECOND;
const BARS_AT_OPENING = 60;
const PART_AT_OPENING = 1 / 6;

/** The transport: where the cursor is and how it moves. It has no clock; `tick` tells it that time has passed. */
export class Player {
  isPaused = false;
  isReversed = false;
  speed: number;
  private focused: Timeline;
  /** Null while it follows a live edge. `time` moves between events too. */
  private place: Place | null = null;
  private awaited: Destination | null = null;
  /** Where the cursor was last moved to, while only the instrument has changed since. */
  private origin: { readonly timeline: Timeline; readonly place: Place } | null = null;

  constructor(private readonly source: Playable) {
    [this.focused] = source.timelines;
    // A file of candles plays at about one a second.
    const step = source.isLive ? SECOND : (this.focused.market.candleTimeframe ?? SECOND);
    this.speed = SPEEDS.find((speed) => speed * SECOND >= step) ?? 1;
    if (!source.isLive) this.toStart();
  }

  get timeline(): Timeline {
    return this.focused;
  }

  /** Times, in order. */
  get bookmarks(): number[] {
    return this.source.notes?.all.map(({ time }) => time) ?? [];
  }

  get cursor(): Cursor {
    const { preview } = this;
    return preview ? new Cursor(preview, preview.edge) : new Cursor(this.focused, this.position);
  }

  /** One for each instrument that has begun, all at the same time. */
  get cursors(): Cursor[] {
    return this.source.timelines.flatMap((timeline) => {
      if (timeline === this.focused) return this.cursor;
      const position = this.isAtLiveEdge ? timeline.edge : timeline.past.positionAt(this.sharedTime);
      return position < timeline.first ? [] : new Cursor(timeline, position);
    });
  }

  /** Any instrument at the cursor's time, or as it began if that was later. */
  cursorOf(timeline: Timeline): Cursor {
    if (timeline === this.focused) return this.cursor;
    if (timeline === this.origin?.timeline) return new Cursor(timeline, this.origin.place.position);
    return new Cursor(timeline, this.isAtLiveEdge ? timeline.edge : timeline.positionAt(this.sharedTime));
  }

  /** The time of the other instruments. It is `time`, unless the one in focus has no data for it. */
  get sharedTime(): number {
    return this.origin ? Math.floor(this.origin.place.time) : this.time;
  }

  /** For the clock and the scrubber: the cursor's time, or later while there is no event. */
  get time(): number {
    if (this.place === null) return this.focused.endTime;
    if (this.preview) return this.preview.endTime;
    return Math.floor(this.place.position < this.focused.first ? this.cursor.time : this.place.time);
  }

  /** Its time, or the one that it is on its way to. */
  get destination(): number {
    const awaited = this.awaited?.time() ?? Infinity;
    return awaited < Infinity ? awaited : this.time;
  }

  get isAtLiveEdge(): boolean {
    return this.place === null;
  }

  get isAtEnd(): boolean {
    return this.position === this.focused.edge && !this.source.isLive && !this.isReading;
  }

  /** It is on its way to a time that has not been read yet. */
  get isSeeking(): boolean {
    return this.awaited !== null;
  }

  /** What is shown meanwhile, where the source allows it. */
  get preview(): Timeline | null {
    return this.awaited && !this.source.isLive ? this.focused.previewAt(this.awaited.time()) : null;
  }

  /** The market is still being read. Strategies may be further behind than that. */
  get isReading(): boolean {
    const { rerunProgress, edge, past } = this.focused;
    return this.source.progress !== null && (rerunProgress === null || edge < past.log.length);
  }

  /** Some history was missing from the last frame for want of budget, so another should follow at once. */
  get isUnfinished(): boolean {
    return this.source.timelines.some(({ budget }) => budget.isUnfinished);
  }

  /** Call it before each frame, to bound the history that the frame may work out. */
  allowWork(microseconds: number): void {
    for (const { budget } of this.source.timelines) budget.allow(microseconds);
  }

  /** Call it before each frame, paused or not, with the wall-clock milliseconds since the last. */
  tick(elapsed: number): void {
    if (!this.source.timelines.includes(this.focused)) this.focus(this.successor);
    const { awaited, origin } = this;
    if (awaited) {
      this.approach(awaited);
      this.origin = origin;
    } else if (this.place && !this.isPaused) this.play(this.place.time, elapsed);
  }

  togglePause(): Refusal {
    if (this.isPaused && this.isReversed && this.position === this.focused.first) this.isReversed = false;
    if (this.isPaused && !this.isReversed && this.isAtEnd) return "This is the end. Home goes to the start.";
    if (this.place === null) this.placeAt(this.focused.edge);
    this.isPaused = !this.isPaused;
    return null;
  }

  toggleReverse(): Refusal {
    if (!this.isReversed && this.position === this.focused.first) return "This is the start.";
    if (this.place === null) this.placeAt(this.focused.edge);
    this.isReversed = !this.isReversed;
    this.isPaused = false;
    return null;
  }

  changeSpeed(direction: 1 | -1): Refusal {
    if (this.isAtLiveEdge) return "A live market has one speed. Rewind first.";
    const speed =
      direction > 0 ? SPEEDS.find((each) => each > this.speed) : SPEEDS.findLast((each) => each < this.speed);
    if (speed === undefined) return direction > 0 ? "This is as fast as it goes." : "This is as slow as it goes.";
    this.speed = speed;
    return null;
  }

  /** Pauses on a bar's boundary, `bars` ahead or, if negative, back. It passes over stretches with no event. */
  stepBars(bars: number, timeframe: number): Refusal {
    return this.step(bars, () => {
      const { time, position } = this;
      const boundary = barStart(time, timeframe);
      let target = barsOn(boundary, timeframe, bars < 0 && boundary < time ? bars + 1 : bars);
      if (this.focused.positionAt(target) === position) {
        const other = barStart((bars > 0 ? this.nextEventTime() : this.cursor.time) - 1, timeframe);
        target = bars > 0 ? barEnd(other, timeframe) : other;
      }
      this.placeAtTime(target);
    });
  }

  stepEvents(events: number): Refusal {
    return this.step(events, () => this.placeAt(this.position + events));
  }

  /** At a position of the instrument in focus that has been read. */
  pauseAt(position: number): void {
    this.awaited = null;
    this.isPaused = true;
    this.placeAt(position);
  }

  /** A time outside the data goes to its nearest end. While a file is being read, it goes there when it can. */
  goTo(time: number): void {
    this.approachTime(() => time);
  }

  goToMoment(moment: Moment): void {
    const { focused } = this;
    this.approachTime(() => resolveMoment(moment, focused.startTime, this.isReading ? Infinity : focused.endTime));
  }

  /** Goes to where the chart has some bars behind it, and the recording most of its way to go. */
  openForViewing(timeframe: number, span = this.focused.endTime - this.focused.startTime): void {
    const ahead = Math.min(BARS_AT_OPENING * timeframe, span * PART_AT_OPENING);
    this.goTo(this.focused.startTime + Math.floor(ahead));
  }

  toStart(): void {
    this.goTo(this.focused.startTime);
  }

  /** The end of a file, or back to the live edge. */
  toEnd(): void {
    this.isReversed = false;
    if (this.source.isLive) this.followEdge();
    else this.goTo(Infinity);
  }

  /** Shows another instrument at the same time. One that has no data then shows its nearest, and the time is kept. */
  focus(timeline: Timeline): void {
    const { focused, place, awaited } = this;
    this.focused = timeline;
    if (place === null || timeline === focused) return;
    const wanted = awaited?.time() ?? Infinity;
    const origin = this.origin ?? { timeline: focused, place };
    const isOnItsWay = this.origin === null && wanted < Infinity;
    this.goTo(isOnItsWay ? wanted : Math.floor(origin.place.time));
    if (isOnItsWay) return;
    if (timeline === origin.timeline) [this.place, this.awaited] = [origin.place, null];
    else this.origin = origin;
    // Playing on from the nearest end would lose it.
    if (!this.source.isLive && !this.isSeeking && this.time !== this.sharedTime) this.isPaused = true;
  }

  focusNext(direction: 1 | -1 = 1): Refusal {
    const { timelines } = this.source;
    if (timelines.length === 1) return "There is only one instrument.";
    this.focus(timelines[(timelines.indexOf(this.focused) + direction + timelines.length) % timelines.length]);
    return null;
  }

  /** Of a timeline that has been replaced or removed. */
  private get successor(): Timeline {
    const { timelines } = this.source;
    return timelines.find(({ instrument }) => instrument.name === this.focused.instrument.name) ?? timelines[0];
  }

  private get position(): number {
    return Math.max(this.focused.first, this.place?.position ?? this.focused.edge);
  }

  private step(direction: number, move: () => void): Refusal {
    if (this.preview) return STILL_READING;
    if (direction < 0 && this.position === this.focused.first) return "This is the start.";
    if (direction > 0 && this.position === this.focused.edge) {
      if (this.source.isLive) return "This is the live edge.";
      return this.isReading ? "The rest is still being read." : "This is the end.";
    }
    this.awaited = null;
    this.isPaused = true;
    move();
    return null;
  }

  private approachTime(time: () => number): void {
    // At the edge's own time, more events of that time may be on their way.
    this.approach({ time, isReached: () => time() < this.focused.endTime });
  }

  private approach(destination: Destination): void {
    this.awaited = this.isReading && !destination.isReached() ? destination : null;
    this.placeAtTime(destination.time());
  }

  private play(from: number, elapsed: number): void {
    const direction = this.isReversed ? -1 : 1;
    const { first, edge, market } = this.focused;
    if (this.speed === Infinity) {
      this.placeAt(this.position + direction * EVENTS_A_TICK_AT_FULL_SPEED);
    } else {
      const next = this.isReversed ? this.cursor.time : this.nextEventTime();
      const isLongWait = Math.abs(next - from) > Math.max(MINUTE, LONGEST_WAIT * this.speed);
      this.placeAtTime(
        (isLongWait && market.candleTimeframe === null ? next : from) + direction * elapsed * this.speed,
      );
    }
    if (this.isReversed) this.isPaused = this.position === first;
    else if (this.source.isLive && this.position === edge && !this.isReading) this.followEdge();
    else this.isPaused = this.isAtEnd;
  }

  private nextEventTime(): number {
    const { past } = this.focused;
    let { time } = this.cursor;
    past.scan(this.position, past.edge, (event) => {
      if (event.time <= time) return true;
      time = event.time;
      return false;
    });
    return time;
  }

  private followEdge(): void {
    this.place = null;
    this.awaited = null;
    this.origin = null;
    this.isPaused = false;
    this.speed = 1;
  }

  private placeAt(position: number): void {
    const cursor = new Cursor(this.focused, position);
    this.place = { position: cursor.position, time: cursor.time };
    this.origin = null;
  }

  private placeAtTime(time: number): void {
    const cursor = new Cursor(this.focused, this.focused.positionAt(time));
    this.place = { position: cursor.position, time: Math.min(this.focused.endTime, Math.max(cursor.time, time)) };
    this.origin = null;
  }
}
