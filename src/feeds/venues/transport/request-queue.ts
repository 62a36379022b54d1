import { SECOND } from "../../../core/timeframe.ts";
import type { Timings } from "../timings.ts";
import type { Allowance } from "../venue.ts";
import type { Fault } from "./fault.ts";

// The venue counts a request when it arrives, which may be a while after we did.
const withMargin = (period: number): number => period + Math.min(2 * SECOND, period / 4);
// Of the venue's limit. What can wait leaves room for a snapshot, and both leave some to the user's other programs.
const URGENT_SHARE = 0.95;
const BACKGROUND_SHARE = 0.9;

export interface Urgency {
  /** The lowest goes first. 0 is for what a recording waits for: instrument lists and snapshots. */
  readonly rank: number;
  /** It waits out a rate limit that ends within so many ms, and fails at once on a longer one. */
  readonly patience: number;
}

export const IN_ORDER: Urgency = { rank: 0, patience: Infinity };

interface Waiter extends Urgency {
  readonly weight: number;
  /** With an error, its turn will never come. */
  settle(error?: unknown): void;
}

/** Gives a venue's requests, handshakes or messages their turns: the most urgent first, and inside its allowance. */
export class RequestQueue {
  /** By rank, and then in order of asking. */
  private waiters: Waiter[] = [];
  /** Oldest first. */
  private spent: { readonly until: number; readonly weight: number }[] = [];
  private nextTurn = 0;
  private limit: { readonly until: number; readonly fault: Fault } | null = null;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly allowance: Allowance,
    private readonly timings: Timings,
  ) {}

  turn(weight: number, urgency: Urgency, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const leave = (): void => {
        waiter.settle(signal.reason);
        this.serve();
      };
      const settle = (error?: unknown): void => {
        signal.removeEventListener("abort", leave);
        this.waiters = this.waiters.filter((other) => other !== waiter);
        if (error === undefined) resolve();
        else reject(error);
      };
      const waiter: Waiter = { ...urgency, weight, settle };
      signal.addEventListener("abort", leave);
      this.waiters.splice(this.waiters.findLastIndex(({ rank }) => rank <= urgency.rank) + 1, 0, waiter);
      this.serve();
    });
  }

  /** The venue has said that we ask too much. */
  holdBack(fault: Fault, length: number): void {
    this.limit = { until: Math.max(this.limit?.until ?? 0, this.timings.elapsed() + length), fault };
    this.serve();
  }

  private serve(): void {
    const { limit, timings } = this;
    const { pace = 0, per = 0 } = this.allowance;
    clearTimeout(this.timer);
    const now = timings.elapsed();
    for (const waiter of this.waiters) if (limit && limit.until - now > waiter.patience) waiter.settle(limit.fault);
    while (this.waiters.length > 0) {
      const [first] = this.waiters;
      const wait = Math.max(this.nextTurn, limit?.until ?? 0, this.affordableAt(first)) - now;
      if (wait > 0) {
        this.timer = setTimeout(() => this.serve(), wait);
        return;
      }
      this.nextTurn = now + pace * timings.paceFactor;
      this.spent = this.spent.filter(({ until }) => until > now);
      this.spent.push({ until: now + withMargin(per) * timings.paceFactor, weight: first.weight });
      first.settle();
    }
  }

  private affordableAt({ weight, rank }: Waiter): number {
    let left = (this.allowance.most ?? Infinity) * (rank === 0 ? URGENT_SHARE : BACKGROUND_SHARE) - weight;
    for (const earlier of this.spent.toReversed()) {
      left -= earlier.weight;
      if (left < 0) return earlier.until;
    }
    return 0;
  }
}
