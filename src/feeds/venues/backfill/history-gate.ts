import type { MarketEvent } from "../../../core/events.ts";
import type { Hole } from "../../live-feed.ts";
import { Backfill, type BackfillSetup } from "./backfill.ts";

// Of a tick: how long a connection's first events are gathered, so that all of them have a say in the cut.
const GATHERING = 0.05;
const MOST_EARLY = 1000;

export const isOfDerivative = ({ kind }: MarketEvent): boolean => kind === "ticker" || kind === "liquidation";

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

/**
 * Joins each connection's events to what came before. They never wait for the candles that fill the hole: clock events
 * tell the market to keep its bars open meanwhile, and the candles follow whenever they have all come.
 */
export class HistoryGate {
  /** Whether events go straight through. */
  isOpen = false;
  private gathering: { readonly events: MarketEvent[]; readonly timer: NodeJS.Timeout } | null = null;
  /** Tickers and liquidations that came before it opened. They may be old, and have no say in the cut. */
  private early: MarketEvent[] = [];
  private fetching: { readonly backfill: Backfill; readonly since: number } | null = null;
  /** Undefined until the recording has been asked, and null while nothing is missing. */
  private hole: Hole | null | undefined;
  /** The latest time among the events let through. */
  private latest = 0;

  constructor(
    private readonly setup: BackfillSetup,
    private readonly holeIn: (instrument: string) => Hole | null,
    private readonly emit: (event: MarketEvent) => void,
  ) {}

  get awaitsBackfill(): boolean {
    return this.fetching !== null;
  }

  onEvent(event: MarketEvent): void {
    if (this.isOpen) {
      this.pass(event);
      return;
    }
    if (isOfDerivative(event)) {
      if (this.early.push(event) > MOST_EARLY) this.early.shift();
      return;
    }
    this.gathering ??= { events: [], timer: setTimeout(() => this.open(), GATHERING * this.setup.timings.tick) };
    this.gathering.events.push(event);
  }

  onClock(time: number, arrival = this.setup.timings.now()): void {
    const { awaitsBackfill, setup } = this;
    this.pass({ kind: "clock", instrument: setup.name, time, arrival, ...(awaitsBackfill && { awaitsBackfill }) });
  }

  /** The outage starts at the last time that the venue is known to have reached, so that candles can fill it. */
  handleOutage(detail: string): void {
    this.stop();
    if (!this.isOpen) return;
    const { name: instrument, timings } = this.setup;
    this.isOpen = false;
    // A hole that is still unfilled grows, and the next connection's backfill takes it all.
    this.hole ??= { from: this.latest, isAtStart: false };
    this.pass({ kind: "status", instrument, time: this.latest, status: "lost", detail, arrival: timings.now() });
  }

  onTick(now: number): void {
    if (this.fetching === null || now - this.fetching.since <= this.setup.timings.backfill) return;
    this.fetching.backfill.warnOfFailure("it took too long");
    this.finish(this.fetching.backfill);
  }

  /** Hands over what is gathered. An unfinished backfill stays awaited, so the next run on the tape can fetch it. */
  stop(): void {
    this.open();
    this.fetching?.backfill.cancel();
    this.fetching = null;
  }

  private open(): void {
    if (this.gathering === null) return;
    const { events, timer } = this.gathering;
    const { setup } = this;
    clearTimeout(timer);
    this.gathering = null;
    this.isOpen = true;
    if (this.hole === undefined) this.hole = this.holeIn(setup.name);

    // The earliest, because the trade that a subscription repeats is older than the snapshot beside it.
    const earliest = events.reduce((least, { time }) => Math.min(least, time), Infinity);
    const cut = Math.max(earliest, this.latest, this.hole?.from ?? 0);
    const [{ arrival }] = events;
    const backfill = new Backfill(setup, cut, this.hole);
    if (backfill.isNeeded) {
      this.hole ??= { from: cut, isAtStart: true };
      this.fetching = { backfill, since: setup.timings.elapsed() };
      this.onClock(cut, arrival);
      void backfill.run().then(() => this.finish(backfill));
    } else this.hole = null;
    this.pass({ kind: "status", instrument: setup.name, time: cut, status: "connected", detail: "", arrival });
    for (const event of inTimeOrder(events)) this.pass(event);
    for (const event of this.early.splice(0)) {
      this.pass(event.kind === "ticker" ? { ...event, time: Math.max(event.time, cut) } : event);
    }
  }

  private finish(backfill: Backfill): void {
    if (this.fetching?.backfill !== backfill) return;
    backfill.cancel();
    this.fetching = null;
    this.hole = null;
    // Tickers first, because a candle closes its bar for good.
    for (const event of [...backfill.tickers, ...backfill.candles]) this.pass(event);
    this.onClock(this.latest);
  }

  private pass(event: MarketEvent): void {
    if (event.time > this.latest) this.latest = event.time;
    if (event.kind === "trade") this.fetching?.backfill.onTrade(event);
    this.emit(event);
  }
}
