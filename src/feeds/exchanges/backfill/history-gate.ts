import type { MarketEvent } from "../../../engine/events.ts";
import type { Timings } from "../timings.ts";
import { Backfill, type BackfillSetup } from "./backfill.ts";

// However busy the market, no more than this many events wait for candles.
const MOST_HELD = 200_000;

/** The events of one connection, held back until the candles that come before them are there. */
interface Hold {
  readonly events: MarketEvent[];
  readonly deadline: number;
  readonly abort: AbortController;
  timer?: NodeJS.Timeout;
  backfill?: Backfill;
  cut?: number;
}

/** Puts a market's events in order: for each connection the backfill, then `connected`, then what came live. */
export class HistoryGate {
  /** Oldest first. There are several only if a connection is lost before its backfill has come. */
  private readonly holds: Hold[] = [];
  private isConnected = false;
  /** The latest time among the events let through. */
  private latest: number | null = null;

  constructor(
    private readonly setup: BackfillSetup,
    private readonly timings: Timings,
    private readonly emit: (event: MarketEvent) => void,
  ) {}

  /** Whether events go straight through. */
  get isOpen(): boolean {
    return this.isConnected && this.holds.length === 0;
  }

  take(event: MarketEvent): void {
    if (this.isOpen) {
      this.pass(event);
    } else if (this.isConnected) {
      if (this.holds[this.holds.length - 1].events.push(event) > MOST_HELD) this.giveUp("too many events were waiting");
    } else {
      this.isConnected = true;
      const deadline = this.timings.elapsed() + this.timings.hold;
      if (this.holds.push({ events: [event], deadline, abort: new AbortController() }) === 1) this.begin();
    }
  }

  /** The outage starts at the last time that the venue is known to have reached, so that candles can fill it. */
  lose(detail: string): void {
    if (!this.isConnected) return;
    const held = this.holds.flatMap(({ events }) => events);
    const time = held.reduce((latest, event) => Math.max(latest, event.time), this.latest ?? 0);
    this.take({ kind: "status", instrument: this.setup.name, time, status: "lost", detail });
    this.isConnected = false;
  }

  /** Called every tick. */
  watch(now: number): void {
    if (this.holds.length > 0 && now > this.holds[0].deadline) this.giveUp("it took too long");
  }

  /** Lets everything through, with whatever candles have come. */
  flush(): void {
    while (this.holds.length > 0) this.release();
  }

  private begin(): void {
    const [hold] = this.holds;
    if (hold === undefined) return;
    if (this.latest === null && this.setup.needs.length === 0) {
      this.release();
      this.begin();
      return;
    }
    // The other frames that answer the subscription have a say in the cut.
    hold.timer = setTimeout(async () => {
      const { signal } = hold.abort;
      hold.cut = this.cutOf(hold);
      hold.backfill = new Backfill(this.setup, hold.cut, this.latest, hold.events);
      await hold.backfill.run(signal);
      if (signal.aborted) return;
      this.release();
      this.begin();
    }, this.timings.tick / 10);
  }

  private cutOf({ events }: Hold): number {
    const first = events.reduce((earliest, { time }) => Math.min(earliest, time), Infinity);
    return Math.max(first, this.latest ?? first);
  }

  private giveUp(cause: string): void {
    this.holds[0].backfill?.warnOfFailure(cause);
    this.release();
    this.begin();
  }

  private release(): void {
    const [hold] = this.holds.splice(0, 1);
    clearTimeout(hold.timer);
    hold.abort.abort();
    const time = hold.cut ?? this.cutOf(hold);
    for (const candle of hold.backfill?.events ?? []) this.pass(candle);
    this.pass({ kind: "status", instrument: this.setup.name, time, status: "connected", detail: "" });
    // The trade that a subscription repeats is older than the snapshot beside it, and must not come late to its bar.
    const isEarly = (event: MarketEvent): boolean => event.kind === "trade" && event.time < hold.events[0].time;
    for (const event of hold.events) if (isEarly(event)) this.pass(event);
    for (const event of hold.events) if (!isEarly(event)) this.pass(event);
  }

  private pass(event: MarketEvent): void {
    if (this.latest === null || event.time > this.latest) this.latest = event.time;
    this.emit(event);
  }
}
