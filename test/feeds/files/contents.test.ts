import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { openSource } from "../../../src/feeds/files/open-source.ts";
import { T0 } from "../../support/events.ts";
import { DIALECTS } from "../../support/mock-dialects.ts";
import { scratchFile } from "../../support/scratch.ts";
import { databaseOf, fileOf } from "../../support/sources.ts";

const BOOK = { book: true, trades: false, candles: null };
const TRADES = { book: false, trades: true, candles: null };
const BOTH = { book: true, trades: true, candles: null };
const candlesOf = (timeframe) => ({ book: false, trades: false, candles: timeframe });

/** Each instrument's contents as they stand at its first event. */
async function statedIn(paths, options = {}) {
  const source = await openSource([paths].flat(), options);
  const stated = {};
  for await (const batch of source.batches())
    for (const { instrument } of batch) stated[instrument] ??= source.instruments.get(instrument).contents;
  return stated;
}

const candleFile = (starts) => fileOf(["time,open,high,low,close", ...starts.map((start) => `${start},1,1,1,1`)]);
const tradeFile = (time) => fileOf(["time,price,size", `${time},100,1`, `${time + MINUTE},100,1`]);

test("a table states its kind, and the length of its candles in whatever order they are", async () => {
  assert.deepEqual(await statedIn(tradeFile(T0)), { TEST: TRADES });
  assert.deepEqual(await statedIn(fileOf([`[{"time":${T0},"bids":[[1,1]],"asks":[[2,1]]}]`])), { TEST: BOOK });
  const shuffled = Array.from({ length: 12_007 }, (_, i) => T0 + ((i * 7919) % 12_007) * 5 * MINUTE);
  assert.deepEqual(await statedIn(candleFile(shuffled)), { TEST: candlesOf(5 * MINUTE) });
});

test("a database states what it holds of each instrument, and an empty table is nothing", async () => {
  const book = ["A", "B"].map((name) => [T0, "[[1,1]]", "[[2,1]]", name]);
  const trades = ["B", "C"].map((name) => [T0 + HOUR, 1, 1, "buy", null, name]);
  assert.deepEqual(await statedIn(databaseOf({ book, trades })), { A: BOOK, B: BOTH, C: TRADES });
  assert.deepEqual(await statedIn(databaseOf({ book })), { A: BOOK, B: BOOK });
});

test("a later file counts from the first event on, whatever the range", async () => {
  const paths = [tradeFile(T0), databaseOf({ book: [[T0 + HOUR, "[[1,1]]", "[[2,1]]"]] })];
  assert.deepEqual(await statedIn(paths), { TEST: BOTH });
  assert.deepEqual(await statedIn(paths, { to: { kind: "instant", time: T0 + 1 } }), { TEST: BOTH });
  const later = candleFile([T0 + HOUR, T0 + 2 * HOUR]);
  assert.deepEqual(await statedIn([candleFile([T0, T0 + MINUTE]), later]), { TEST: candlesOf(HOUR) });
});

test("a capture states a book that comes long after the first trades, and none that never comes", async () => {
  const trade = (symbol, id) => DIALECTS.okx.trade({ symbol, time: T0 + id, id, price: 1, size: 1, side: "buy" });
  const trades = (symbol) => Array.from({ length: 2000 }, (_, id) => trade(symbol, id));
  const book = DIALECTS.okx.book({ symbol: "A", time: T0, isSnapshot: true, bids: [[1, 1]], asks: [[2, 1]], id: 1 });
  const captureOf = (lines) =>
    fileOf(
      lines.map((line) => JSON.stringify(line)),
      scratchFile("capture.ndjson"),
    );
  const frames = [...trades("A"), book, ...trades("A"), ...trades("B")];
  assert.deepEqual(await statedIn(captureOf(frames)), { "okx:A": BOTH, "okx:B": TRADES });

  const ownLine = { t: T0, kind: "ws", data: JSON.stringify(trade("A", 1)), venue: "okx" };
  assert.deepEqual(await statedIn(captureOf([ownLine])), { "okx:A": BOTH });
});
