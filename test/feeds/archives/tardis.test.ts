import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, test } from "node:test";
import { runPipeline } from "../../support/pipelines.ts";
import { at, only, startRig } from "./archive-server.ts";

const KEY = "a-made-up-key";
const START = "exchange,symbol,timestamp,local_timestamp";

const forgetKey = () => delete process.env.TARDIS_API_KEY;
beforeEach(forgetKey);
afterEach(forgetKey);

function put(archive, exchange, symbol, type, date, header, rows) {
  const line = ([time, arrival, rest]) =>
    `${exchange},${symbol},${(at(date) + time) * 1000},${(at(date) + arrival) * 1000},${rest}`;
  const lines = rows.length === 0 ? [] : [`${START},${header}`, ...rows.map(line)];
  archive.put(`/v1/${exchange}/${type}/${date.replaceAll("-", "/")}/${symbol}.csv.gz`, lines);
}

const putTrades = (archive, date, rows = [[5, 9, `${date},buy,100,1`]]) =>
  put(archive, "coinbase", "BTC-USDT", "trades", date, "id,side,price,amount", rows);

test("on the first of a month it adds the book and liquidations to a venue's own trades, with no key", async (t) => {
  const { archive, fetch, fetchAgainOffline } = await startRig(t, "bybit-linear");
  const file = (...rest) => put(archive, "bybit", "BTCUSDT", rest[0], "2022-03-01", ...rest.slice(1));
  archive.put("/trading/BTCUSDT/BTCUSDT2022-03-01.csv.gz", [
    "timestamp,symbol,side,size,price",
    `${at("2022-03-01") / 1000 + 2},BTCUSDT,Buy,0.5,103`,
  ]);
  // Partway through the second update, the book is crossed.
  file("incremental_book_L2", "is_snapshot,side,price,amount", [
    [1, 3, "true,bid,100,1"],
    [1, 3, "true,ask,101,1"],
    [7, 8, "false,bid,102,2"],
    [7, 8, "false,ask,101,0"],
    [7, 8, "false,ask,103,4"],
  ]);
  file("liquidations", "id,side,price,amount", [[900, 901, ",sell,99,3"]]);
  const tickerHeader =
    "funding_timestamp,funding_rate,predicted_funding_rate,open_interest,last_price,index_price,mark_price";
  file("derivative_ticker", tickerHeader, [[500, 501, ",,,9000,101,,101.5"]]);

  const request = ["BTCUSDT", "richest", "2022-03-01", "2022-03-02"];
  const { events } = await fetch(...request);
  assert.deepEqual(
    events.map(({ kind }) => kind),
    ["book", "book", "ticker", "liquidation", "trade"],
  );
  const [{ openInterest, markPrice, indexPrice }] = only("ticker", events);
  assert.deepEqual([openInterest, markPrice, indexPrice], [4500, 101.5, null]);
  assert.equal(runPipeline(events).market.book.levels.mid, 102.5);
  assert.ok(archive.headers.every(({ authorization }) => authorization === undefined));
  assert.deepEqual((await fetchAgainOffline(...request)).events, events);
});

test("other days need the key, which goes to Tardis alone and is never stored", async (t) => {
  const { archive, fetch, cacheFolder } = await startRig(t, "coinbase");
  const elsewhere = (await startRig(t, "coinbase")).archive;
  const request = ["BTC-USDT", "trades", "2024-03-05", "2024-03-08"];
  await assert.rejects(fetch(...request), /only the first day of a month without a key in TARDIS_API_KEY/);
  assert.deepEqual(archive.requests, []);

  process.env.TARDIS_API_KEY = KEY;
  archive.onRequest = (_, response) => response.writeHead(401).end(`{"message":"${KEY} is wrong"}`);
  await assert.rejects(
    fetch(...request),
    ({ message }) => /not accept the key/.test(message) && !message.includes(KEY),
  );

  archive.onRequest = ({ url }, response) => response.writeHead(302, { location: elsewhere.url + url }).end();
  putTrades(elsewhere, "2024-03-05");
  putTrades(elsewhere, "2024-03-06", []);
  putTrades(elsewhere, "2024-03-07");
  const { events, warnings, market } = await fetch(...request);
  assert.equal(only("trade", events).length, 2);
  assert.deepEqual(warnings, ["coinbase:BTC-USDT has 1 gap in its trades: 2024-03-06."]);
  assert.ok(archive.headers.every(({ authorization }) => authorization === `Bearer ${KEY}`));
  assert.ok(elsewhere.headers.every(({ authorization }) => authorization === undefined));

  const files = readdirSync(cacheFolder, { recursive: true }).filter((path) => path.includes("."));
  assert.ok(files.length > 3);
  for (const path of files) assert.ok(!(path + readFileSync(join(cacheFolder, path))).includes(KEY));
  assert.ok(!JSON.stringify(market).includes(KEY));
});

test("where it turns this machine away, a replay goes on with the venue's own trades", async (t) => {
  const { archive, fetch } = await startRig(t, "binance");
  archive.put("/data/spot/daily/aggTrades/BTCUSDT/BTCUSDT-aggTrades-2024-03-01.zip", [
    `1,100.5,0.25,1,1,${at("2024-03-01") + 5},True,True`,
  ]);
  archive.onRequest = ({ url }, response) =>
    url.startsWith("/v1/") && response.writeHead(200, { "content-type": "text/html" }).end("<title>Just a moment");
  const { events, warnings } = await fetch("BTCUSDT", "richest", "2024-03-01", "2024-03-02");
  assert.equal(events.length, 1);
  assert.match(warnings.join(), /Tardis sent a web page .* goes on without its files/);
});
