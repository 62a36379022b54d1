import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY, HOUR } from "../../../../src/core/timeframe.ts";
import { readCaptureLines } from "../../../support/captures.ts";
import { T0 } from "../../../support/events.ts";
import { DIALECTS } from "../../../support/mock-dialects.ts";

const tradeOf = (venue, id, time = T0, more = {}) =>
  DIALECTS[venue].trade({ symbol: "A", time, id, price: 100, size: id, side: "buy", ...more });

async function sizesIn(venue, lines) {
  const { events } = await readCaptureLines(lines, { venue });
  return events.filter(({ kind }) => kind === "trade").map(({ size }) => size);
}

test("Coinbase's past trades are left out, and a frame's trades come oldest first", async () => {
  const frame = (type, ids) => ({
    channel: "market_trades",
    events: [{ type, trades: ids.map((id) => tradeOf("coinbase", id).events[0].trades[0]) }],
  });
  assert.deepEqual(await sizesIn("coinbase", [frame("snapshot", [2, 1]), frame("update", [11, 10, 9])]), [9, 10, 11]);
});

test("Kraken's past trades are left out", async () => {
  assert.deepEqual(await sizesIn("kraken", [{ ...tradeOf("kraken", 1), type: "snapshot" }, tradeOf("kraken", 2)]), [2]);
});

test("Hyperliquid's first trades count only from the subscription on, whether or not the book is there yet", async () => {
  const book = DIALECTS.hyperliquid.book({ symbol: "A", time: T0, whole: { bids: [], asks: [] } });
  const first = {
    channel: "trades",
    data: [T0 - 5000, T0 + 1].map((time, id) => tradeOf("hyperliquid", id + 1, time).data[0]),
  };
  const late = tradeOf("hyperliquid", 3, T0 - 1);
  assert.deepEqual(await sizesIn("hyperliquid", [book, first, late]), [2, 3]);
  assert.deepEqual(await sizesIn("hyperliquid", [first, book, late]), [2, 3]);
});

test("Binance's trades count once where both of its streams are there, and fills off the book not at all", async () => {
  const liquidation = tradeOf("binance", 3);
  liquidation.data.X = "INSURANCE_FUND";
  assert.deepEqual(
    await sizesIn("binance-usdm", [
      tradeOf("binance", 1),
      tradeOf("binance-usdm", 7),
      liquidation,
      tradeOf("binance", 2),
    ]),
    [1, 2],
  );
});

test("a trade with a value that is no number, or with no side, is counted and skipped", async () => {
  const faults = [{ price: "" }, { price: "abc" }, { size: -1 }, { side: "both" }, { time: "soon" }, { size: 0 }];
  const { events, skipped } = await readCaptureLines([
    ...faults.map((fault) => tradeOf("okx", 1, T0, fault)),
    tradeOf("okx", 2),
  ]);
  assert.equal(events.length, 1);
  assert.deepEqual(skipped.toJSON(), { "unreadable frame": 5, "trade with no price or size": 1 });
});

test("a jump in time is believed when the next frame agrees, and skipped when it is alone", async () => {
  const sizesAt = (...times) =>
    sizesIn(
      "okx",
      times.map((time, index) => tradeOf("okx", index + 1, T0 + time)),
    );
  assert.deepEqual(await sizesAt(0, 30 * DAY, 30 * DAY + 1, 60 * DAY, 60 * DAY), [1, 2, 3, 4, 5]);
  assert.deepEqual(await sizesAt(0, HOUR, 1, -30 * DAY, 2, 300 * DAY), [1, 3, 5]);
  assert.deepEqual(await sizesAt(999 * T0, 0, 999 * T0, 999 * T0, 1), [2, 5]);
});

test("an absurd time in the first frame is told by the time of its arrival", async () => {
  const line = (id, time) => ({ t: T0, kind: "ws", data: JSON.stringify(tradeOf("okx", id, time)) });
  assert.deepEqual(await sizesIn("okx", [line(1, T0 + 900 * DAY), line(2, T0), line(3, T0)]), [2, 3]);
});

test("an event has the arrival of its line in whole milliseconds, and a bare frame's has none", async () => {
  const line = (t, id) => ({ t, kind: "ws", data: JSON.stringify(tradeOf("okx", id)) });
  const { events } = await readCaptureLines([tradeOf("okx", 1), line(T0 + 40.9, 2), line(T0 + 70, 3)]);
  assert.deepEqual(
    events.map(({ arrival }) => arrival),
    [undefined, T0 + 40, T0 + 70],
  );
});

const okxBook = (action, id, bids, asks) => ({
  arg: { channel: "books", instId: "A" },
  action,
  data: [{ bids, asks, ts: `${T0}`, seqId: id, prevSeqId: id - 1 }],
});
const okxLevel = (price, orders) => [`${price}`, "1", "0", `${orders}`];
const ordersIn = ({ orders }) => [[...orders.bids], [...orders.asks]];

test("OKX's and Hyperliquid's levels keep their counts of orders", async () => {
  const frame = okxBook("snapshot", 1, [okxLevel(9, 3), okxLevel(8, 12)], [okxLevel(10, 7)]);
  for (const text of [JSON.stringify(frame), JSON.stringify(frame, null, 1).replaceAll("\n", "")])
    assert.deepEqual((await readCaptureLines([text], { venue: "okx" })).events.map(ordersIn), [[[3, 12], [7]]]);
  const levels = [[{ px: "9", sz: "1", n: 4 }], [{ px: "10", sz: "1", n: 2 }]];
  const { events } = await readCaptureLines([{ channel: "l2Book", data: { coin: "A", time: T0, levels } }]);
  assert.deepEqual(events.map(ordersIn), [[[4], [2]]]);
});

test("a level that is pushed past the subscribed depth is deleted with a count of none", async () => {
  const full = Array.from({ length: 400 }, (_, rank) => okxLevel(1000 - rank, 1));
  const lines = [okxBook("snapshot", 1, full, []), okxBook("update", 2, [okxLevel(1001, 5)], [])];
  const [, delta] = (await readCaptureLines(lines)).events;
  assert.deepEqual(
    [[...delta.bids], ordersIn(delta)],
    [
      [1001, 1, 601, 0],
      [[5, 0], []],
    ],
  );
});

const arriving = (t, frame) => ({ t, kind: "ws", data: JSON.stringify(frame) });
const bookOf = (venue, time, more = {}) => {
  const whole = { bids: [[99, 1]], asks: [[101, 1]] };
  return DIALECTS[venue].book({ symbol: "A", time, isSnapshot: true, id: 5, whole, trades: [], ...whole, ...more });
};

test("a quiet market's replayed trades may be weeks old, and are no absurd times", async () => {
  for (const venue of ["hyperliquid", "htx"]) {
    const [old, book, live] = [tradeOf(venue, 1, T0 - 20 * DAY), bookOf(venue, T0), tradeOf(venue, 2, T0 + 5)];
    for (const frames of [
      [old, book, live],
      [book, old, live],
    ]) {
      const { events, skipped } = await readCaptureLines(
        frames.map((frame) => arriving(T0, frame)),
        { venue },
      );
      assert.deepEqual([events.map(({ time }) => time), skipped.total], [[T0, T0 + 5], 0]);
    }
  }
});

test("trades that take nothing from the book are no taker flow", async () => {
  const block = tradeOf("bybit-linear", 1);
  block.data[0].BT = true;
  assert.deepEqual(await sizesIn("bybit-linear", [block, tradeOf("bybit-linear", 2)]), [2]);
  const trades = [{ ...tradeOf("kraken-futures", 1), type: "block" }, tradeOf("kraken-futures", 2)];
  assert.deepEqual(await sizesIn("kraken-futures", trades), [2]);
});

test("books with no time are dated by their arrival on the venue's clock, however wrong the machine's is", async () => {
  const here = T0 + 3 * HOUR;
  const change = bookOf("gemini", 0, { isSnapshot: false });
  const lines = [
    arriving(here, bookOf("gemini", 0)),
    arriving(here + 400, change),
    arriving(here + 1000, { type: "heartbeat", timestamp: T0 + 1000 }),
    arriving(here + 1700, change),
  ];
  const { events } = await readCaptureLines(lines, { venue: "gemini" });
  assert.deepEqual(
    events.map(({ time }) => time - T0),
    [0, 400, 1700],
  );
});

test("a trade that was made while Gemini's book was being refreshed comes with the new snapshot, once", async () => {
  const trades = [-HOUR, 1000, 2000].map((after, index) => ({
    symbol: "A",
    time: T0 + after,
    id: index + 1,
    price: 100,
    size: index + 1,
    side: "buy",
  }));
  const lines = [
    arriving(T0, { type: "heartbeat", timestamp: T0 }),
    arriving(T0, bookOf("gemini", 0, { trades: trades.slice(0, 1) })),
    arriving(T0 + 1000, DIALECTS.gemini.trade(trades[1])),
    arriving(T0 + 2100, bookOf("gemini", 0, { trades })),
  ];
  assert.deepEqual(await sizesIn("gemini", lines), [2, 3]);
});

test("OKX's books5 reads as snapshots, and gives way to the full book", async () => {
  const top = (price) => {
    const { data } = bookOf("okx", T0, { bids: [[price, 1]] });
    return { arg: { channel: "books5", instId: "A" }, data };
  };
  const bestBidsOf = async (lines) => (await readCaptureLines(lines, { venue: "okx" })).market.book.levels.bids.top();
  assert.deepEqual(await bestBidsOf([top(98), top(97)]), [[97, 1]]);
  const bids = [99, 98, 97, 96, 95, 94].map((price) => [price, 1]);
  assert.deepEqual(await bestBidsOf([top(98), bookOf("okx", T0, { bids }), top(97)]), bids);
});

test("liquidations that are alike both count within a frame, and a repeated frame does not", async () => {
  const frame = DIALECTS["bybit-linear"].liquidation({ symbol: "A", time: T0, price: 100, size: 1, side: "sell" });
  frame.data.push(frame.data[0]);
  const { events } = await readCaptureLines([frame, frame], { venue: "bybit-linear" });
  assert.equal(events.length, 2);
});

test("a ticker that changes nothing is left out, and the first of a minute restates what is known", async () => {
  const ticker = (ts, data) => ({ topic: "tickers.A", type: "delta", ts, data: { symbol: "A", ...data } });
  const lines = [
    ticker(T0, { markPrice: "100", fundingRate: "0", indexPrice: "" }),
    ticker(T0 + 1, { markPrice: "100", bid1Price: "99" }),
    ticker(T0 + 2, { markPrice: "101" }),
    ticker(T0 + 60_000, { markPrice: "102" }),
  ];
  const { events } = await readCaptureLines(lines, { venue: "bybit-linear" });
  assert.deepEqual(
    events.map(({ markPrice, fundingRate, indexPrice }) => [markPrice, fundingRate, indexPrice]),
    [
      [100, 0, null],
      [101, null, null],
      [102, 0, null],
    ],
  );
});
