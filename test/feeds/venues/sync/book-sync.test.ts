// Each venue's own rule, on frames written out by hand.
import assert from "node:assert/strict";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { readCaptureLines, restLine } from "../../../support/captures.ts";
import { T0 } from "../../../support/events.ts";
import { DIALECTS } from "../../../support/mock-dialects.ts";
import { levelsOf } from "../../../support/watched-feed.ts";

const statusAfter = async (venue, lines) => (await readCaptureLines(lines, { venue })).market.book.status;

const okxBook = (action, bids, asks, more) => ({
  arg: { channel: "books", instId: "BTC-USDT" },
  action,
  data: [{ asks, bids, ts: `${T0}`, ...more }],
});
const okxLink = (prevSeqId, seqId) =>
  okxBook(prevSeqId < 0 ? "snapshot" : "update", [["1", "1"]], [], { prevSeqId, seqId, checksum: 0 });

test("OKX's ids may jump, stand still and fall, so long as each update names the last", async () => {
  assert.equal(
    await statusAfter("okx", [okxLink(-1, 10), okxLink(10, 15), okxLink(15, 15), okxLink(15, 3), okxLink(3, 5)]),
    "ok",
  );
  assert.equal(await statusAfter("okx", [okxLink(-1, 10), okxLink(11, 15), okxLink(15, 16)]), "stale");
});

test("a tiny price is one level however it is spelt, and a checksum uses the venue's spelling", async () => {
  const update = (bids, text) => okxBook("update", bids, [], { checksum: crc32(text) | 0 });
  const lines = [
    okxBook(
      "snapshot",
      [
        ["100.1", "2"],
        ["100", "3"],
      ],
      [["100.2", "1.5"]],
      { checksum: 7707195 },
    ),
    update([["3.426e-5", "1.50"]], "100.1:2:100.2:1.5:100:3:3.426e-5:1.50"),
    update([["0.00003426", "0"]], "100.1:2:100.2:1.5:100:3"),
  ];
  const { market } = await readCaptureLines(lines);
  assert.deepEqual(
    [market.book.status, levelsOf(market).bids],
    [
      "ok",
      [
        [100.1, 2],
        [100, 3],
      ],
    ],
  );
  assert.equal(await statusAfter("okx", [...lines, update([["99", "1"]], "wrong")]), "stale");
});

test("a level pushed past OKX's 400 is deleted, and does not come back", async () => {
  const bids = Array.from({ length: 400 }, (_, rank) => [`${1000 - rank}`, "1"]);
  const lines = [
    okxBook("snapshot", bids, []),
    okxBook("update", [["1001", "1"]], []),
    okxBook("update", [["1001", "0"]], []),
  ];
  assert.deepEqual(levelsOf((await readCaptureLines(lines)).market).bids.at(-1), [602, 1]);
});

const krakenBook = (type, bids, asks, checksum) =>
  `{"channel":"book","type":"${type}","data":[{"symbol":"BTC/USD","bids":[${bids}],"asks":[${asks}],"checksum":${checksum},"timestamp":"2024-01-01T00:00:00.000000Z"}]}`;
const level = (price, qty) => `{"price":${price},"qty":${qty}}`;

test("Kraken's checksum holds with digits that are listed, missing or listed wrongly", async () => {
  const lines = [
    krakenBook("snapshot", [level("100.1", "2.0"), level("100.0", "3e-4")], [level("100.2", "1.50000000")], 509741129),
    krakenBook("update", [level("100.1", "0.00000000")], [], 3062288695),
  ];
  const list = (pair_decimals) =>
    restLine("/0/public/AssetPairs", { result: { X: { wsname: "XBT/USD", pair_decimals, lot_decimals: 8 } } });
  for (const before of [[list(1)], [], [list(5)]])
    assert.equal(await statusAfter("kraken", [...before, ...lines]), "ok");
  assert.equal(await statusAfter("kraken", [...lines, krakenBook("update", [level("99.0", "1.0")], [], 1)]), "stale");
});

test("Kraken's checksum holds for a size with more digits than a double has", async () => {
  const snapshot = krakenBook(
    "snapshot",
    [level("0.00003426", "912345678901.23456789")],
    [],
    crc32("342691234567890123456789"),
  );
  assert.equal(await statusAfter("kraken", [snapshot]), "ok");
});

test("Kraken snapshots that never match their checksum do not loop, and the user is told", async () => {
  const snapshot = krakenBook("snapshot", [level(1, 1)], [], 1);
  const { events, choices } = await readCaptureLines([snapshot, snapshot, snapshot]);
  assert.equal(events.length, 1);
  assert.match(choices.at(-1), /goes on unchecked/);
});

test("Kraken's book is cut to the depth subscribed, or else to the smallest that holds the first snapshot", async () => {
  const levels = (from, count) => Array.from({ length: count }, (_, rank) => ({ price: from - rank, qty: 1 }));
  const frame = (type, bids) => ({
    channel: "book",
    type,
    data: [{ symbol: "A/B", bids, asks: [], timestamp: "2024-01-01T00:00:00Z" }],
  });
  const lines = [frame("snapshot", levels(100, 9)), frame("update", levels(130, 30))];
  const sent = {
    t: null,
    kind: "sent",
    data: '{"method":"subscribe","params":{"channel":"book","symbol":["A/B"],"depth":25}}',
  };
  assert.equal(levelsOf((await readCaptureLines(lines)).market).bids.length, 10);
  assert.equal(levelsOf((await readCaptureLines([sent, ...lines])).market).bids.length, 25);
});

const bybitBook = (id, isSnapshot = false) =>
  DIALECTS.bybit.book({ symbol: "A", time: T0, isSnapshot, bids: [[id, 1]], asks: [], id });

test("Bybit's update 1 follows a restart, and replaces the book", async () => {
  const { market } = await readCaptureLines([bybitBook(40, true), bybitBook(41), bybitBook(1), bybitBook(2)], {
    venue: "bybit",
  });
  assert.deepEqual(levelsOf(market).bids, [
    [2, 1],
    [1, 1],
  ]);
});

test("if Bybit's ids jump after every snapshot, they need only rise, and the user is told", async () => {
  const lines = [10, 20, 30, 40].flatMap((id) => [bybitBook(id, true), bybitBook(id + 5)]);
  const { market, choices } = await readCaptureLines(lines, { venue: "bybit" });
  assert.deepEqual([market.book.status, market.counts.gaps], ["ok", 3]);
  assert.match(choices.at(-1), /cannot be noticed/);
  assert.equal(await statusAfter("bybit", [bybitBook(5, true), bybitBook(6), ...lines]), "stale");
});

test("a snapshot of a Binance book that is in step never takes it back in time", async () => {
  const update = (id) => DIALECTS.binance.book({ symbol: "A", time: T0 + id, bids: [[id, 1]], asks: [], id });
  const snapshot = (id) => restLine("/api/v3/depth?symbol=A", { lastUpdateId: id, bids: [["1", `${id}`]], asks: [] });
  const lines = [update(10), snapshot(10), update(11), update(12), snapshot(11), snapshot(5), update(13)];
  const { events, market } = await readCaptureLines(lines, { venue: "binance" });
  assert.deepEqual(
    events.map(({ mode }) => mode),
    ["snapshot", "delta", "delta", "snapshot", "delta"],
  );
  assert.deepEqual(levelsOf(market).bids, [
    [13, 1],
    [12, 1],
    [1, 11],
  ]);
});

test("a refreshed Binance book keeps the changes past its snapshot's reach, and the same snapshot again is no refresh", async () => {
  const update = (id, price) => DIALECTS.binance.book({ symbol: "A", time: T0 + id, bids: [[price, 1]], asks: [], id });
  const bids = Array.from({ length: 1000 }, (_, rank) => [`${2000 - rank}`, "1"]);
  const snapshot = (id) => restLine("/api/v3/depth?symbol=A", { lastUpdateId: id, bids, asks: [] });
  const lines = [snapshot(10), update(11, 2000), update(12, 5), snapshot(11), snapshot(11), update(13, 4)];
  const { events, market } = await readCaptureLines(lines, { venue: "binance" });
  assert.equal(events.filter(({ mode }) => mode === "snapshot").length, 2);
  assert.deepEqual(levelsOf(market).bids.slice(1000), [
    [5, 1],
    [4, 1],
  ]);
});
