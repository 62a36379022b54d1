import assert from "node:assert/strict";
import { test } from "node:test";
import { readyMarkets, withFixedTimes } from "../../src/app/market-sources.ts";
import { openFiles } from "../../src/app/sources.ts";
import { HOUR, MINUTE } from "../../src/core/timeframe.ts";
import { startMockExchange } from "../support/mock-exchange.ts";
import { readBars } from "../support/pipelines.ts";
import { fileOf } from "../support/sources.ts";

async function read(sources, options, appetite = { data: "candles" }) {
  const source = await openFiles(sources, { ...options, markets: await readyMarkets(sources, options, appetite) });
  const events = [];
  for await (const batch of source.batches()) events.push(...batch);
  return { events, instruments: [...source.instruments.values()], source };
}

test("the demo's candles are sound, marked, and the same whatever range they are read in", async () => {
  const { events, instruments } = await read(["demo"], { from: "2023-01-01", to: "2023-01-02" });
  assert.deepEqual(
    instruments.map(({ name, simulated, contents }) => [name, simulated, contents.candles]),
    [["demo:REEL-SIM", true, MINUTE]],
  );
  assert.equal(events.length, 2 * 1440);
  for (const [index, { start, open, high, low, close, volume, buyVolume }] of events.entries()) {
    assert.equal(start, Date.UTC(2023, 0) + index * MINUTE);
    assert.equal(open, events[index - 1]?.close ?? open);
    assert.ok(low <= Math.min(open, close) && high >= Math.max(open, close) && buyVolume >= 0 && buyVolume <= volume);
  }
  assert.deepEqual((await read(["demo"], { from: "2023-01-02", to: "2023-01-02" })).events, events.slice(1440));
});

test("its last hours are one market as candles and as ticks", async () => {
  const essence = ({ start, open, high, low, close, volume }) => [start, open, high, low, close, volume.toFixed(5)];
  const options = { from: "2024-12-31T21:00" };
  const candles = (await read(["demo"], options)).events;
  const ticks = (await read(["demo"], options, { data: "richest" })).events;
  assert.equal(candles.length, 180);
  assert.deepEqual(readBars(ticks, MINUTE).closed.slice(0, 179).map(essence), candles.slice(0, 179).map(essence));
});

test("its perpetual is chosen by name or shown beside the spot, and pays funding every eight hours", async () => {
  const day = { from: "2024-06-01", to: "2024-06-01" };
  const { events } = await read(["demo"], { ...day, instrument: "reel-sim-swap" });
  assert.deepEqual(
    events.flatMap(({ kind, nextFundingTime }) => (kind === "ticker" ? nextFundingTime - Date.parse(day.from) : [])),
    [0, 8 * HOUR, 16 * HOUR],
  );
  const both = await read(["demo", "demo:REEL-SIM"], day, { data: "richest", takesSeveral: true });
  assert.equal(both.events.length, 2 * 1440 + 3);
  assert.ok(both.events.every(({ time }, index) => index === 0 || time >= both.events[index - 1].time));
});

test("a market and a file are one timeline", async () => {
  const file = fileOf("time,price,size\n2024-06-01T00:00:30Z,5,1\n2024-06-01T00:01:30Z,6,1\n");
  const { events, source } = await read(["demo", file], { from: "2024-06-01", to: "2024-06-01T00:02" });
  assert.deepEqual(
    events.map(({ kind }) => kind),
    ["trade", "candle", "trade", "candle"],
  );
  assert.deepEqual([source.format, source.files], ["mixed", ["demo", file]]);
});

test("a wrong name or range is explained before anything is fetched", async (t) => {
  const exchange = await startMockExchange("binance");
  t.after(() => exchange.stop());
  for (const [source, options, message] of [
    ["demo", { from: "2025-06-01" }, /history runs from 2023-01-01 00:00 to 2025-01-01/],
    ["demo", { to: "2024-06-01", data: "book" }, /book and trades run from 2024-12-31 21:00/],
    ["demo:REEL-SIN", {}, /does not list demo:REEL-SIN.*demo:REEL-SIM/],
    ["demo", { instrument: "BTC" }, /has no instrument "BTC"/],
    ["binance:BTCUSDT", {}, /needs --from/],
    ["binance:BTCUSDT", { from: "2999-01-01" }, /in the future/],
    ["binance:BTCUSDT", { from: "2024-02-01", to: "2024-01-01" }, /must come after/],
    ["binanse:BTCUSDT", { from: "2024-02-01" }, /Unknown venue "binanse".*binance/],
  ]) {
    const { restUrl } = exchange.urls;
    await assert.rejects(read([source], { ...options, archiveUrl: restUrl, restUrl }), message);
  }
  assert.deepEqual(exchange.requests, []);
});

test("-30d counts back from the start of this minute", () => {
  assert.deepEqual(withFixedTimes({ from: "-30d", to: "14:30" }, Date.UTC(2024, 2, 31, 12, 5, 59)), {
    from: "2024-03-01T12:05:00.000Z",
    to: "14:30",
  });
});
