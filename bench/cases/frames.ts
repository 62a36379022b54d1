// Socket frames to book and OBI. Every side starts from the frames' bytes and sums the best 50 levels after each.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import ccxt from "ccxt";
import { OrderBook } from "tardis-dev";
import { Pipeline } from "../../src/engine/pipeline.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { binanceUsdm } from "../../src/feeds/venues/adapters/binance.ts";
import { MarketSync } from "../../src/feeds/venues/sync/market-sync.ts";
import { StreamSync } from "../../src/feeds/venues/sync/stream-sync.ts";
import { captureLines } from "../../test/support/mock-exchange.ts";
import { sharedData } from "../../test/support/shared-data.ts";
import { bestOf, figure, peakMegabytes } from "../measure.ts";

const CAPTURE = sharedData("ws/binance-usdm-btcusdt-2024-08-08.ndjson.gz");
const SYMBOL = "BTCUSDT";
const OBI_DEPTH = 50;

interface Input {
  readonly name: string;
  readonly snapshot: string;
  readonly frames: Buffer[];
}

interface Outcome {
  readonly obiSum: number;
  book(): (readonly number[])[][];
}

function realInput(): Input {
  const lines = captureLines(CAPTURE)
    .filter((line) => !/bookTicker|@trade/.test(line))
    .map((line) => JSON.parse(line));
  const snapshot = lines.find(({ kind }) => kind === "rest").data;
  const { lastUpdateId } = JSON.parse(snapshot);
  const frames = lines.filter(({ kind, data }) => kind === "ws" && JSON.parse(data).data.u >= lastUpdateId);
  return { name: "real", snapshot, frames: frames.map(({ data }) => Buffer.from(data)) };
}

function generatedInput(): Input {
  const texts = (levels: Float64Array): string[][] =>
    Array.from({ length: levels.length / 2 }, (_, at) => [levels[2 * at].toFixed(2), levels[2 * at + 1].toFixed(5)]);
  const events = simulatedEvents({ seed: 1, start: Date.UTC(2024, 0, 1), duration: 3_600_000 });
  const [first, ...deltas] = [...events].filter((event) => event.kind === "book");
  const frames = deltas.map(({ time, bids, asks }, index) => {
    const ids = { U: index + 2, u: index + 2, pu: index + 1 };
    const data = { e: "depthUpdate", E: time, T: time, s: SYMBOL, ...ids, b: texts(bids), a: texts(asks) };
    return Buffer.from(JSON.stringify({ stream: "btcusdt@depth@100ms", data }));
  });
  const snapshot = JSON.stringify({ lastUpdateId: 1, bids: texts(first.bids), asks: texts(first.asks) });
  return { name: "generated", snapshot, frames };
}

/** The whole live path: adapter, sequence and crossing checks, and the engine's market. */
function tapedeck({ snapshot, frames }: Input): Outcome {
  const ignore = (): void => {};
  const pipeline = new Pipeline({ name: SYMBOL }, { obiDepth: OBI_DEPTH });
  const { market } = pipeline;
  const sync = new MarketSync(
    binanceUsdm,
    { symbol: SYMBOL },
    {
      event: (event) => pipeline.apply(event),
      arrival: () => null,
      ...{ alive: ignore, needSnapshot: ignore, skip: assert.fail, warning: assert.fail, overflow: assert.fail },
    },
  );
  const stream = new StreamSync(binanceUsdm, {
    ...{ market: () => sync, markets: () => [sync] },
    ...{ time: ignore, skip: assert.fail, venueError: assert.fail, broken: assert.fail },
  });
  sync.onRestSnapshot(binanceUsdm.book.restBook.read(JSON.parse(snapshot)));
  let obiSum = 0;
  for (const frame of frames) {
    stream.onFrame(frame, null);
    obiSum += market.obi;
  }
  return { obiSum, book: () => [market.book.levels.bids.top(), market.book.levels.asks.top()] };
}

function tardis({ snapshot, frames }: Input): Outcome {
  const book = new OrderBook();
  const levels = (rows: string[][]) => rows.map((row) => ({ price: Number(row[0]), amount: Number(row[1]) }));
  const update = (isSnapshot: boolean, bids: string[][], asks: string[][]): void =>
    book.update({ type: "book_change", isSnapshot, bids: levels(bids), asks: levels(asks) });
  const volume = (side: Iterable<{ amount: number }>): number => {
    let [sum, count] = [0, 0];
    for (const { amount } of side) {
      sum += amount;
      if (++count === OBI_DEPTH) break;
    }
    return sum;
  };
  const { bids, asks } = JSON.parse(snapshot);
  update(true, bids, asks);
  let obiSum = 0;
  for (const frame of frames) {
    const { b, a } = JSON.parse(frame.toString()).data;
    update(false, b, a);
    const [bid, ask] = [volume(book.bids()), volume(book.asks())];
    obiSum += (bid - ask) / (bid + ask);
  }
  return { obiSum, book: () => [book.bids(), book.asks()].map((side) => [...side].map(Object.values)) };
}

// Only for its book class: it is never asked to connect.
const ccxtExchange = new ccxt.Exchange();

function ccxtBook({ snapshot, frames }: Input): Outcome {
  const book = ccxtExchange.orderBook();
  const update = (bids: string[][], asks: string[][]): void => {
    for (const row of bids) book.bids.store(Number(row[0]), Number(row[1]));
    for (const row of asks) book.asks.store(Number(row[0]), Number(row[1]));
  };
  const volume = (side: number[][]): number => {
    let sum = 0;
    for (let rank = 0; rank < Math.min(OBI_DEPTH, side.length); rank++) sum += side[rank][1];
    return sum;
  };
  const { bids, asks } = JSON.parse(snapshot);
  update(bids, asks);
  let obiSum = 0;
  for (const frame of frames) {
    const { b, a } = JSON.parse(frame.toString()).data;
    update(b, a);
    const [bid, ask] = [volume(book.bids), volume(book.asks)];
    obiSum += (bid - ask) / (bid + ask);
  }
  return { obiSum, book: () => [book.bids, book.asks].map((side) => Array.from(side)) };
}

const input = existsSync(CAPTURE) && !process.env.GENERATED ? realInput() : generatedInput();
const ours = await bestOf(7, () => tapedeck(input));
const peers = { "tardis-dev": await bestOf(5, () => tardis(input)), ccxt: await bestOf(2, () => ccxtBook(input)) };

figure(`tapedeck, ${input.frames.length.toLocaleString("en-US")} ${input.name} depth frames`, ours.ms, "ms");
for (const [name, { ms, result }] of Object.entries(peers)) {
  assert.deepEqual(result.book(), ours.result.book(), `${name} reaches another book`);
  assert.equal(result.obiSum, ours.result.obiSum, `${name} gives other OBIs`);
  figure(`${name} with JSON.parse, to the same book and OBIs`, ms, "ms");
}
const fastest = Math.min(...Object.values(peers).map(({ ms }) => ms));
figure("Frames to book and OBI, beside the faster peer", fastest / ours.ms, "×", { atLeast: 2 });
figure("Peak memory, peers and input included", peakMegabytes(), "MB");
