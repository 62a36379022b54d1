import { RecentlyUsed } from "../../core/recently-used.ts";
import { barStart, SECOND } from "../../core/timeframe.ts";
import type { Sweep } from "../../engine/flow/sweeps.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Timeline } from "../../history/timeline.ts";

const MOST = 2000;
const RENEWED_EVERY = 5 * SECOND;
// A sweep is known a little after it began, and its trades may have come late.
const TIME_TO_SETTLE = 2 * SECOND;
const SIZES_KEPT = 4;

interface Settled {
  readonly renewed: number;
  readonly since: number;
  readonly sweeps: readonly Sweep[];
  /** Those that the last frame asked for. */
  part?: Part;
}

interface Part {
  readonly since: number;
  readonly sweeps: readonly Sweep[];
  readonly largest: Sweep | undefined;
}

export const largestOf = <Each extends { readonly notional: number }>(prints: readonly Each[]): Each | undefined =>
  prints.reduce<Each | undefined>((most, print) => (print.notional > (most?.notional ?? 0) ? print : most), undefined);

const known = new WeakMap<Timeline, RecentlyUsed<number, Settled>>();

/** A search reads every sweep of the time, so a frame searches only the last seconds. */
function search(cursor: Cursor, leastNotional: number, since: number): [recent: Sweep[], earlier?: Part] {
  const { timeline } = cursor;
  const renewed = barStart(cursor.time, RENEWED_EVERY);
  const until = renewed - TIME_TO_SETTLE;
  const recent = cursor.sweeps({ count: MOST, leastNotional, since: Math.max(since, until) });
  if (since >= until) return [recent];
  const cache = known.get(timeline) ?? new RecentlyUsed(SIZES_KEPT);
  known.set(timeline, cache);
  let settled = cache.get(leastNotional);
  if (settled?.renewed !== renewed || settled.since > since) {
    const { refusals } = timeline.budget;
    // Up to the first event of these seconds, which has ended every sweep from before them.
    const position = Math.min(cursor.position, timeline.past.positionAt(renewed - 1) + 1);
    settled = { renewed, since, sweeps: timeline.findings.sweeps(position, { count: MOST, leastNotional, since }) };
    if (timeline.budget.refusals === refusals) cache.set(leastNotional, settled);
  }
  if (settled.part?.since !== since) {
    const sweeps = settled.sweeps.filter(({ time }) => time >= since && time < until);
    settled.part = { since, sweeps, largest: largestOf(sweeps) };
  }
  return [recent, settled.part];
}

/** Those since a time, newest first. */
export function largeSweeps(
  cursor: Cursor,
  leastNotional: number,
  since: number,
): { sweeps: Sweep[]; largest: Sweep | undefined } {
  const [recent, earlier] = search(cursor, leastNotional, since);
  return { sweeps: recent.concat(earlier?.sweeps ?? []), largest: largestOf(recent.concat(earlier?.largest ?? [])) };
}
