// A tape beside the same book and trades as gzipped frames, and how fast it is written and decoded.
import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import type { Levels, MarketEvent } from "../../src/core/events.ts";
import { HOUR } from "../../src/core/timeframe.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { TapeSource } from "../../src/feeds/files/tape-source.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import type { Source } from "../../src/feeds/source.ts";
import { TapeReader } from "../../src/tape/tape-reader.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { scratchFile } from "../../test/support/scratch.ts";
import { sharedData } from "../../test/support/shared-data.ts";
import { bestOf, figure, peakMegabytes, percentile } from "../measure.ts";

const SAVE_INTERVAL = 500;

// Each with the frames that hold its book and trades: tickers and the like are not on a tape, so they do not count.
const CAPTURES = [
  { name: "Binance spot", file: "binance-spot-btcusdt-2024-08-08", frames: /depthUpdate|"e":"trade"|lastUpdateId/ },
  { name: "Binance USD-M", file: "binance-usdm-btcusdt-2024-08-08", frames: /depthUpdate|"e":"trade"|lastUpdateId/ },
  { name: "Bybit", file: "bybit-linear-4perps-2026-08-09", frames: /"topic":"(orderbook|publicTrade)/ },
  { name: "Coinbase", file: "coinbase-advanced-btc-eth-2026-08-09", frames: /"channel":"(l2_data|market_trades)/ },
  { name: "OKX with swaps", file: "okx-spot-swap-future-2022-05-13", frames: /^\{"arg":\{"channel":"(books|trades)/ },
];

async function eventsOf(source: Source): Promise<MarketEvent[]> {
  const batches: (readonly MarketEvent[])[] = [];
  for await (const batch of source.batches()) batches.push(batch);
  return batches.flat();
}

/** Saves as often as a live recorder would have. */
function record(events: readonly MarketEvent[]): string {
  const tape = TapeWriter.open(scratchFile("live.tape"));
  let savedAt = 0;
  for (const event of events) {
    tape.append(event);
    if (event.time - savedAt < SAVE_INTERVAL) continue;
    tape.save();
    savedAt = event.time;
  }
  tape.close();
  return tape.path;
}

function importAll(events: readonly MarketEvent[]): string {
  const tape = TapeWriter.open(scratchFile("bulk.tape"), { bulk: true });
  for (const event of events) tape.append(event);
  tape.close();
  return tape.path;
}

async function compareSize(name: string, events: readonly MarketEvent[], frames: readonly string[]): Promise<void> {
  const path = record(events);
  assert.deepEqual(await eventsOf(new TapeSource(path)), events);
  const gzipped = gzipSync(frames.join("\n"), { level: 9 }).length;
  figure(`${name}: live tape ÷ gzipped frames (${Math.round(gzipped / 1000)} KB)`, statSync(path).size / gzipped, "×", {
    under: 1,
  });
}

async function measureSpeed(name: string, events: readonly MarketEvent[]): Promise<void> {
  const { ms: writeMs, result: path } = await bestOf(3, () => importAll(events));
  const chunkTimes: number[] = [];
  const { ms: readMs } = await bestOf(10, () => {
    const reader = TapeReader.open(path);
    const log = reader.log(events[0].instrument);
    for (let index = 0; index < log.length; ) {
      const start = performance.now();
      index += log.chunkAt(index).events.length;
      chunkTimes.push(performance.now() - start);
    }
    reader.close();
  });
  figure(`${name}: written`, (1000 * events.length) / writeMs, "events/s");
  figure(`${name}: read and decoded`, (1000 * events.length) / readMs, "events/s");
  figure(`${name}: one chunk read and decoded, median`, percentile(chunkTimes, 0.5), "ms", { under: 2 });
}

/** As tersely as any venue would send it. */
function frameOf(event: MarketEvent): string {
  const pairs = (levels: Levels): string[][] =>
    Array.from({ length: levels.length / 2 }, (_, i) => [`${levels[2 * i]}`, `${levels[2 * i + 1]}`]);
  if (event.kind === "book") return JSON.stringify({ E: event.time, b: pairs(event.bids), a: pairs(event.asks) });
  assert(event.kind === "trade");
  return JSON.stringify({ T: event.time, t: event.id, p: `${event.price}`, q: `${event.size}`, S: event.side });
}

const generated = [...simulatedEvents({ seed: 1, start: Date.UTC(2024, 0, 1), duration: HOUR })];
await compareSize("A simulated hour", generated, generated.map(frameOf));
await measureSpeed("A simulated hour", generated);

for (const { name, file, frames } of CAPTURES) {
  const path = sharedData(`ws/${file}.ndjson.gz`);
  if (!existsSync(path)) continue;
  const lines = gunzipSync(readFileSync(path)).toString().trimEnd().split("\n");
  const payloads = lines.map((line): string => JSON.parse(line).data).filter((data) => frames.test(data));
  const events = await eventsOf(await openSource([path], {}));
  await compareSize(name, events, payloads);
  if (name === "Binance USD-M") await measureSpeed(name, events);
}
figure("Peak memory, with every event and frame held", peakMegabytes(), "MB");
