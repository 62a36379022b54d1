import assert from "node:assert/strict";
import { once } from "node:events";
import { truncateSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { test } from "node:test";
import { DAY, HOUR } from "../../../src/core/timeframe.ts";
import { UserError } from "../../../src/core/user-error.ts";
import { at, startRig, startsOf } from "./archive-server.ts";

const nameOf = (day) => `BTCUSDT-aggTrades-2024-03-0${day}.zip`;
const pathOf = (day) => `/data/spot/daily/aggTrades/BTCUSDT/${nameOf(day)}`;

/** Binance, with one trade on each of the 5th to the 7th. */
async function startBinance(context) {
  const rig = await startRig(context, "binance");
  const fill = () => {
    for (const day of [5, 6, 7]) {
      rig.archive.put(pathOf(day), [`${day},100.5,0.25,1,1,${at(`2024-03-0${day}`) + 5},True,True`]);
    }
  };
  fill();
  const days = (first, last, more) => rig.fetch("BTCUSDT", "trades", `2024-03-0${first}`, `2024-03-0${last + 1}`, more);
  return { ...rig, fill, days };
}

const onGet = (answer) => (archive) => {
  archive.onRequest = ({ method, url }, response) =>
    method === "GET" && url === pathOf(6) && (answer(response, archive.files.get(url)) || true);
};
const replacedBy = (change) => (archive) => {
  archive.files.set(pathOf(6), change(archive.files.get(pathOf(6))));
  archive.files.delete(`${pathOf(6)}.CHECKSUM`);
};

const FAULTS = {
  "a failed checksum": [
    (archive) => archive.files.set(`${pathOf(6)}.CHECKSUM`, `${"0".repeat(64)}  ${nameOf(6)}`),
    /2024-03-06.zip from Binance's archive does not match its checksum/,
  ],
  "a connection that is cut": [
    onGet((response, bytes) => {
      response
        .writeHead(200, { "content-length": bytes.length })
        .write(bytes.subarray(0, 90), () => response.destroy());
    }),
    /2024-03-06.zip was cut short after \d+ B of \d+ B/,
  ],
  "a file that the server has only half of": [replacedBy((bytes) => bytes.subarray(0, 90)), /cut short after 90 B\./],
  "a page of HTML": [replacedBy(() => "<!DOCTYPE html><title>Sign in</title>"), /sent a web page in place of BTCUSDT/],
  "a file of another kind": [replacedBy(() => "maintenance"), /neither a zip nor a gzip/],
  "a zip that holds no table": [
    (archive) => archive.put(pathOf(6), ["nothing to see here"]),
    /^BTCUSDT-aggTrades-2024-03-06.zip from Binance's archive .* It was not kept/s,
  ],
  "a block": [onGet((response) => response.writeHead(451).end()), /blocks this machine or region \(HTTP 451\)/],
  "a rate limit": [
    onGet((response) => response.writeHead(429, { "retry-after": 600 }).end()),
    /limits the rate of requests \(HTTP 429\). Try again in 10 minutes/,
  ],
  "a failing server": [onGet((response) => response.writeHead(503).end()), /HTTP 503 .* Try again later/],
  "a circle of redirects": [onGet((response) => response.writeHead(302, { location: pathOf(6) }).end()), /without end/],
};

for (const [fault, [spoil, message]] of Object.entries(FAULTS)) {
  test(`${fault} is named and leaves nothing, and the next run goes on from the files that it has`, async (t) => {
    const { archive, days, fill, cached } = await startBinance(t);
    await days(5, 5);
    spoil(archive);
    await assert.rejects(days(5, 6), (error) => assert.match(error.message, message) ?? error instanceof UserError);
    assert.deepEqual(cached(), [nameOf(5)]);

    Object.assign(archive, { onRequest: () => false, requests: [] });
    fill();
    assert.equal((await days(5, 6)).events.length, 2);
    assert.deepEqual(archive.downloads, [nameOf(6)]);
  });
}

test("a short rate limit is waited out, and a server that knows no HEAD is asked with GET", async (t) => {
  const { archive, days } = await startBinance(t);
  let refusals = 2;
  archive.onRequest = ({ method }, response) =>
    method === "HEAD"
      ? response.writeHead(405).end()
      : refusals-- > 0 && response.writeHead(429, { "retry-after": 0 }).end();
  const { events, warnings } = await days(6, 8);
  assert.equal(events.length, 2);
  assert.deepEqual(warnings, ["binance:BTCUSDT has 1 gap in its trades: 2024-03-08."]);
});

test("a day that was missing is asked for again later, and one that is damaged in the cache is fetched again", async (t) => {
  const { archive, exchange, days, fill } = await startBinance(t);
  archive.files.delete(pathOf(6));
  await assert.rejects(days(6, 6), /no trades for 2024-03-06. Binance's archive has no such file \(HTTP 404\)/);
  fill();
  exchange.time += DAY;
  truncateSync((await days(6, 6)).market.parts[0].path, 50);
  assert.equal((await days(6, 6)).events.length, 1);
});

test("with no server, days that are not in the cache are an error and no gap", async (t) => {
  const { days, fetchAgainOffline } = await startBinance(t);
  await days(5, 5);
  await assert.rejects(
    fetchAgainOffline("BTCUSDT", "trades", "2024-03-05", "2024-03-07"),
    /Cannot reach Binance's archive at 127.0.0.1:\d+: the connection was (refused|cut)/,
  );
});

test("the size is confirmed before any download, and the cache keeps to its limit by last use", async (t) => {
  const { archive, days, cached } = await startBinance(t);
  const size = archive.files.get(pathOf(5)).length;
  const refuse = async (bytes) => assert.fail(`asked about ${bytes / size} files`);
  await assert.rejects(days(5, 6, { confirm: refuse }), /asked about 2 files/);
  await assert.rejects(days(5, 7, { cacheLimit: 2 * size }), /The cache is full: .* raise --cache-limit/);
  assert.deepEqual(archive.downloads, []);

  // There is room for two files, their receipts and the listing.
  const cacheLimit = 3 * size + 150;
  for (const day of [5, 6, 5, 7]) await days(day, day, { cacheLimit });
  assert.deepEqual(cached(), [nameOf(5), nameOf(7)]);
});

test("downloads go through the proxy that the environment names", async (t) => {
  const { archive, days } = await startBinance(t);
  const tunnels = [];
  const proxy = createServer().on("connect", ({ url }, socket) => {
    tunnels.push(url);
    const onward = connect(Number(url.split(":")[1]), "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    socket
      .on("error", () => {})
      .pipe(onward.on("error", () => {}))
      .pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const { env } = process;
  process.env = { HTTPS_PROXY: `http://127.0.0.1:${proxy.address().port}` };
  t.after(() => {
    process.env = env;
    proxy.close();
  });
  assert.equal((await days(5, 5)).events.length, 1);
  assert.equal(tunnels.filter((host) => archive.url.endsWith(host)).length, archive.requests.length);
});

test("a venue with no archive gives its candles by REST, and says why not where it cannot", async (t) => {
  const { exchange, fetch, fetchAgainOffline } = await startRig(t, "coinbase");
  const starts = startsOf(at("2024-03-05"), 20, HOUR);
  for (const start of starts) exchange.markets[0].pastTrade(start, 100, 2);
  const request = ["BTC-USDT", "richest", "2024-03-05", "2024-03-25", { timeframe: 2 * HOUR }];
  const { events } = await fetch(...request);
  assert.deepEqual(
    events.map(({ start, volume }) => [start, volume]),
    starts.map((start) => [start, 2]),
  );
  assert.deepEqual((await fetchAgainOffline(...request)).events, events);
  await assert.rejects(fetch("BTC-USDT", "candles", "2023-03-05", "2023-03-06"), /Cannot reach Coinbase/);
  await assert.rejects(fetch("BTC-USDT", "funding", "2023-03-05", "2023-03-06"), /is no perpetual/);
});
