import type { EventLog } from "../core/event-log.ts";
import type { MarketEvent, StatusEvent } from "../core/events.ts";

export function lastEventOf(log: EventLog): MarketEvent | undefined {
  return log.length > log.first ? log.chunkAt(log.length - 1).events.at(-1) : undefined;
}

/** The event that must follow a log before anything new does; null if it is empty, or ends in an outage already. */
export function markOutage(log: EventLog): StatusEvent | null {
  const last = lastEventOf(log);
  if (last === undefined || (last.kind === "status" && last.status === "lost")) return null;
  const { instrument, time } = last;
  return { kind: "status", instrument, time, status: "lost", detail: "the recorder was not running" };
}
