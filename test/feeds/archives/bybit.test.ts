import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY } from "../../../src/core/timeframe.ts";
import { runPipeline } from "../../support/pipelines.ts";
import { at, only, startRig } from "./archive-server.ts";

const HEADER = "timestamp,symbol,side,size,price,tickDirection,trdMatchID,grossValue,homeNotional,foreignNotional";

const frame = (symbol, type, ts, u, b, a) =>
  JSON.stringify({ topic: `orderbook.500.${symbol}`, type, ts, data: { s: symbol, b, a, u, seq: u }, cts: ts });

test("an inverse market's file runs newest first and counts dollars, and so does its book", async (t) => {
  const { archive, fetch } = await startRig(t, "bybit-inverse");
  const day = at("2024-10-02");
  archive.put("/trading/BTCUSD/BTCUSD2024-10-02.csv.gz", [
    HEADER,
    `${day / 1000 + 9.5},BTCUSD,Buy,4000,8000,PlusTick,b,50000000,4000,0.5`,
    `${day / 1000 + 1.25},BTCUSD,Sell,2000,8000,MinusTick,a,25000000,2000,0.25`,
  ]);
  archive.put("/orderbook/inverse/BTCUSD/2024-10-02_BTCUSD_ob500.data.zip", [
    frame("BTCUSD", "snapshot", day + 300, 1, [["8000", "16000"]], [["10000", "5000"]]),
  ]);
  const { events } = await fetch("BTCUSD", "richest", "2024-10-02", "2024-10-03");
  assert.deepEqual(
    only("trade", events).map(({ time, size, side }) => [time - day, size, side]),
    [
      [1250, 0.25, "sell"],
      [9500, 0.5, "buy"],
    ],
  );
  const [{ bids, asks }] = only("book", events);
  assert.deepEqual([...bids, ...asks], [8000, 2, 10000, 0.5]);
});

test("spot's ids start again each day, and are no repeats", async (t) => {
  const { archive, fetch } = await startRig(t, "bybit");
  for (const date of ["2024-03-05", "2024-03-06"]) {
    archive.put(`/spot/BTCUSDT/BTCUSDT_${date}.csv.gz`, [
      "id,timestamp,price,volume,side,rpi",
      `1,${at(date) + 1},100,2,buy,0`,
      `2,${at(date) + 2},100,2,buy,0`,
    ]);
  }
  const { events } = await fetch("BTCUSDT", "trades", "2024-03-05", "2024-03-07");
  assert.equal(new Set(events.map(({ id }) => id)).size, 4);
  assert.equal(runPipeline(events).market.cvd, 8);
});

test("books are found under either depth, their overlap at midnight counts once, and a second run needs no server", async (t) => {
  const { archive, fetch, fetchAgainOffline } = await startRig(t, "bybit-linear");
  for (const [nth, date] of ["2025-08-19", "2025-08-20"].entries()) {
    const [day, u] = [at(date), 10 + nth];
    archive.put(`/trading/BTCUSDT/BTCUSDT${date}.csv.gz`, [
      `${HEADER},RPI`,
      `${day / 1000 + 60},BTCUSDT,Buy,0.5,101,PlusTick,id${nth},5050000000,0.5,50.5,0`,
    ]);
    archive.put(`/orderbook/linear/BTCUSDT/${date}_BTCUSDT_ob${nth ? 200 : 500}.data.zip`, [
      frame("BTCUSDT", "snapshot", day + 300, u, [["100", `${1 + nth}`]], [["101", "1"]]),
      frame("BTCUSDT", "delta", day + 5000, u + 1, [["100", `${2 + nth}`]], []),
      frame("BTCUSDT", "snapshot", day + DAY + 300, u + 1, [["100", `${2 + nth}`]], [["101", "1"]]),
    ]);
  }
  const request = ["BTCUSDT", "richest", "2025-08-19T00:00:10", "2025-08-21"];
  const { events, market } = await fetch(...request);
  assert.deepEqual(
    events.filter(({ kind }) => kind !== "status").map(({ kind, mode, bids }) => (mode ? `${mode} ${bids[1]}` : kind)),
    ["keyframe 2", "trade", "snapshot 2", "delta 3", "trade"],
  );
  assert.deepEqual(market.instrument.contents, { book: true, trades: true, candles: null });
  assert.equal(runPipeline(events).market.book.status, "ok");
  assert.deepEqual((await fetchAgainOffline(...request)).events, events);
});
