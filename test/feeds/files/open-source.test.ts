import assert from "node:assert/strict";
import { appendFileSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { seededRandom } from "../../../src/core/random.ts";
import { parseMoment } from "../../../src/core/time.ts";
import { DAY, MINUTE } from "../../../src/core/timeframe.ts";
import { instrumentOf } from "../../../src/feeds/files/instrument-name.ts";
import { TapeWriter } from "../../../src/tape/tape-writer.ts";
import { candle, delta, keyframe, looseDelta, snapshot, status, T0, trade } from "../../support/events.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { assertRefused, databaseOf, fileOf, follow, readAll, zipOf } from "../../support/sources.ts";
import { until } from "../../support/until.ts";

const tradesCsv = (...times) => ["time,price,size,side", ...times.map((time) => `${time},100,1,buy`), ""].join("\n");
const timesIn = async (paths, options = {}) => (await readAll(paths, options)).events.map(({ time }) => time);
const range = (from, to) => ({ from: from && parseMoment(from), to: to && parseMoment(to) });

function tapeOf(events, path = scratchFile("day.tape")) {
  const tape = TapeWriter.open(path, { bulk: true });
  for (const event of events) tape.append(event);
  tape.close();
  return path;
}

test("each kind is told from its content, whatever its name, also inside gzip and zip", async () => {
  const contents = {
    csv: tradesCsv(T0),
    json: `[{"time":${T0},"price":100,"size":1,"side":"buy"}]`,
    sqlite: readFileSync(databaseOf({ trades: [[T0, 100, 1, "buy"]] })),
    tape: readFileSync(tapeOf([trade(T0, 100)])),
  };
  for (const [format, content] of Object.entries(contents)) {
    for (const bytes of [content, gzipSync(content), zipOf({ "__MACOSX/._a": "x", "in/a": content })]) {
      const { source, events } = await readAll(fileOf(bytes, scratchFile("TEST.txt")));
      assert.deepEqual([source.format, events, source.progress], [format, [trade(T0, 100)], 1]);
    }
  }
});

test("a raw capture is a source like any other, and one frame's absurd time is skipped", async () => {
  const frame = (ts, tradeId) => ({
    arg: { channel: "trades", instId: "BTC-USDT" },
    data: [{ tradeId, px: "5", sz: "1", side: "buy", ts: `${ts}` }],
  });
  const lines = [T0, T0 + 1, T0 + 30 * DAY, T0 + 2].map((time, id) =>
    JSON.stringify({ t: T0, kind: "ws", data: JSON.stringify(frame(time, `${id}`)) }),
  );
  const { source, events } = await readAll(fileOf(lines), { venue: "okx" });
  assert.deepEqual([source.format, [...source.instruments.keys()]], ["capture", ["okx:BTC-USDT"]]);
  assert.deepEqual(
    events.map(({ time }) => time),
    [T0, T0 + 1, T0 + 2],
  );
  assert.equal(source.skipped.total, 1);
});

test("a missing, empty, corrupt or foreign file gets one clear message, and is not created", async () => {
  const missing = scratchFile("missing.db");
  await assertRefused(missing, /missing\.db does not exist/);
  assert.equal(existsSync(missing), false);
  const random = seededRandom(1);
  const refusals = [
    ["", /is empty/],
    [" \n\n", /is empty/],
    [gzipSync(""), /is empty/],
    ["time,price,size\n", /has no rows of data/],
    ["Dear reader,\nthis is a letter.\n", /is not market data/],
    ['{"name": "a package"}', /is not market data/],
    ['{"data": [[1, 2', /damaged or cut short/],
    ["[".repeat(100), /nested deeper/],
    ["<!DOCTYPE html><p>Access denied", /web page/],
    [Buffer.from(Array.from({ length: 999 }, () => random() * 256)), /is not market data/],
    ["PAR1....", /Parquet/],
    [gzipSync(tradesCsv(T0)).fill(7, 12, 30), /is damaged/],
    [zipOf({ a: tradesCsv(T0) }).subarray(0, 60), /is damaged/],
    [zipOf({ a: "1", b: "2" }), /None of the files can be read/],
    [zipOf({ "[Content_Types].xml": "1", "word/document.xml": "2" }), /office document.*Save it as CSV/],
  ];
  for (const [content, message] of refusals) await assertRefused(fileOf(content), message);
  await assertRefused(scratchFolder(), /holds no tape, database or table/);
  await assertRefused([], /DATA_PATH/);
});

test("a gzip file that is cut short gives its whole rows and names the loss", async () => {
  const rows = 20_000;
  const times = Array.from({ length: rows }, (_, i) => T0 + i * 7);
  const packed = gzipSync(tradesCsv(...times));
  const { events, skipped } = await readAll(fileOf(packed.subarray(0, packed.length * 0.7)));
  assert.ok(events.length > rows / 3);
  assert.deepEqual(
    events,
    times.slice(0, events.length).map((time) => trade(time, 100)),
  );
  assert.deepEqual(skipped, { "file cut short": 1 });
  await assertRefused(fileOf(packed.subarray(0, 50)), /is cut short/);
});

test("a line past the limit is refused", async () => {
  await assertRefused(fileOf(tradesCsv(T0) + "1".repeat(33 * 2 ** 20)), /limit of 32 MB/);
  await assertRefused(fileOf([",".repeat(5000)]), /limit of 4096 columns/);
});

test("files of any kinds play as one timeline, and a bad one among them is a warning", async () => {
  const [csv, missing] = [fileOf(tradesCsv(T0 + 1, T0 + 4)), scratchFile("missing.csv")];
  const paths = [
    tapeOf([trade(T0 + 3, 100)]),
    csv,
    missing,
    csv,
    databaseOf({}),
    databaseOf({
      trades: [
        [T0, 1, 1, "buy"],
        [T0 + 2, 1, 1, "buy"],
      ],
    }),
  ];
  const warnings = [];
  const { source, events, skipped } = await readAll(paths, { onWarning: (text) => warnings.push(text) });
  assert.deepEqual(
    events.map(({ time }) => time - T0),
    [0, 1, 2, 3, 4],
  );
  assert.deepEqual(
    [source.format, [...source.instruments.keys()], skipped],
    ["mixed", ["TEST"], { "unreadable file": 2 }],
  );
  assert.deepEqual(warnings, [`${missing} does not exist. Going on without it.`]);
  await assertRefused([missing, fileOf("")], /None of the files can be read\.\n.*does not exist\.\n.*is empty/);
});

test("an instrument is named after its folder, or its file without the dates", () => {
  const names = {
    "BTC-USDT-24-08-08.db": "BTC-USDT",
    "BTC-USDT/2024-08-08/part1.db": "BTC-USDT",
    "BTCUSD2019-10-01.csv.gz": "BTCUSD",
    "eth-1h-2021-05-11_2023-12-29.csv": "eth",
    "1000PEPE_20240101_120000.json": "1000PEPE",
    "BTCUSDT-1m-2024-06.zip": "BTCUSDT",
    "ABCUSDT-aggTrades-2024-03-01.csv": "ABCUSDT",
    "BTC_USDT_USDT-8h-funding_rate.feather": "BTC_USDT_USDT",
    "BTC-USDT-SWAP-L2orderbook-400lv-2024-03-01.tar.gz": "BTC-USDT-SWAP",
    "trades.csv": "trades",
    "SOL/2024-01-01.csv": "SOL",
    "\x1b]0;x\x07A.csv": "]0;xA",
  };
  for (const [path, name] of Object.entries(names)) assert.equal(instrumentOf(path), name);
});

test("a folder is searched at any depth, by instrument and dates", async () => {
  const folder = scratchFolder();
  const day = (path, n) => databaseOf({ path: join(folder, path), trades: [[T0 + n * DAY, 100, 1, "buy"]] });
  day("BTC-USDT-24-01-01.db", 0);
  day("deep/er/BTC-USDT-2024-01-04.db", 3);
  day("BTC-USDT/2024-01-05/a.db", 4);
  day("BTC-USDT-24-01-07.db", 6);
  day("ETH-USDT-24-01-04.db", 3);
  tapeOf(
    [{ ...trade(T0 + 5 * DAY, 1), instrument: "okx:BTC-USDT" }, trade(T0 + 5 * DAY, 1)],
    join(folder, "2024-01-06.tape"),
  );
  fileOf(tradesCsv(T0), join(folder, "export.csv"));
  symlinkSync(folder, join(folder, "loop"));

  const { source, events } = await readAll(folder, { instrument: "btc/usdt", ...range("2024-01-04", "2024-01-06") });
  assert.deepEqual(
    events.map(({ time }) => (time - T0) / DAY),
    [3, 4, 5],
  );
  assert.deepEqual(source.files.map((path) => basename(path)).sort(), [
    "2024-01-06.tape",
    "BTC-USDT-2024-01-04.db",
    "a.db",
  ]);
  assert.equal((await readAll(folder)).events.filter(({ kind }) => kind === "trade").length, 7);
  await assertRefused(folder, /run from 2024-01-01 to 2024-01-07/, range("2025-01-01"));
});

test("--instrument chooses from a file, and a wrong one gets the nearest name", async () => {
  const path = databaseOf({
    trades: [
      [T0, 1, 1, "buy", null, "BTC-USDT"],
      [T0 + 1, 1, 1, "buy", null, "ETH-USDT"],
    ],
  });
  assert.deepEqual(await timesIn(path, { instrument: "ethusdt" }), [T0 + 1]);
  await assertRefused(path, /no instrument "ETH-USD"\. Did you mean "ETH-USDT"/, { instrument: "ETH-USD" });
});

test("the book before --from becomes one keyframe, and --to is exclusive", async () => {
  const path = databaseOf({
    book: [
      [T0, "[[100,1],[99,1]]", "[[101,2]]"],
      [T0 + 1, "[[100,0]]", "[]"],
      [T0 + MINUTE, "[[98,5]]", "[]"],
    ],
    trades: [
      [T0, 1, 1, "buy"],
      [T0 + MINUTE + 1, 2, 1, "buy"],
      [T0 + 2 * MINUTE, 3, 1, "buy"],
    ],
  });
  const expected = [
    keyframe(T0 + MINUTE, [[99, 1]], [[101, 2]]),
    looseDelta(T0 + MINUTE, [[98, 5]], []),
    trade(T0 + MINUTE + 1, 2),
  ];
  assert.deepEqual((await readAll(path, range("2024-01-01T00:01", "2024-01-01T00:02"))).events, expected);
  assert.deepEqual((await readAll(path, range("00:01", "00:02"))).events, expected);
  await assertRefused(path, /no data between --from and --to.*2024-01-01T00:00/, range("2024-02-01"));
  await assertRefused(path, /--to .* must come after --from/, range("2024-02-01", "2024-01-01"));
});

test("a book that was stale at --from gives no keyframe", async () => {
  const later = delta(T0 + MINUTE, [[99, 1]], []);
  const path = tapeOf([snapshot(T0, [[100, 1]], [[101, 1]]), status(T0 + 1, "gap"), later]);
  assert.deepEqual((await readAll(path, range("2024-01-01T00:01"))).events, [later]);
});

test("candles are cut by their start, and a bare --to date includes that day", async () => {
  const path = fileOf(["date,open,high,low,close", ...[1, 2, 3, 4].map((day) => `2024-01-0${day},5,5,5,5`)]);
  const expected = [1, 2].map((day) => candle(T0 + day * DAY, DAY, [5, 5, 5, 5, 0]));
  assert.deepEqual((await readAll(path, range("2024-01-02", "2024-01-03"))).events, expected);
});

test("a followed CSV file gives each line once it is whole", async () => {
  const row = (minute) => `${T0 + minute * MINUTE},5,5,5,5,`;
  const path = fileOf(`time,open,high,low,close,volume\n${row(0)}1\n${row(1)}2\n${row(2)}3`);
  const { events, stop } = await follow(path);
  await until(() => events.length === 2);
  appendFileSync(path, `4\n${row(3)}5\n`);
  await until(() => events.length === 4);
  await stop();
  assert.deepEqual(
    events.map(({ volume }) => volume),
    [1, 2, 34, 5],
  );
});

test("an absurd time in the first row added to a followed file swallows nothing", async () => {
  const path = fileOf(tradesCsv(T0));
  const { events, source, stop } = await follow(path);
  await until(() => events.length === 1);
  appendFileSync(path, `${T0 + 9 * DAY},100,1,buy\n${T0 + 1},100,1,buy\n`);
  await until(() => events.length >= 2);
  await stop();
  assert.deepEqual([events.map(({ time }) => time - T0), source.skipped.total], [[0, 1], 1]);
});

test("a followed tape gives what its recorder adds, after the files before it", async () => {
  const earlier = fileOf(tradesCsv(T0));
  const tape = TapeWriter.open(scratchFile("live.tape"));
  tape.append(trade(T0 + 1, 100));
  tape.flush();
  const { events, stop } = await follow([earlier, tape.path]);
  await until(() => events.length === 2);
  tape.append(trade(T0 + 2, 100));
  tape.flush();
  await until(() => events.length === 3);
  await stop();
  tape.close();
  assert.deepEqual(
    events.map(({ time }) => time - T0),
    [0, 1, 2],
  );
});
