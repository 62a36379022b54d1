import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { looksLikeCapture } from "../../../../src/feeds/venues/capture-line.ts";
import { VENUE_NAMES } from "../../../../src/feeds/venues/venues.ts";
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

/** Book events and live trades, as each capture's source lists them. */
const LISTED_COUNTS = {
  "ws/okx-spot-swap-future-2022-05-13": [290, 74],
  "ws/bybit-linear-4perps-2026-08-09": [4 + 1594, 327],
  "ws/coinbase-advanced-btc-eth-2026-08-09": [2 + 773, 79],
  "ws/kraken-v2-book-btcusd-2023-07-30": [510, 0],
  "ws/hyperliquid-btc-2025-01-26": [46, 64 - 30],
  "more-ws/binance-coinm-10contracts-2021-07-22": [10 + 1788, 51],
  "more-ws/bitfinex-spot-7pairs-2021-04-17": [7 + 1593, 0],
  "more-ws/bitfinex-spot-btcusd-2025-08-15": [1 + 3437, 8],
  "more-ws/bitstamp-spot-10pairs-2022-01-05": [10 + 717 - 102, 10],
  "more-ws/deribit-10options-2021-07-22": [10 + 36, 0],
  "more-ws/gate-futures-10perps-2023-05-24": [10 + 316, 0],
  "more-ws/gate-spot-10pairs-2021-04-22": [10 + 159, 9],
  "more-ws/gemini-v2-btc-eth-sol-2026-08-09": [10 + 549, 2],
  "more-ws/htx-spot-10pairs-2021-04-17": [292, 62],
  "more-ws/kraken-futures-10inverse-2021-07-22": [10 + 7014, 3],
  "more-ws/kucoin-spot-10pairs-2021-04-25": [9 + 3805, 18],
  "more-ws/okx-swap-books5-excerpt-2026-09-04": [16, 16],
  "more-ws/upbit-spot-10pairs-2021-04-17": [145, 304],
};

test(
  "the real captures tell their venue, and read whole with no gap and nothing skipped",
  needsSharedData,
  async () => {
    const files = ["ws", "more-ws"]
      .flatMap((folder) => readdirSync(sharedData(folder)).map((file) => `${folder}/${file}`))
      .filter((file) => file.endsWith(".gz") && !file.includes("2024-08-08"));
    const counted = {};
    const venues = new Set();
    for (const file of files) {
      const { markets, skipped, events } = await readCaptureFile(sharedData(file));
      counted[file] = ["book", "trade"].map((wanted) => events.filter(({ kind }) => kind === wanted).length);
      assert.equal(skipped.total, 0, file);
      for (const [name, { book, counts }] of markets) {
        assert.deepEqual([book.status, counts.gaps], ["ok", 0], name);
        venues.add(name.split(":")[0]);
      }
    }
    // Nobody has recorded Bybit's inverse contracts.
    assert.equal(venues.size, VENUE_NAMES.length - 1);
    for (const [name, counts] of Object.entries(LISTED_COUNTS))
      assert.deepEqual(counted[`${name}.ndjson.gz`], counts, name);
  },
);

test("Bybit's book download reads as bare frames", needsSharedData, async () => {
  const { events } = await readCaptureFile(sharedData("l2/bybit-xrpusdt-ob500-2024-12-01.jsonl"), {
    venue: "bybit-linear",
  });
  assert.equal(events.length, 50);
});

test("channels that are not used are counted apart from what is skipped, and a perpetual has liquidations only if they were asked for", async () => {
  const trade = DIALECTS["binance-usdm"].trade({
    symbol: "AUSDT",
    time: 1e12,
    id: 1,
    price: 100,
    size: 1,
    side: "buy",
  });
  const other = (name) => ({ stream: `ausdt@${name}`, data: { e: name, s: "AUSDT" } });
  const lines = [other("kline_1m"), other("bookTicker"), trade, other("bookTicker"), { result: null, id: 1 }];
  const { choices, skipped, instruments } = await readCaptureLines(lines, { venue: "binance-usdm" });
  assert.deepEqual(
    [choices.at(-1), skipped.total],
    ["Frames of these channels were not used: bookTicker (2), kline_1m (1).", 0],
  );
  assert.equal(instruments.get("binance-usdm:AUSDT").perpetual.liquidations, "none");
  const asking = { t: null, kind: "sent", data: '{"method":"SUBSCRIBE","params":["ausdt@forceOrder"]}' };
  const listening = await readCaptureLines([asking, ...lines], { venue: "binance-usdm" });
  assert.equal(listening.instruments.get("binance-usdm:AUSDT").perpetual.liquidations, "sample");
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
