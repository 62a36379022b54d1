// "A real day": minutes of Binance's BTCUSDT spot market, looped with their times and ids moved on.
import { existsSync } from "node:fs";
import type { MarketEvent } from "../../src/core/events.ts";
import { DAY, SECOND } from "../../src/core/timeframe.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { T0 } from "../../test/support/events.ts";

const CAPTURE = new URL("../../../shared/data/ws/binance-spot-btcusdt-2024-08-08.ndjson.gz", import.meta.url).pathname;

export const HAS_REAL_DAY = existsSync(CAPTURE);
export const REAL_DAY = HAS_REAL_DAY ? "a real day" : "a simulated day at the real rates";
export const REAL_MARKET = "binance:BTCUSDT";

/** One lap, from its snapshot on. Without the capture, the simulator makes one at the same rates. */
export async function realLap(): Promise<MarketEvent[]> {
  const events: MarketEvent[] = [];
  if (HAS_REAL_DAY) for await (const batch of (await openSource([CAPTURE])).batches()) events.push(...batch);
  else
    for (const event of simulatedEvents({ seed: 1, start: T0, duration: 300 * SECOND, bookRate: 10, tradeRate: 30 }))
      events.push(event);
  const start = events.findIndex((event) => event.kind === "book" && event.mode === "snapshot");
  return events.slice(start).filter(({ kind }) => kind === "book" || kind === "trade");
}

export function* looped(lap: readonly MarketEvent[], { start = T0, duration = DAY } = {}): Generator<MarketEvent> {
  const from = lap[0].time;
  const length = lap[lap.length - 1].time - from + 100;
  let id = 3_700_000_000;
  for (let shift = start - from; ; shift += length) {
    for (const { arrival, ...event } of lap) {
      const time = Math.max(start, event.time + shift);
      if (time >= start + duration) return;
      const moved = { ...event, instrument: REAL_MARKET, time };
      yield moved.kind === "trade" ? { ...moved, id: String(id++) } : moved;
    }
  }
}
