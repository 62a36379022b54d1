import { MINUTE, SECOND } from "../../core/timeframe.ts";

/** Every wait of a live feed, in ms, and its two clocks. */
export interface Timings {
  /** Between clock events, and between looks at whether anything is overdue. */
  readonly tick: number;
  /** A retry waits this long at first, and then twice as long each time up to `longestRetry`. */
  readonly firstRetry: number;
  readonly longestRetry: number;
  /** After this long without trouble, retries start from `firstRetry` again. */
  readonly steady: number;
  readonly ping: number;
  /** A socket that sends nothing at all for this long is dead. */
  readonly stall: number;
  /** A book that does not move for this long is subscribed afresh. */
  readonly silence: number;
  /** Between snapshots of a book whose lost updates cannot be noticed. */
  readonly refresh: number;
  /** For the snapshot that follows a subscription. */
  readonly snapshot: number;
  /** For a handshake to finish, or a reply to make headway. */
  readonly request: number;
  /** The longest that a start waits for a rate limit. */
  readonly hold: number;
  /** The longest that bars wait for a backfill. */
  readonly backfill: number;
  /** Multiplies the times in a venue's limits. */
  readonly paceFactor: number;
  /** The machine's clock. It may be wrong, so it never becomes an event's time. */
  now(): number;
  /** A clock that never jumps, from any origin. */
  elapsed(): number;
}

export const TIMINGS: Timings = {
  tick: SECOND,
  firstRetry: SECOND,
  longestRetry: MINUTE,
  steady: 10 * SECOND,
  ping: 15 * SECOND,
  stall: 30 * SECOND,
  // OKX's idle books send a keep-alive about once a minute.
  silence: 90 * SECOND,
  refresh: 2 * MINUTE,
  snapshot: 10 * SECOND,
  request: 10 * SECOND,
  hold: 20 * SECOND,
  backfill: 15 * MINUTE,
  paceFactor: 1,
  now: () => Date.now(),
  elapsed: () => performance.now(),
};
