// A live run records its merged market like any other, so screens, restarts and replays need not know how it was made.
import type { MarketEvent } from "../../core/events.ts";
import { dataAge, type FeedHealth } from "../../core/instrument.ts";
import { sum } from "../../core/sum.ts";
import { barStart, DAY, HOUR, MINUTE, WEEK } from "../../core/timeframe.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import type { MemberLog } from "../../engine/merge/log-merger.ts";
import type { Timeline } from "../../history/timeline.ts";

// Further back, the members' bars stand in for their events.
const EVENTS_MERGED_BACK = HOUR;
const BARS_MERGED_BACK = WEEK;

/** What a member had come to at a time, as a feed would have brought it: its bars as backfill, and its book. */
function joinAt(timeline: Timeline, time: number, barsFrom: number): MemberLog["from"] {
  if (time < timeline.startTime && timeline.past.first === 0) return undefined;
  const { name: instrument } = timeline.instrument;
  const position = timeline.positionAt(time);
  const market = timeline.marketAt(position);
  const events: MarketEvent[] = [{ kind: "clock", instrument, time, awaitsBackfill: true }];
  for (const row of [...timeline.bars.rowsSince(barsFrom, market, true), ...market.openSecondBars()]) {
    const bar = row.toInterval(true);
    if (!hasCandle(bar) || bar.start < barsFrom) continue;
    const { start, end, open, high, low, close, volume, buyVolume } = bar;
    const candle = { start, open, high, low, close, volume, buyVolume };
    events.push({ kind: "candle", instrument, time: end, timeframe: row.resolution, ...candle, backfill: true });
  }
  const book = market.book.keyframe(instrument, time);
  if (book) events.push(book);
  events.push({ kind: "clock", instrument, time, awaitsBackfill: market.awaitsBackfill });
  return { position, events };
}

/** Where the members' logs are merged from. `mergedUntil` is the end of what an earlier run merged. */
export function memberLogs(members: readonly Timeline[], mergedUntil: number): MemberLog[] {
  const now = Math.max(...members.map(({ endTime }) => endTime));
  // Not from the day before, whose tape has been closed.
  const earliest = Math.max(barStart(now - EVENTS_MERGED_BACK, MINUTE), barStart(now, DAY)) - 1;
  const time = Math.max(mergedUntil, earliest);
  return members.map((timeline) => ({
    instrument: timeline.instrument,
    log: timeline.past.log,
    from: joinAt(timeline, time, Math.max(mergedUntil + 1, now - BARS_MERGED_BACK)),
  }));
}

const NO_MEMBERS: FeedHealth = {
  state: "failed",
  detail: "its members have been removed",
  messagesPerSecond: 0,
  lag: null,
  age: null,
};

/** That of the live member with the freshest data, with all members' messages. */
export function bestHealth(healths: readonly FeedHealth[]): FeedHealth {
  const staleness = (health: FeedHealth): number =>
    health.state === "live" ? (dataAge(health) ?? HOUR) : Number.MAX_VALUE;
  const [best = NO_MEMBERS] = healths.toSorted((a, b) => staleness(a) - staleness(b));
  return { ...best, messagesPerSecond: sum(healths.map(({ messagesPerSecond }) => messagesPerSecond)) };
}
