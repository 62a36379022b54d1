import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { candle, delta, snapshot, T0, trade } from "../../support/events.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { tapeOf } from "../../support/tapes.ts";

const ticks = tapeOf([
  snapshot(T0, [[99, 3]], [[101, 1]]),
  trade(T0 + 1000, 101, 2, "buy", "=cmd"),
  trade(T0 + 1000, 101, 2, "buy", "=cmd"),
  delta(T0 + 2000, [[99, 1]], []),
  trade(T0 + MINUTE, 99, 0.5, "sell", "7"),
]);
const candles = tapeOf(
  [1, 2, 3, 4, 5, 6].map((close, i) => candle(T0 + i * 5 * MINUTE, 5 * MINUTE, [close, close, close, close])),
);

const lines = async (...args) => (await tapedeck(["export", ...args])).stdout.trimEnd().split("\n");
const rows = (...args) => tapedeckJson(["export", ...args, "--format", "json"]);

test("candles from ticks have the flow and OBI columns, and the last is open", async () => {
  assert.deepEqual(await lines(ticks, "--what", "candles"), [
    "timestamp,time,open,high,low,close,volume,closed,buy_volume,sell_volume,trades,delta,cvd,obi_open,obi_high,obi_low,obi_close",
    `${T0},2024-01-01T00:00:00.000Z,101,101,101,101,2,true,2,0,1,2,2,0.5,0.5,0,0`,
    `${T0 + MINUTE},2024-01-01T00:01:00.000Z,99,99,99,99,0.5,false,0,0.5,1,-0.5,1.5,,,,`,
  ]);
});

test("a repeated trade is exported once, and its id stays text in a spreadsheet", async () => {
  assert.deepEqual(
    (await lines(ticks, "--what", "trades")).map((line) => line.split(",").slice(2).join()),
    ["id,price,size,side", "'=cmd,101,2,buy", "7,99,0.5,sell"],
  );
});

test("an indicator on a longer timeframe shows its last closed bar", async () => {
  const table = await rows(candles, "--what", "indicators", "-i", "sma:2", "-i", "sma:1:timeframe=15m");
  assert.deepEqual(
    table.map((row) => row["sma:2"]),
    [null, 1.5, 2.5, 3.5, 4.5, 5.5],
  );
  assert.deepEqual(
    table.map((row) => row["sma:1:timeframe=15m"]),
    [null, null, 3, 3, 3, 6],
  );
});

test("a strategy's table has a row for each bar, and too little data says how much is needed", async () => {
  const { stdout, stderr } = await tapedeck([
    "export",
    candles,
    "--what",
    "strategy",
    "-s",
    "bbrs:timeframe=5m",
    "--format",
    "json",
  ]);
  const table = JSON.parse(stdout);
  assert.deepEqual(
    table.map(({ timestamp, signal }) => [timestamp, signal]),
    [0, 1, 2, 3, 4, 5].map((i) => [T0 + i * 5 * MINUTE, null]),
  );
  assert.ok("rsi" in table[0]);
  assert.match(stderr, /needs 30 bars of 5m to warm up, and got 6/);
});

test("the dashboard files hold the bars and the book at the end", async () => {
  const folder = scratchFolder();
  await tapedeck(["export", ticks, "--what", "dashboard", "--out", folder]);
  const read = (name) => JSON.parse(readFileSync(join(folder, `${name}_data.json`), "utf8"));
  assert.deepEqual(read("ohlc"), [
    [T0, 101, 101, 101, 101, 2],
    [T0 + MINUTE, 99, 99, 99, 99, 0.5],
  ]);
  assert.deepEqual(read("depth"), { bids: [[99, 1]], asks: [[101, 1]] });
  assert.deepEqual(read("metrics"), [[T0, 2, 2, 0, 0, 4, 4, 2, 2]]);
});

test("simulated data is marked in an export, and still is when that is read back", async () => {
  const out = scratchFile("COIN.csv");
  await tapedeck(["export", tapeOf([trade(T0, 1)], { TEST: { simulated: true } }), "--what", "trades", "--out", out]);
  assert.match(readFileSync(out, "utf8"), /,side,simulated\n.*,buy,true\n$/);
  assert.match((await tapedeck(["info", out])).stdout, /SIMULATED/);
});

describe("what cannot be exported is refused by its cause", { concurrency: 2 }, () => {
  const existing = scratchFile("old.csv");
  writeFileSync(existing, "precious");
  const two = tapeOf([trade(T0, 1), { ...trade(T0, 2), instrument: "OTHER" }]);
  const refusals = [
    [[candles, "--what", "candles", "-t", "1m"], /1m bars cannot be made from this source's 5m candles/],
    [[candles, "--what", "signals", "-s", "orderflow:timeframe=5m"], /needs an order book/],
    [[candles, "--what", "strategy"], /exactly one -s/],
    [[two, "--what", "trades"], /Choose one, like --instrument/],
    [[ticks, "--what", "trades", "--out", existing], /--force/],
    [[ticks, "--what", "trades", "--out", ticks, "--force"], /a source is never changed/],
  ];
  for (const [args, cause] of refusals) {
    test(cause.source, async () => {
      const { status, stderr } = await tapedeck(["export", ...args]);
      assert.match(stderr, cause);
      assert.equal(status, 2);
      assert.equal(readFileSync(existing, "utf8"), "precious");
    });
  }
});

describe("an export reads back", { concurrency: 2 }, () => {
  const source = tapeOf(simulatedEvents({ seed: 3, start: T0, duration: 8 * MINUTE, instrument: "TEST", bookRate: 2 }));
  const signals =
    (...strategies) =>
    (path) =>
      rows(path, "--what", "signals", ...strategies.flatMap((name) => ["-s", `${name}:timeframe=5s`]));
  const bars =
    (...keys) =>
    async (path) =>
      (await rows(path, "--what", "candles", "-t", "5s")).map((bar) => keys.map((key) => bar[key]));
  const book = async (path) => (await tapedeckJson(["snapshot", path, "--json", "--levels", "1000"])).book;
  const ohlcv = ["timestamp", "open", "high", "low", "close", "volume", "closed"];
  const cases = [
    ["candles", "csv", [bars(...ohlcv), signals("bbrs")]],
    ["trades", "ndjson", [bars(...ohlcv, "delta", "cvd", "trades"), signals("bbrs")]],
    ["book", "csv", [book]],
    ["sqlite", "db", [book, bars(...ohlcv, "cvd", "obi_close"), signals("bbrs", "orderflow")]],
  ];
  for (const [what, ending, readings] of cases) {
    test(`${what} as ${ending}`, async () => {
      const out = scratchFile(`TEST.${ending}`);
      assert.equal((await tapedeck(["export", source, "--what", what, "-t", "5s", "--out", out])).status, 0);
      for (const read of readings) {
        const [original, again] = [await read(source), await read(out)];
        assert.ok((original.bids ?? original).length > 5);
        assert.deepEqual(again, original);
      }
    });
  }
});
