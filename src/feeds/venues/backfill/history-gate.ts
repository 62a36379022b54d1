import type { MarketEvent } from "../../../core/events.ts";
import type { Timings } from "../timings.ts";
import { Backfill, type BackfillSetup } from "./backfill.ts";

// However busy the market, no more than this many events wait.
const MOST_HELD = 200_000;
const TICKS_FOR_BOOK = 2;

/** The first events of one connection. */
interface Hold {
  readonly events: MarketEvent[];
  readonly since: number;
  readonly abort: AbortController;
  timer?: NodeJS.Timeout;
  backfill?: Backfill;
  hasCandles: boolean;
  /** Trades flow before a snapshot by REST has come, and they wait a little for it. */
  awaitsBook: boolean;
}

/** Merges the trades with the other events by time. Each of the two keeps its own order. */
function inTimeOrder(events: readonly MarketEvent[]): MarketEvent[] {
  const latest = { trades: 0, others: 0 };
  const keyed = events.map((event) => {
    const stream = event.kind === "trade" ? "trades" : "others";
    latest[stream] = Math.max(latest[stream], event.time);
    return { event, key: latest[stream] };
  });
  return keyed.sort((a, b) => a.key - b.key).map(({ event }) => event);
}

/** Puts a market's events in order: for each connection the backfill, then `connected`, then what came live. */
export class HistoryGate {
  /** Oldest first. There are several only if a connection is lost while its events are held. */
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

  onEvent(event: MarketEvent): void {
    if (this.isOpen) {
      this.pass(event);
      return;
    }
    if (!this.isConnected) this.startHolding();
    const hold = this.holds[this.holds.length - 1];
    if (hold.events.push(event) > MOST_HELD) this.giveUp("too many events were waiting");
    if (!hold.awaitsBook || event.kind === "trade") return;
    hold.awaitsBook = false;
    // The updates that were buffered for a snapshot follow it in the same turn.
    queueMicrotask(() => this.releaseIfReady());
  }

  /** The outage starts at the last time that the venue is known to have reached, so that candles can fill it. */
  handleOutage(detail: string): void {
    if (!this.isConnected) return;
    const held = this.holds.flatMap(({ events }) => events);
    const time = held.reduce((latest, event) => Math.max(latest, event.time), this.latest ?? 0);
    this.onEvent({
      kind: "status",
      instrument: this.setup.name,
      time,
      status: "lost",
      detail,
      arrival: this.timings.now(),
    });
    this.isConnected = false;
  }

  onTick(now: number): void {
    const [hold] = this.holds;
    if (hold === undefined) return;
    hold.awaitsBook &&= now - hold.since < TICKS_FOR_BOOK * this.timings.tick;
    if (now - hold.since > this.timings.hold) this.giveUp("it took too long");
    else this.releaseIfReady();
  }

  /** Lets everything through, with whatever candles have come. */
  flush(): void {
    while (this.holds.length > 0) this.release();
  }

  private startHolding(): void {
    this.isConnected = true;
    const hasCandles = this.latest === null && this.holds.length === 0 && this.setup.needs.length === 0;
    const since = this.timings.elapsed();
    this.holds.push({ events: [], since, abort: new AbortController(), hasCandles, awaitsBook: true });
    if (this.holds.length === 1) this.fetchCandles();
  }

  private fetchCandles(): void {
    const [hold] = this.holds;
    if (hold === undefined || hold.hasCandles) return;
    // The other frames that answer the subscription have a say in the cut.
    hold.timer = setTimeout(async () => {
      hold.backfill = new Backfill(this.setup, this.cutOf(hold), this.latest, hold.events);
      await hold.backfill.run(hold.abort.signal);
      hold.hasCandles = true;
      this.releaseIfReady();
    }, this.timings.tick / 10);
  }

  /** The earliest, because the trade that a subscription repeats is older than the snapshot beside it. */
  private cutOf({ events }: Hold): number {
    const earliest = events.reduce((least, { time }) => Math.min(least, time), Infinity);
    return Math.max(earliest, this.latest ?? earliest);
  }

  private releaseIfReady(): void {
    const [hold] = this.holds;
    if (hold?.hasCandles && !hold.awaitsBook) this.release();
  }

  private giveUp(cause: string): void {
    const [{ backfill, hasCandles }] = this.holds;
    if (!hasCandles) backfill?.warnOfFailure(cause);
    this.release();
  }

  private release(): void {
    const [hold] = this.holds.splice(0, 1);
    clearTimeout(hold.timer);
    hold.abort.abort();
    const time = hold.backfill?.cut ?? this.cutOf(hold);
    for (const candle of hold.backfill?.events ?? []) this.pass(candle);
    const [{ arrival }] = hold.events;
    this.pass({ kind: "status", instrument: this.setup.name, time, status: "connected", detail: "", arrival });
    for (const event of inTimeOrder(hold.events)) this.pass(event);
    this.fetchCandles();
  }

  private pass(event: MarketEvent): void {
    if (this.latest === null || event.time > this.latest) this.latest = event.time;
    this.emit(event);
  }
}
