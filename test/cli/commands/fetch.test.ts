import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { HOUR } from "../../../src/core/timeframe.ts";
import { at, startRig, startsOf } from "../../feeds/archives/archive-server.ts";
import { tapedeck } from "../../support/cli.ts";
import { scratchFile } from "../../support/scratch.ts";
import { readAll } from "../../support/sources.ts";

const DAY = ["--from", "2024-03-05", "--to", "2024-03-05"];

async function start(context) {
  const { archive, exchange, cacheFolder } = await startRig(context, "binance");
  const servers = ["--archive-url", archive.url, "--rest-url", exchange.urls.restUrl];
  const run = (...args) => tapedeck([...args, ...DAY, ...servers], { env: { XDG_CACHE_HOME: cacheFolder } });
  return { archive, exchange, run };
}

test("fetch writes the candles asked for, and another command then needs no server", async (t) => {
  const { archive, exchange, run } = await start(t);
  archive.put(
    "/data/spot/daily/klines/BTCUSDT/1m/BTCUSDT-1m-2024-03-05.zip",
    startsOf(at("2024-03-05"), 1).map((start) => `${start},100,102,99,101,2,${start + 59_999},202,3,1,101,0`),
  );
  const out = scratchFile("btc.csv");
  const fetched = await run("fetch", "binance:BTCUSDT", "-t", "2m", "--out", out);
  assert.equal(fetched.status, 0, fetched.stderr);
  assert.deepEqual(
    (await readAll(out)).events.map(({ start, volume }) => [start, volume]),
    startsOf(at("2024-03-05"), 1, HOUR / 30).map((start) => [start, 4]),
  );

  await Promise.all([archive.stop(), exchange.stop()]);
  const { stdout, stderr } = await run("snapshot", "binance:BTCUSDT", "--data", "candles", "--json");
  assert.equal(stderr, "");
  assert.match(stdout, /"instrument":"binance:BTCUSDT"/);
});

test("a script is told the size of a large download, and nothing is fetched without --yes", async (t) => {
  const { archive, run } = await start(t);
  archive.onRequest = (_, response) => response.writeHead(200, { "content-length": 1.5e9 }).end();
  const out = scratchFile("day.tape");
  const { status, stderr } = await run("fetch", "binance:BTCUSDT", "--what", "trades", "--out", out);
  assert.deepEqual([status, stderr], [2, "tapedeck: This downloads 1.5 GB. Add --yes to go on.\n"]);
  assert.deepEqual([archive.downloads, existsSync(out)], [[], false]);
});
