import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { seededRandom } from "../../../src/core/random.ts";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { writeTable } from "../../../src/export/table-writer.ts";
import { openDatabase } from "../../../src/io/open-database.ts";
import { candle, snapshot, T0, trade } from "../../support/events.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { assertRefused, eventsIn, fileOf, readAll, tarOf, zipOf } from "../../support/sources.ts";

/** Written by pyarrow, pandas and zstd: see `make.py` there. */
const fixture = (name) => readFileSync(fileURLToPath(new URL(`../../fixtures/tables/${name}`, import.meta.url)));

function candleAt(n) {
  const price = 100 + (n % 7) / 4;
  return candle(T0 + n * MINUTE, MINUTE, [price, price + 2, price - 1, price + 1, 0.1]);
}
const candles = (count) => Array.from({ length: count }, (_, n) => candleAt(n));
const tradesCsv = (...times) => `time,price,size,side\n${times.map((time) => `${time},100,1,buy\n`).join("")}`;

const COUNTS = {
  ...Object.fromEntries(["snappy", "gzip", "brotli", "zstd", "lz4", "typed"].map((kind) => [`${kind}.parquet`, 50])),
  "pages.parquet": 9000,
  "lz4.feather": 9000,
  "zstd.feather": 50,
  "typed.feather": 50,
  "sheets.xlsx": 50,
  "candles.csv.zst": 50,
};

for (const [name, count] of Object.entries(COUNTS)) {
  test(`another program's ${name} reads, whatever it is called`, async () => {
    const { events, skipped } = await readAll(fileOf(fixture(name)));
    assert.deepEqual({ events, skipped }, { events: candles(count), skipped: {} });
  });
}

test("a typed time with no zone takes --source-tz, and one with a zone does not", async () => {
  const startIn = async (name) => (await eventsIn(fixture(name), { sourceTz: "+02:00" }))[0].start;
  for (const name of ["typed.parquet", "typed.feather", "sheets.xlsx"])
    assert.equal(await startIn(name), T0 - 2 * HOUR);
  for (const name of ["zstd.parquet", "zstd.feather"]) assert.equal(await startIn(name), T0);
});

test("lists of levels read from Parquet", async () => {
  assert.deepEqual(await eventsIn(fixture("book.parquet")), [snapshot(T0, [[100, 1]], [[101, 2]])]);
});

for (const format of ["parquet", "feather"]) {
  test(`our own ${format} reads back the same, over several groups and with no rows`, async () => {
    const sides = ["buy", "sell", null];
    const trades = Array.from({ length: 33_000 }, (_, n) => trade(T0 + n, 0.1 + n / 3, n / 7, sides[n % 3], `=${n}é`));
    const write = async (events) => {
      const path = scratchFile(`TEST.${format}`);
      await writeTable({ path }, async (table) => {
        table.begin(["timestamp", "time", "id", "price", "size", "side"]);
        for (const { time, id, price, size, side } of events) {
          table.add([time, new Date(time).toISOString(), id, price, size, side]);
          if (time % 10_000 === 0) await table.flush();
        }
      });
      return path;
    };
    const { source, events } = await readAll(await write(trades));
    assert.equal(source.format, format);
    assert.deepEqual(events, trades);
    await assertRefused(await write([]), /has no rows of data/);
  });
}

test("an ending that cannot be written is refused, and leaves no file", async () => {
  const path = scratchFile("out.xlsx");
  await assert.rejects(
    writeTable({ path }, () => {}),
    /cannot be written as \.xlsx.*\.parquet/,
  );
  assert.deepEqual(readdirSync(dirname(path)), []);
});

test("the files of a zip or a tar play as one timeline, and their names lead nowhere", async () => {
  const files = {
    "../../TEST-2024-01-02.csv": tradesCsv(T0 + 2, T0 + 3),
    "/tmp/TEST-2024-01-01.csv": tradesCsv(T0, T0 + 1),
    "README.txt": "Some words",
    "TEST.zip.CHECKSUM": "0a1b",
  };
  for (const archive of [zipOf(files), tarOf(files), gzipSync(tarOf(files))]) {
    const folder = scratchFolder();
    const { events, skipped } = await readAll(fileOf(archive, join(folder, "a", "b", "days")));
    assert.deepEqual({ events, skipped }, { events: [0, 1, 2, 3].map((n) => trade(T0 + n, 100)), skipped: {} });
    assert.deepEqual(readdirSync(folder, { recursive: true }).sort(), ["a", "a/b", "a/b/days"]);
  }
});

test("an archive may hold Parquet, and a bad file in it is a warning", async () => {
  const warnings = [];
  const path = fileOf(zipOf({ "TEST.parquet": fixture("snappy.parquet"), "\x1b[2Jbad.csv": "no data" }));
  assert.deepEqual((await readAll(path, { onWarning: (text) => warnings.push(text) })).events, candles(50));
  assert.match(warnings.join(), /TEST\.csv\/\[2Jbad\.csv is not market data/);
});

test("every table of candles in a database is an instrument, and other tables are left alone", async () => {
  const path = scratchFile("bot.db");
  const db = openDatabase(path).exec(`
    CREATE TABLE fills (time, price, size); INSERT INTO fills VALUES (${T0}, 1, 1);
    CREATE TABLE candles_ETH_BTC (id INTEGER PRIMARY KEY, start, open, high, low, close, vwp, volume);
    INSERT INTO candles_ETH_BTC VALUES (1, ${T0 / 1000}, 2, 4, 1, 3, 2.5, 7), (2, ${T0 / 1000 + 60}, 3, 4, 1, 2, 2.5, 8);
    CREATE TABLE "o""hlc" (symbol, ts, o, h, l, c, PRIMARY KEY (symbol, ts)) WITHOUT ROWID;
    INSERT INTO "o""hlc" VALUES ('X', '2024-01-01 01:00', 5, 5, 5, 5), ('X', '2024-01-01 02:00', 6, 6, 6, 6)`);
  db.close();
  const { events, choices } = await readAll(path);
  assert.deepEqual(
    events.map(({ instrument, start, timeframe, close }) => [instrument, start - T0, timeframe, close]),
    [
      ["ETH_BTC", 0, MINUTE, 3],
      ["ETH_BTC", MINUTE, MINUTE, 2],
      ["X", HOUR, HOUR, 5],
      ["X", 2 * HOUR, HOUR, 6],
    ],
  );
  assert.match(choices, /Tables not read: fills\./);
});

/** A zstd frame of runs of one byte, each 128 kB. */
function zstdOfRuns(count, windowByte = 0x38) {
  const run = (isLast) => [isLast ? 3 : 2, 0, 0x10, 0x0a];
  return Buffer.from([
    0x28,
    0xb5,
    0x2f,
    0xfd,
    0,
    windowByte,
    ...Array.from({ length: count }, (_, n) => run(n === count - 1)).flat(),
  ]);
}

test("what unpacks past the limits is refused", async () => {
  const overpacked = /unpacks to over 200 times its size/;
  await assertRefused(fileOf(fixture("overpacked.parquet")), overpacked);
  await assertRefused(
    fileOf(Buffer.concat([fixture("candles.csv.zst"), zstdOfRuns(1, 0xa0)])),
    /window past the limit/,
  );
  const blank = Buffer.alloc(33 * 2 ** 20, " ");
  await assertRefused(fileOf(zipOf({ "a.csv": blank, "b.csv": blank })), overpacked);
  await assertRefused(fileOf(zipOf({ "xl/workbook.xml": `<a>${blank}</a>` })), /limit of 32 MB/);

  const tarHeader = tarOf({ "a.csv": "" }).subarray(0, 512).fill("7", 124, 135);
  const stored = Buffer.concat([zstdOfRuns(0), Buffer.from([1, 0x10, 0]), tarHeader]);
  await assertRefused(fileOf(Buffer.concat([stored, zstdOfRuns(100_000)])), overpacked);

  // The first packed buffer of a batch says that it unpacks to 4 GB.
  const feather = fixture("zstd.feather");
  feather.writeBigInt64LE(2n ** 32n, feather.indexOf(Buffer.from("28b52ffd", "hex")) - 8);
  await assertRefused(fileOf(feather), /past the limit of 256 MB/);
});

test("a file that is cut short says so", async () => {
  const tar = gzipSync(tarOf({ "a.csv": tradesCsv(...candles(500).map(({ time }) => time)) }));
  for (const whole of [fixture("snappy.parquet"), fixture("zstd.feather"), fixture("candles.csv.zst"), tar]) {
    await assertRefused(fileOf(whole.subarray(0, whole.length / 2)), /cut short/);
  }
});

test("a zstd file whose checksum fails is refused", async () => {
  const bytes = fixture("candles.csv.zst");
  bytes[bytes.length - 1] ^= 1;
  await assertRefused(fileOf(bytes), /is damaged/);
});

test("a damaged file gives rows or one clear error", async () => {
  const random = seededRandom(7);
  const path = scratchFile("TEST");
  const names = ["snappy.parquet", "lz4.parquet", "typed.feather", "zstd.feather", "sheets.xlsx", "candles.csv.zst"];
  for (let round = 0; round < 90; round++) {
    const bytes = fixture(names[round % names.length]);
    for (let n = 0; n < 3; n++) bytes[Math.floor(random() * bytes.length)] = random() * 256;
    await readAll(fileOf(bytes, path)).catch((error) =>
      assert.equal(error.name, "UserError", `${round}: ${error.stack}`),
    );
  }
});
