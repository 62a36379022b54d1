import type { FeedHealth } from "../../../core/instrument.ts";
import { SECOND } from "../../../core/timeframe.ts";
import type { Timings } from "../timings.ts";

/** A market's state, and the rate, lag and age of its data. */
export class HealthMeter {
  private state: FeedHealth["state"] = "connecting";
  private detail = "";
  private latest: { elapsed: number; lag: number } | null = null;
  private count = 0;
  private countedSince: number;
  private messagesPerSecond = 0;

  constructor(private readonly timings: Timings) {
    this.countedSince = timings.elapsed();
  }

  get health(): FeedHealth {
    const { state, detail, messagesPerSecond, latest } = this;
    const age = latest && Math.round(this.timings.elapsed() - latest.elapsed);
    return { state, detail, messagesPerSecond, lag: latest?.lag ?? null, age };
  }

  get hasHadData(): boolean {
    return this.latest !== null;
  }

  enter(state: FeedHealth["state"], detail = ""): void {
    this.state = state;
    this.detail = detail;
  }

  note(venueTime: number): void {
    this.count++;
    this.latest = { elapsed: this.timings.elapsed(), lag: this.timings.now() - venueTime };
  }

  /** Called every tick. */
  watch(now: number): void {
    if (now <= this.countedSince) return;
    this.messagesPerSecond = Math.round((this.count * SECOND) / (now - this.countedSince));
    this.count = 0;
    this.countedSince = now;
  }
}
