import type { Timings } from "../timings.ts";
import { Backoff } from "../transport/backoff.ts";

// A book that never comes must not keep taking down the markets that share its socket.
const MOST_PATIENCE = 64;

export interface BookRemedies {
  isNeeded(): boolean;
  resubscribe(): void;
  /** Where snapshots come by REST: fetches one and hands it over. */
  readonly fetchSnapshot?: (signal: AbortSignal) => Promise<void>;
  replaceConnection(cause: string): void;
}

/** Gets a live book a snapshot whenever it needs one, and notices when it has stopped moving. */
export class BookKeeper {
  private readonly backoff: Backoff;
  private session: AbortController | null = null;
  private timer: NodeJS.Timeout | undefined;
  private isFetching = false;
  private isFirstFetch = true;
  private aliveAt = 0;
  /** When a subscription was sent that has not yet been answered. */
  private askedAt: number | null = null;
  private patience = 1;

  constructor(
    private readonly remedies: BookRemedies,
    private readonly timings: Timings,
  ) {
    this.backoff = new Backoff(timings);
  }

  /** The book has just been subscribed on a new connection. */
  start(): void {
    this.session = new AbortController();
    this.aliveAt = this.timings.elapsed();
    this.isFirstFetch = true;
    if (this.remedies.fetchSnapshot === undefined) this.askedAt = this.aliveAt;
    // The first update calls for the snapshot, but a quiet market may send none.
    else this.schedule(this.timings.tick);
  }

  stop(): void {
    this.session?.abort();
    this.session = null;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isFetching = false;
    this.askedAt = null;
  }

  alive(now: number): void {
    this.aliveAt = now;
    this.askedAt = null;
    this.patience = 1;
  }

  needSnapshot(): void {
    if (this.session === null || this.isFetching) return;
    if (this.isFirstFetch && this.remedies.fetchSnapshot) this.remedy();
    else if (this.timer === undefined) this.schedule(this.backoff.next());
  }

  onTick(now: number): void {
    if (this.session === null) return;
    if (!this.remedies.isNeeded()) this.backoff.worked();
    if (this.askedAt !== null) {
      if (now - this.askedAt <= this.timings.snapshot * this.patience) return;
      this.patience = Math.min(MOST_PATIENCE, 2 * this.patience);
      this.remedies.replaceConnection("the book stopped coming");
    } else if (now - this.aliveAt > this.timings.silence) {
      this.resubscribe();
      void this.fetch();
    }
  }

  private schedule(delay: number): void {
    this.timer = setTimeout(() => this.remedy(), delay);
  }

  private remedy(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.remedies.isNeeded()) return;
    if (this.remedies.fetchSnapshot) void this.fetch();
    else if (this.askedAt === null) this.resubscribe();
  }

  private resubscribe(): void {
    this.askedAt = this.timings.elapsed();
    this.remedies.resubscribe();
  }

  private async fetch(): Promise<void> {
    const { fetchSnapshot } = this.remedies;
    if (fetchSnapshot === undefined || this.session === null || this.isFetching) return;
    const { signal } = this.session;
    this.isFirstFetch = false;
    this.isFetching = true;
    await fetchSnapshot(signal);
    if (signal.aborted) return;
    this.isFetching = false;
    if (this.remedies.isNeeded()) this.needSnapshot();
  }
}
