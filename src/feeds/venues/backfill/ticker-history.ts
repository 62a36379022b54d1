import { HOUR } from "../../../core/timeframe.ts";
import { readReply } from "../transport/rest-client.ts";
import type { HistoryProtocol, Listing, PastValues, RestRequest } from "../venue.ts";

const LONGEST_FUNDING_INTERVAL = 8 * HOUR;

/** A past rate's interval is the time since the one before it. Settlements may be a moment late. */
function withInterval(values: PastValues, index: number, all: readonly PastValues[]): PastValues {
  if (values.fundingRate === undefined || values.fundingInterval !== undefined) return values;
  const neighbour = all[index - 1] ?? all[index + 1] ?? values;
  const interval = Math.round(Math.abs(values.time - neighbour.time) / HOUR) * HOUR;
  return interval > 0 && interval <= LONGEST_FUNDING_INTERVAL ? { ...values, fundingInterval: interval } : values;
}

/** A perpetual's funding or open interest in [from, to), oldest first. `ask` makes a request and gives its JSON. */
export async function fetchTickerHistory(
  protocol: HistoryProtocol,
  listing: Listing,
  from: number,
  to: number,
  ask: (request: RestRequest) => Promise<unknown>,
): Promise<PastValues[]> {
  const byTime = new Map<number, PastValues>();
  for (let [start, end] = [from, to]; start < end; ) {
    const reply = await ask(protocol.request(listing, start, end));
    const rows = readReply(() => protocol.read(reply, listing));
    const page = rows.filter(({ time }) => time >= start && time < end).sort((a, b) => a.time - b.time);
    for (const values of page) byTime.set(values.time, values);
    const hasOlder = rows.some(({ time }) => time < start);
    if (page.length === 0 || rows.length < protocol.pageSize || (protocol.pageHolds === "newest" && hasOlder)) break;
    if (protocol.pageHolds === "newest") end = page[0].time;
    else start = page[page.length - 1].time + 1;
  }
  return [...byTime.values()].sort((a, b) => a.time - b.time).map(withInterval);
}
