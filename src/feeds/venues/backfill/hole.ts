import type { EventChunk, EventLog } from "../../../core/event-log.ts";
import type { MarketEvent } from "../../../core/events.ts";
import type { Hole } from "../../live-feed.ts";

// A live run has a clock event each second, so a log with none among this many events was imported.
const MOST_WITHOUT_CLOCK = 5000;

/** What a log lacks up to now; null if it is empty. If its run ended while it awaited a backfill, that is lacking too. */
export function holeAfter(log: EventLog): Hole | null {
  let latest: number | null = null;
  let awaitedFrom: number | null = null;
  let sinceClock = 0;
  let chunk: EventChunk | null = null;
  for (let index = log.length - 1; index >= log.first && sinceClock < MOST_WITHOUT_CLOCK; index--, sinceClock++) {
    if (chunk === null || index < chunk.first) chunk = log.chunkAt(index);
    const event: MarketEvent = chunk.events[index - chunk.first];
    if (event.kind === "clock" && event.awaitsBackfill) {
      [latest, awaitedFrom, sinceClock] = [null, event.time, 0];
      continue;
    }
    latest = Math.max(latest ?? event.time, event.time);
    if (event.kind === "clock") break;
  }
  if (latest !== null) return { from: latest, isAtStart: false };
  // A log that has been trimmed had bars before its first event.
  return awaitedFrom === null ? null : { from: awaitedFrom, isAtStart: log.first === 0 };
}
