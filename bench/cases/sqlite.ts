// A collector's SQLite file, and the tape of it, through the whole engine: book, OBI, bars, three strategies and their
// paper accounts. The peer only reads the same rows and keeps a book.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { OrderBook } from "tardis-dev";
import { HOUR } from "../../src/core/timeframe.ts";
import { Pipeline } from "../../src/engine/pipeline.ts";
import { parseStrategy } from "../../src/engine/strategies/catalogue.ts";
import { Trader } from "../../src/engine/trader.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { openReadOnly } from "../../src/io/open-database.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { scratchFile } from "../../test/support/scratch.ts";
import { sharedData } from "../../test/support/shared-data.ts";
import { cpuTime, figure, peakMegabytes } from "../measure.ts";
import { collectorDatabase } from "../support/generated-files.ts";

const STRATEGIES = ["orderflow", "bbrs", "meta-trend"];
const ROUNDS = 2;
// The others' garbage collections throw compiled code away, so the first runs of a turn are spent compiling it again.
const RUNS_A_TURN = 5;

interface Outcome {
  readonly events: number;
  /** Each side's prices and sizes, the best first. */
  book(): number[][];
}

type WrittenLevel = [string, string] | { p: number; s: number };

function peer(path: string, areSnapshots: boolean): Outcome {
  const levelsOf = (text: string): { price: number; amount: number }[] =>
    JSON.parse(text[2] === "'" ? text.replaceAll("'", '"') : text).map((level: WrittenLevel) =>
      Array.isArray(level)
        ? { price: Number(level[0]), amount: Number(level[1]) }
        : { price: level.p, amount: level.s },
    );
  const db = openReadOnly(path);
  const book = new OrderBook();
  let events = 0;
  for (const row of db.prepare<[], Record<string, string>>("SELECT * FROM book ORDER BY id").iterate()) {
    const timestamp = new Date(Number(row.timestamp));
    const isSnapshot = areSnapshots || events === 0;
    const [bids, asks] = [levelsOf(row.bids), levelsOf(row.asks)];
    book.update({
      type: "book_change",
      symbol: row.instrument,
      exchange: "binance",
      isSnapshot,
      bids,
      asks,
      timestamp,
      localTimestamp: timestamp,
    });
    events++;
  }
  for (const _ of db.prepare("SELECT * FROM trades ORDER BY id").iterate()) events++;
  db.close();
  return {
    events,
    book: () => [book.bids(), book.asks()].map((side) => [...side].flatMap(({ price, amount }) => [price, amount])),
  };
}

async function ours(path: string): Promise<Outcome> {
  const trader = new Trader({ strategies: STRATEGIES.map(parseStrategy) }, {});
  const pipeline = new Pipeline({ name: "bench" }).observe(trader);
  const { market } = pipeline;
  for await (const batch of (await openSource([path])).batches()) for (const event of batch) pipeline.apply(event);
  const { bids, asks } = market.book.levels;
  return {
    events: market.counts.bookUpdates + market.counts.trades,
    book: () =>
      [bids, asks].map((side) =>
        Array.from({ length: side.length }, (_, rank) => [side.priceAt(rank), side.sizeAt(rank)]).flat(),
      ),
  };
}

/** Each one's least CPU time, in ms. They take turns, so that other work on the machine weighs on all alike. */
async function race(contenders: readonly (() => Outcome | Promise<Outcome>)[]): Promise<number[]> {
  const least = contenders.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, work] of contenders.entries()) {
      for (let run = 0; run < RUNS_A_TURN; run++) {
        const start = cpuTime();
        await work();
        least[index] = Math.min(least[index], cpuTime() - start);
      }
    }
  }
  return least;
}

async function tapeOf(path: string): Promise<string> {
  const tape = TapeWriter.open(scratchFile("imported.tape"), { bulk: true });
  for await (const batch of (await openSource([path])).batches()) for (const event of batch) tape.append(event);
  tape.close();
  return tape.path;
}

const real = [
  { name: "BTC-USDT deltas, Python lists", file: "BTC-USDT-24-08-08.db", areSnapshots: false },
  { name: "ETH-USDT deltas, JSON objects", file: "ETH-USDT-24-08-08.db", areSnapshots: false },
  { name: "BTC-USD snapshots, JSON lists", file: "BTC-USD-2015-05-01.db", areSnapshots: true },
].map((input) => ({ ...input, path: sharedData(`sqlite/${input.file}`) }));
const inputs = [
  ...real.filter(({ path }) => existsSync(path)),
  { name: "Four simulated hours", path: collectorDatabase(4 * HOUR), areSnapshots: false },
];

for (const { path } of inputs) await ours(path);
figure("Peak memory, each file read once and before the peer has run", peakMegabytes(), "MB");

for (const { name, path, areSnapshots } of inputs) {
  const tapePath = await tapeOf(path);
  const { events, book } = peer(path, areSnapshots);
  for (const outcome of [await ours(path), await ours(tapePath)]) {
    assert.equal(outcome.events, events);
    assert.deepEqual(outcome.book(), book());
  }
  const [theirs, sqlite, tape] = await race([() => peer(path, areSnapshots), () => ours(path), () => ours(tapePath)]);
  figure(`${name}: the peer`, (1000 * events) / theirs, "events/s");
  figure(`${name}: SQLite`, (1000 * events) / sqlite, "events/s");
  figure(`${name}: tape`, (1000 * events) / tape, "events/s");
  figure(`${name}: SQLite ÷ the peer`, theirs / sqlite, "×", { atLeast: 3 });
  figure(`${name}: tape ÷ the peer`, theirs / tape, "×", { atLeast: 6 });
}
