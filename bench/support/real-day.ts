// "A real day": minutes of Binance's BTCUSDT spot market, looped with their times and ids moved on.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { MarketEvent } from "../../src/core/events.ts";
import { DAY, SECOND } from "../../src/core/timeframe.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { DiskSpill } from "../../src/history/spill.ts";
import { Timeline } from "../../src/history/timeline.ts";
import { DailyTapes } from "../../src/tape/daily-tapes.ts";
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
    for (const event of lap) {
      const time = Math.max(start, event.time + shift);
      if (time >= start + duration) return;
      // Spelt out, since spreading millions of events takes longer than recording them.
      if (event.kind === "trade") {
        const { kind, price, size, side } = event;
        yield { kind, instrument: REAL_MARKET, time, id: String(id++), price, size, side };
      } else if (event.kind === "book") {
        const { kind, mode, bids, asks } = event;
        yield { kind, instrument: REAL_MARKET, time, mode, bids, asks };
      }
    }
  }
}

/** As a recorder writes it, index and all. */
export function record(into: string, ...stretches: Iterable<MarketEvent>[]): string[] {
  const instrument = { name: REAL_MARKET, tickSize: 0.01 };
  const tapes = new DailyTapes(into, { onDayEnd: () => timeline.keepIndex() }, 99);
  tapes.declare(instrument);
  const options = { market: {}, trader: { strategies: [] }, spill: new DiskSpill(), writesTape: "seldom" } as const;
  const timeline = new Timeline(instrument, tapes.log(REAL_MARKET), options);
  let count = 0;
  for (const events of stretches) {
    for (const event of events) {
      tapes.append(event.instrument === REAL_MARKET ? event : { ...event, instrument: REAL_MARKET });
      if (++count % 200 === 0) timeline.read();
    }
  }
  timeline.read();
  timeline.close();
  tapes.close();
  return readdirSync(into).flatMap((name) => (name.endsWith(".tape") ? join(into, name) : []));
}
