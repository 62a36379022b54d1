import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR } from "../../../src/core/timeframe.ts";
import { at, only, startRig, startsOf } from "./archive-server.ts";

const SWAP = "BTC-USDT-SWAP";
const pathOf = (folder, symbol, date, table = folder) =>
  `/cdn/okex/traderecords/${folder}/${date.length > 7 ? "daily" : "monthly"}/${date.replaceAll("-", "")}/${symbol}-${table}-${date}.zip`;

async function startWithSwap(context) {
  const rig = await startRig(context, "okx");
  rig.exchange.list("BTC", { symbol: SWAP, contract: { ctType: "linear", ctVal: "0.01" } });
  return rig;
}

test("a UTC day takes two files of trades and one of the book, all in contracts", async (t) => {
  const { archive, fetch, fetchAgainOffline } = await startWithSwap(t);
  const day = at("2024-03-05");
  const header = "instrument_name,trade_id,side,price,size,created_time";
  const row = (id, hour, size) => `${SWAP},${id},buy,100.5,${size},${day + hour * HOUR}`;
  archive.put(pathOf("trades", SWAP, "2024-03-05"), [header, row(1, -3, 1), row(2, 2, 300)]);
  archive.put(pathOf("trades", SWAP, "2024-03-06"), [header, row(3, 20, "1e-1"), row(4, 25, 1)]);
  const line = (action, ts, bids, asks) => JSON.stringify({ instId: SWAP, action, ts: String(ts), bids, asks });
  archive.put(
    `/cdn/okx/match/orderbook/L2/400lv/daily/20240305/${SWAP}-L2orderbook-400lv-2024-03-05.tar.gz`,
    [
      line("snapshot", day + 1, [["100", "200", "3"]], [["101", "50", "1"]]),
      line("update", day + 9, [["100", "700", "4"]], []),
    ],
    "../../book.data",
  );

  const request = [SWAP, "book", "2024-03-05", "2024-03-06"];
  const { events } = await fetch(...request);
  assert.deepEqual(
    only("trade", events).map(({ id, size }) => [id, size]),
    [
      ["2", 3],
      ["3", 0.001],
    ],
  );
  assert.deepEqual(
    only("book", events).map(({ mode, bids, asks }) => [mode, ...bids, ...asks]),
    [
      ["snapshot", 100, 2, 101, 0.5],
      ["delta", 100, 7],
    ],
  );
  assert.deepEqual((await fetchAgainOffline(...request)).events, events);
});

test("old trades have another layout and encoding, no order, and a row for each side", async (t) => {
  const { archive, fetch } = await startRig(t, "okx");
  const day = at("2021-10-05");
  const header =
    "trade_id/\xb3\xc9\xbd\xbbid,side/\xbd\xbb\xd2\xd7,size/\xca\xfd\xc1\xbf,price/\xbc\xdb\xb8\xf1,created_time/\xca\xb1";
  const rows = [
    `8,buy,2,50000,${day + 9}`,
    `7,sell,1,50001,${day + 4}`,
    `8,sell,2,50000,${day + 9}`,
    `7,buy,1,50001,${day + 4}`,
  ];
  archive.put(pathOf("trades", "BTC-USDT", "2021-10-05"), Buffer.from([header, ...rows].join("\n"), "latin1"));
  const { events } = await fetch("BTC-USDT", "trades", "2021-10-05", "2021-10-05T16:00");
  assert.deepEqual(
    events.map(({ id, price, size, side }) => [id, price, size, side]),
    [
      ["7", 50001, 1, null],
      ["8", 50000, 2, null],
    ],
  );
});

test("a swap's candles are closed whatever `confirm` says, count coins, and come with funding", async (t) => {
  const { archive, fetch } = await startWithSwap(t);
  const day = at("2024-03-05");
  archive.put(pathOf("candlesticks", SWAP, "2024-03-05"), [
    "instrument_name,open,high,low,close,vol,vol_ccy,vol_quote,open_time,confirm",
    ...startsOf(day - 8 * HOUR, 1).map((start) => `${SWAP},100,102,99,101,500,5,505,${start},0`),
  ]);
  archive.put(pathOf("swaprates", SWAP, "2024-03", "fundingrates"), [
    "instrument_name,funding_rate,funding_time",
    ...startsOf(day, 1, 8 * HOUR).map((time) => `${SWAP},2e-05,${time}`),
  ]);
  const { events, warnings } = await fetch(SWAP, "candles", "2024-03-05", "2024-03-05T16:00");
  assert.deepEqual(
    only("candle", events).map(({ start, time, volume }) => [start, time - start, volume]),
    startsOf(day, 2 / 3).map((start) => [start, 60_000, 5]),
  );
  assert.deepEqual(
    only("ticker", events).map(({ fundingRate }) => fundingRate),
    [0.00002, 0.00002],
  );
  assert.deepEqual(warnings, []);
});

test("a 403 is a block, and a swap without its contract size is refused", async (t) => {
  const { archive, exchange, fetch } = await startWithSwap(t);
  archive.onRequest = (_, response) => response.writeHead(403).end();
  await assert.rejects(fetch("BTC-USDT", "trades", "2024-03-05", "2024-03-06"), /OKX's archive blocks .*HTTP 403/);
  exchange.onRest = () => ({ status: 400 });
  await assert.rejects(fetch(SWAP, "trades", "2024-03-05", "2024-03-06"), /needs its contract size/);
});
