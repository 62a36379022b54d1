import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { looksLikeCapture } from "../../../../src/feeds/venues/capture-line.ts";
import { readCaptureFile, readCaptureLines } from "../../../support/captures.ts";
import { T0 } from "../../../support/events.ts";
import { DIALECTS } from "../../../support/mock-dialects.ts";
import { needsSharedData, sharedData } from "../../../support/shared-data.ts";

const tradeOf = (venue, symbol) => DIALECTS[venue].trade({ symbol, time: T0, id: 1, price: 100, size: 1, side: "buy" });
const namesIn = async (lines, options) => [...(await readCaptureLines(lines, options)).instruments.keys()];

test("raw captures and bare frames are told from other JSON", () => {
  assert.ok(looksLikeCapture('{"t": null, "kind": "rest", "url": "'));
  for (const venue of ["okx", "binance", "bybit", "kraken", "hyperliquid"])
    assert.ok(looksLikeCapture(JSON.stringify(tradeOf(venue, "A"))), venue);
  for (const head of ['{"time":1,"open":2,"kind":"candle"}', '{"coin":"BTC","open":1}', "[[1,2,3]]", "time,kind"])
    assert.ok(!looksLikeCapture(head), head);
});

test("without an instrument all are read, and one is chosen in any usual spelling", async () => {
  const lines = [tradeOf("okx", "BTC-USDT"), "", tradeOf("okx", "ETH-USDT")];
  assert.deepEqual(await namesIn(lines), ["okx:BTC-USDT", "okx:ETH-USDT"]);
  for (const instrument of ["ETH-USDT", "eth/usdt", "okx:ETH-USDT"])
    assert.deepEqual(await namesIn(lines, { instrument }), ["okx:ETH-USDT"]);
  await assert.rejects(
    namesIn(lines, { instrument: "SOL-USDT" }),
    /no trade of SOL-USDT. Its frames are of okx:BTC-USDT, okx:ETH-USDT/,
  );
});

test("where several venues fit, or the one named does not, it says so", async () => {
  const lines = [tradeOf("bybit", "BTCUSDT")];
  await assert.rejects(namesIn(lines), /--venue with one of: bybit or bybit-linear/);
  await assert.rejects(namesIn(lines, { venue: "okx" }), /Its frames look like those of bybit or bybit-linear/);
  await assert.rejects(namesIn(lines, { venue: "bibit" }), /Did you mean "bybit"/);
});

test("a capture of several venues is read line by line as each one's", async () => {
  const lines = ["binance", "binance-us"].map((venue) => ({
    t: T0,
    kind: "ws",
    data: JSON.stringify(tradeOf(venue, "A")),
    venue,
  }));
  assert.deepEqual(await namesIn(lines), ["binance:A", "binance-us:A"]);
  assert.deepEqual(await namesIn(lines, { venue: "binance-us" }), ["binance-us:A"]);
});

test("a contract size is never inferred", async () => {
  const lines = [tradeOf("okx", "BTC-USDT-SWAP"), tradeOf("okx", "BTC-USDT")];
  await assert.rejects(namesIn(lines, { instrument: "BTC-USDT-SWAP" }), /lacks the instrument list/);
  await assert.rejects(namesIn(lines.slice(0, 1)), /lacks the instrument list/);
  const { instruments, skipped } = await readCaptureLines(lines);
  assert.deepEqual([[...instruments.keys()], skipped.total], [["okx:BTC-USDT"], 1]);
});

test("a torn line is counted, with its number", async () => {
  const { skipped } = await readCaptureLines([tradeOf("okx", "A"), "", '{"t":1,"kind":"ws","data":"{\\"ar']);
  assert.deepEqual(skipped.entries, [{ cause: "unreadable frame", count: 1, first: "capture line 3" }]);
});

test("an untimed snapshot takes the next timed event's time", async () => {
  const frame = (type, more) => ({ channel: "book", type, data: [{ symbol: "A/B", bids: [], asks: [], ...more }] });
  const { events } = await readCaptureLines([
    frame("snapshot"),
    frame("update", { timestamp: "2024-01-01T00:00:00.000900Z" }),
  ]);
  assert.deepEqual(
    events.map(({ mode, time }) => [mode, time]),
    [
      ["snapshot", T0],
      ["delta", T0],
    ],
  );
});

test("a book past the limit on levels is refused", async () => {
  const bids = Array.from({ length: 200_001 }, (_, rank) => [rank + 1, 1]);
  const frame = DIALECTS.okx.book({ symbol: "A", time: T0, isSnapshot: true, bids, asks: [], id: 1 });
  await assert.rejects(readCaptureLines([frame]), /more than 200,000 levels a side/);
});

test("the real captures tell their venue, and read with no gap and nothing skipped", needsSharedData, async () => {
  const files = readdirSync(sharedData("ws")).filter((file) => file.endsWith(".gz") && !file.includes("2024-08-08"));
  const venues = new Set();
  for (const file of files) {
    const { markets, skipped } = await readCaptureFile(sharedData(`ws/${file}`));
    assert.equal(skipped.total, 0, file);
    for (const [name, { book, counts }] of markets) {
      assert.deepEqual([book.status, counts.gaps], ["ok", 0], name);
      venues.add(name.split(":")[0]);
    }
  }
  assert.equal(venues.size, 9);
});

test("real captures give the counts that their source lists", needsSharedData, async () => {
  const totals = async (path, options) => {
    const { events } = await readCaptureFile(sharedData(path), options);
    return ["book", "trade"].map((wanted) => events.filter(({ kind }) => kind === wanted).length);
  };
  assert.deepEqual(await totals("ws/okx-spot-swap-future-2022-05-13.ndjson.gz"), [290, 74]);
  assert.deepEqual(await totals("ws/bybit-linear-4perps-2026-08-09.ndjson.gz"), [4 + 1594, 327]);
  assert.deepEqual(await totals("ws/coinbase-advanced-btc-eth-2026-08-09.ndjson.gz"), [2 + 773, 79]);
  assert.deepEqual(await totals("ws/kraken-v2-book-btcusd-2023-07-30.ndjson.gz"), [510, 0]);
  assert.deepEqual(await totals("ws/hyperliquid-btc-2025-01-26.ndjson.gz"), [46, 64 - 30]);
  assert.deepEqual(await totals("l2/bybit-xrpusdt-ob500-2024-12-01.jsonl", { venue: "bybit-linear" }), [50, 0]);
});

test("a line whose kind is damaged or missing is not lost", async () => {
  const frame = (time) =>
    JSON.stringify(DIALECTS.okx.trade({ symbol: "A", time, id: time, price: 1, size: 1, side: "buy" }));
  const lines = ["ws", "WS.", undefined].map((kind, i) => ({ t: T0, kind, data: frame(T0 + i) }));
  assert.deepEqual(
    (await readCaptureLines(lines)).events.map(({ time }) => time),
    [T0, T0 + 1, T0 + 2],
  );
});
