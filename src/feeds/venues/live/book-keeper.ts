import type { Timings } from "../timings.ts";
import { Backoff } from "../transport/backoff.ts";

// A book that never comes must not keep taking down the markets that share its socket.
const MOST_PATIENCE = 64;
// A snapshot from before the stream has begun would be followed by a gap, so the venue is given time to act.
const TICKS_FOR_A_QUIET_BOOK = 5;

export interface BookRemedies {
  isNeeded(): boolean;
  /** Resolves once it is sent. */
  resubscribe(): Promise<unknown>;
  /** Where snapshots come by REST: fetches one and hands it over. */
  readonly fetchSnapshot?: (signal: AbortSignal) => Promise<void>;
  /** No book has followed a subscription. True if the connection is being replaced for it. */
  unanswered(): boolean;
  readonly isUnchecked: boolean;
}

/** Gets a live book a snapshot whenever it needs one, and notices when it has stopped moving. */
export class BookKeeper {
  private readonly backoff: Backoff;
  private session: AbortController | null = null;
  private timer: NodeJS.Timeout | undefined;
  private isFetching = false;
  private isFirstFetch = true;
  private aliveAt = 0;
  private refreshedAt = 0;
  /** A subscription that has not been answered: since when it has been sent, or else has waited for its turn. */
  private asked: { at: number; isSent: boolean } | null = null;
  private patience = 1;

  constructor(
    private readonly remedies: BookRemedies,
    private readonly timings: Timings,
  ) {
    this.backoff = new Backoff(timings);
  }

  /** The book is being subscribed on a new connection, and `sent` resolves once the request has left. */
  start(sent: Promise<unknown>): void {
    const session = new AbortController();
    this.session = session;
    this.aliveAt = this.refreshedAt = this.timings.elapsed();
    this.isFirstFetch = true;
    if (this.remedies.fetchSnapshot === undefined) {
      this.awaitAnswer(sent);
      return;
    }
    // The first update calls for the snapshot, but a quiet market may send none.
    void sent.then(() => {
      if (this.session === session && this.isFirstFetch) this.schedule(TICKS_FOR_A_QUIET_BOOK * this.timings.tick);
    });
  }

  stop(): void {
    this.session?.abort();
    this.session = null;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isFetching = false;
    this.asked = null;
  }

  alive(now: number): void {
    this.aliveAt = now;
    this.asked = null;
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
    const { snapshot, silence, refresh } = this.timings;
    if (this.asked !== null) {
      if (now - this.asked.at <= snapshot * this.patience + (this.asked.isSent ? 0 : silence)) return;
      this.patience = Math.min(MOST_PATIENCE, 2 * this.patience);
      if (!this.remedies.unanswered()) this.resubscribe();
    } else if (now - this.aliveAt > silence) {
      this.resubscribe();
      void this.fetch();
    } else if (this.remedies.isUnchecked && now - this.refreshedAt > refresh) {
      this.refreshedAt = now;
      this.askForSnapshot();
    }
  }

  private awaitAnswer(sent: Promise<unknown>): void {
    const asked = { at: this.timings.elapsed(), isSent: false };
    this.asked = asked;
    void sent.then(() => Object.assign(asked, { at: this.timings.elapsed(), isSent: true }));
  }

  private schedule(delay: number): void {
    this.timer = setTimeout(() => this.remedy(), delay);
  }

  private remedy(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.remedies.isNeeded()) this.askForSnapshot();
  }

  private askForSnapshot(): void {
    if (this.remedies.fetchSnapshot) void this.fetch();
    else if (this.asked === null) this.resubscribe();
  }

  private resubscribe(): void {
    this.awaitAnswer(this.remedies.resubscribe());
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
