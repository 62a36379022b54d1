import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { seededRandom } from "../../../../src/core/random.ts";
import { openDatabase } from "../../../../src/io/open-database.ts";
import { looseDelta, snapshot, T0, trade } from "../../../support/events.ts";
import { scratchFile } from "../../../support/scratch.ts";
import { addRows, assertRefused, databaseOf, follow, readAll } from "../../../support/sources.ts";
import { until } from "../../../support/until.ts";

const FULL = [T0, "[[100, 1]]", "[[101, 2]]"];
const tradesEachSecond = (count) => Array.from({ length: count }, (_, i) => [T0 + i * 1000, 100, i + 1, "buy"]);
const modesIn = async (rows, options = {}) => (await readAll(databaseOf(rows), options)).events.map(({ mode }) => mode);

test("the tables merge by time as numbers, then by id, with the book first at equal times", async () => {
  const path = databaseOf({
    book: [[T0 + 2000, "[('100', '3')]", "[('101', '4')]"], FULL],
    trades: [
      ["2024-01-01 00:00:02", 0.1 + 0.2, 1, "SELL", "b"],
      [T0 / 1000 + 2, 100, 2, null, "a"],
      [`${T0 + 1}999999`, 100, 3, "buy", "007"],
    ],
  });
  assert.deepEqual((await readAll(path)).events, [
    snapshot(T0, [[100, 1]], [[101, 2]]),
    trade(T0 + 1, 100, 3, "buy", "007"),
    snapshot(T0 + 2000, [[100, 3]], [[101, 4]]),
    trade(T0 + 2000, 0.1 + 0.2, 1, "sell", "b"),
    trade(T0 + 2000, 100, 2, null, "a"),
  ]);
});

test("rows are deltas if one of the first thousand has a zero size or an empty side, or the user or the file says so", async () => {
  const zero = [T0, "[[100, 0]]", "[[101, 2]]"];
  assert.deepEqual(await modesIn({ book: [FULL, zero] }), ["loose", "loose"]);
  assert.deepEqual(await modesIn({ book: [FULL, [T0, "[]", "[[101, 2]]"]] }), ["snapshot", "loose"]);
  assert.equal((await modesIn({ book: [...Array(999).fill(FULL), zero] }))[0], "loose");
  assert.equal((await modesIn({ book: [...Array(1000).fill(FULL), zero] })).at(-1), "snapshot");
  assert.deepEqual(await modesIn({ book: [zero] }, { book: "snapshots" }), ["snapshot"]);
  assert.deepEqual(await modesIn({ book: [FULL] }, { book: "deltas" }), ["loose"]);
  assert.deepEqual(await modesIn({ book: [FULL], setUp: "PRAGMA application_id = 0x54444c54" }), ["loose"]);
});

test("levels of four fields keep their counts of orders, also through a sort on disk", async () => {
  const counted = (i) => [T0 - i, `[["100", "1", "0", "${i + 1}"]]`, "[[101, 2]]"];
  const book = Array.from({ length: 5000 }, (_, i) => (i % 2 === 0 ? counted(i) : FULL.with(0, T0 - i)));
  const { events } = await readAll(databaseOf({ book }));
  assert.equal(events.length, 5000);
  for (const { time, orders } of events)
    assert.deepEqual(orders && [...orders.bids, ...orders.asks], time % 2 === 0 ? [T0 - time + 1, 0] : undefined);
});

test("an instrument that first appears thousands of rows in, or in the very last, keeps its name", async () => {
  for (const names of [
    [4096, 4096],
    [4096, 1],
    [5000, 3],
  ]) {
    const column = names.flatMap((count, index) => Array(count).fill("AB"[index]));
    const trades = column.map((name, i) => [T0 + i, 100, 1, "buy", null, name]);
    assert.deepEqual(
      (await readAll(databaseOf({ trades }))).events.map(({ instrument }) => instrument),
      column,
    );
  }
});

test("a table, the instrument column and UTF-8 may all be missing", async () => {
  const path = scratchFile("ETH-USDT-2024-01-01.db");
  openDatabase(path)
    .exec(
      `PRAGMA encoding = 'UTF-16'; CREATE TABLE Trades (Price, Size, Timestamp); INSERT INTO Trades VALUES ('5.5', 2, ${T0})`,
    )
    .close();
  assert.deepEqual((await readAll(path)).events, [{ ...trade(T0, 5.5, 2, null), instrument: "ETH-USDT" }]);
});

test("prices and sizes come back as exactly the doubles that were stored, however far apart the ids are", async () => {
  const random = seededRandom(2);
  const anyDouble = () => (random() + random() / 2 ** 32) * 10 ** Math.floor(40 * random() - 20);
  const trades = Array.from({ length: 3000 }, (_, i) => [
    T0 + i,
    anyDouble(),
    Number(anyDouble().toPrecision(1 + (i % 17))),
    "buy",
  ]);
  const path = databaseOf({ trades });
  openDatabase(path).exec("UPDATE trades SET id = id * 1000000000000000 WHERE id > 1500").close();
  assert.deepEqual(
    (await readAll(path)).events,
    trades.map((row) => trade(...row)),
  );
});

test("bad rows are counted by cause with their first id, and one absurd time swallows nothing", async () => {
  const trades = tradesEachSecond(3000);
  trades[10][0] = 9e12;
  trades[20][0] = "never";
  trades[30][1] = null;
  trades[2040][2] = -1;
  trades[2050][3] = "up\x1edown";
  const path = databaseOf({ book: [FULL, [T0, "[[1,", "[]"], [T0, null, null]], trades });
  const { events, source } = await readAll(path);
  assert.equal(events.length, 1 + 2995);
  assert.deepEqual(events.at(-1), trade(T0 + 2_999_000, 100, 3000));
  assert.deepEqual(
    source.skipped.entries.map(({ cause, count, first }) => `${count} ${cause}${first.replace(path, ":")}`).sort(),
    [
      "1 missing or unreadable price: trades row 31",
      "1 missing, negative or unreadable size: trades row 2041",
      "1 time far from all the others: trades row 11",
      "1 unknown side: trades row 2051",
      "1 unreadable time: trades row 21",
      "2 unreadable levels: book row 2",
    ],
  );
});

test("a database with no rows, no good row, other tables or a missing column is refused by name", async () => {
  await assertRefused(databaseOf({}), /TEST\.db has no rows of data/);
  await assertRefused(
    databaseOf({ trades: [[T0, "x", 1, "buy"]] }),
    /has no good row: 1 × missing or unreadable price/,
  );
  const other = (sql) => openDatabase(scratchFile("other.db")).exec(sql).close().name;
  await assertRefused(other("CREATE TABLE users (name)"), /no table of a book, trades or candles/);
  await assertRefused(other("CREATE TABLE book (title)"), /book table with no bids column/);
});

test("a truncated database is refused as damaged, wherever it is cut", async () => {
  const path = databaseOf({ trades: tradesEachSecond(2000) });
  for (const length of [40_960, 5000, 200, 50]) {
    truncateSync(path, length);
    await assertRefused(path, /cut short/);
  }
});

test("a side past the limit of levels is refused", async () => {
  const side = `[${"[1,1],".repeat(200_000)}[1,1]]`;
  await assertRefused(databaseOf({ book: [[T0, side, "[]"]] }), /limit of 200,000 levels a side/);
});

test("a closed WAL database in a read-only folder plays for a user who is not root, and is unchanged", () => {
  const path = databaseOf({ setUp: "PRAGMA journal_mode = WAL", book: [FULL] });
  const before = readFileSync(path);
  // The modules are loaded by a first reading, since the other user may not be able to reach them.
  const script = `
    const { openSource } = await import(${JSON.stringify(new URL("../../../../dist/feeds/files/open-source.js", import.meta.url))});
    const read = async (path) => { for await (const batch of (await openSource([path])).batches()) for (const e of batch) console.log(e.time) };
    await read(process.argv[1]);
    if (process.getuid?.() === 0) process.setuid(65534);
    await read(process.argv[2]);`;
  chmodSync(path, 0o444);
  chmodSync(dirname(path), 0o555);
  try {
    const output = execFileSync(process.execPath, [
      "--input-type=module",
      "-e",
      script,
      databaseOf({ book: [FULL] }),
      path,
    ]);
    assert.equal(output.toString(), `${T0}\n${T0}\n`);
  } finally {
    chmodSync(dirname(path), 0o755);
  }
  assert.deepEqual(readFileSync(path), before);
});

test("reading a WAL database leaves no file beside it, and takes in a log that was copied with it", async () => {
  const path = databaseOf({ path: scratchFile("odd ?#%.db"), setUp: "PRAGMA journal_mode = WAL", book: [FULL] });
  assert.equal((await readAll(path)).events.length, 1);
  assert.deepEqual(readdirSync(dirname(path)), ["odd ?#%.db"]);

  const collector = openDatabase(path);
  addRows(collector, { book: [FULL] });
  const copy = scratchFile("copy.db");
  for (const ending of ["", "-wal"]) copyFileSync(path + ending, copy + ending);
  collector.close();
  assert.equal((await readAll(copy)).events.length, 2);
  assert.deepEqual(readdirSync(dirname(copy)).sort(), ["copy.db", "copy.db-wal"]);
});

for (const journal of ["WAL", "DELETE"]) {
  test(`a followed database gives what its collector adds, from empty, with journal mode ${journal}`, async () => {
    const path = databaseOf({ setUp: `PRAGMA journal_mode = ${journal}` });
    const { events, source, stop } = await follow(path);
    const collector = openDatabase(path);
    addRows(collector, { book: [FULL] });
    await until(() => events.length === 1 && source.progress === 1);
    addRows(collector, {
      book: [[T0 + 2, "[[100, 0]]", "[]"]],
      trades: [
        [9e12, 1, 1, "buy"],
        [T0 + 3, 101, 1, "buy"],
      ],
    });
    collector.close();
    await until(() => events.length === 3);
    await stop();
    assert.deepEqual(events.slice(1), [looseDelta(T0 + 2, [[100, 0]], []), trade(T0 + 3, 101)]);
    assert.deepEqual(source.skipped.toJSON(), { "time far from all the others": 1 });
  });
}
