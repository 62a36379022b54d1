// Files that look like something which they are not.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { takeInventory } from "../../../src/app/inventory.ts";
import { DAY, HOUR, MINUTE, MONTH, SECOND, WEEK } from "../../../src/core/timeframe.ts";
import { MetricRows } from "../../../src/engine/flow/metric-rows.ts";
import { openSource } from "../../../src/feeds/files/open-source.ts";
import { tapedeck } from "../../support/cli.ts";
import { candle, delta, looseDelta, snapshot, T0, trade } from "../../support/events.ts";
import { readBars, runPipeline } from "../../support/pipelines.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { assertRefused, databaseOf, eventsIn, fileOf, readAll, zipOf } from "../../support/sources.ts";

const T1 = T0 + MINUTE;
const HEADER = "time,open,high,low,close,volume";
const flat = (time, volume = 10) => `${time},5,5,5,5,${volume}`;
const count = (length, make) => Array.from({ length }, (_, n) => make(n));
const inventoryOf = async (paths) => (await takeInventory(await openSource([paths].flat()))).instruments[0];

test("rows that an update type, or zero sizes on book sides, mark as levels are a book", async () => {
  const rows = [`${T0},b,snap,100,1`, `${T0},a,snap,101,2`, `${T1},a,set,101,0`];
  assert.deepEqual(await eventsIn(["timestamp,side,update_type,price,qty", ...rows]), [
    snapshot(T0, [[100, 1]], [[101, 2]]),
    delta(T1, [], [[101, 0]]),
  ]);
  assert.deepEqual(await eventsIn(["time,side,price,qty", `${T0},b,100,0`, `${T0},a,101,0`]), [
    looseDelta(T0, [[100, 0]], [[101, 0]]),
  ]);
});

test("beside a book's levels, only the rows that are marked as trades are trades", async () => {
  const header = "ts_event,instrument_id,action,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol";
  const { events, skipped } = await readAll(
    fileOf([header, `${T0},9,A,B,100,1,100,101,1,2,TEST`, `${T1},9,T,A,100,3,100,101,1,2,TEST`]),
  );
  const books = [T0, T1].map((time) => snapshot(time, [[100, 1]], [[101, 2]]));
  assert.deepEqual({ events, skipped }, { events: [...books, trade(T1, 100, 3, "sell")], skipped: {} });
});

test("a column that speaks against trades is named, and the flags overrule it", async () => {
  const refusals = {
    "column action has A, C": ["time,action,side,price,size", `${T0},A,B,100,1`, `${T1},C,B,100,1`],
    "column order_id names orders": ["time,order_id,side,price,size", `${T0},5,buy,100,1`],
    "column size has sizes of zero": ["time,side,price,size", `${T0},buy,100,0`, `${T0},sell,101,0`],
    "column level counts": ["time,level,side,price,size", `${T0},0,buy,100,1`, `${T0},1,buy,99,1`],
    "column type has quote": ["time,type,price,size", `${T0},trade,100,1`, `${T0},quote,99,1`],
  };
  for (const [cause, lines] of Object.entries(refusals)) await assertRefused(fileOf(lines), new RegExp(cause));
  const zeros = refusals["column size has sizes of zero"];
  assert.deepEqual(await eventsIn(zeros, { book: "deltas" }), [looseDelta(T0, [[100, 0]], [[101, 0]])]);
  assert.equal((await eventsIn(zeros, { columns: zeros[0].split(",") }))[0].kind, "trade");
  assert.deepEqual(await eventsIn(["time,type,trade_id,order_id,price,size", `${T0},snapshot,7,5,100,1`]), [
    trade(T0, 100, 1, null, "7"),
  ]);
});

test("prices that would be left unused, and candles of several lengths in one table, are refused by their column", async () => {
  const twoSets = ["date,A.Open,A.High,A.Low,A.Close,B.Open,B.High,B.Low,B.Close", `${T0},5,5,5,5,7,7,7,7`];
  await assertRefused(fileOf(twoSets), /more than one set of prices.*B\.Close in column 9/);
  await assertRefused(
    fileOf([T0, T1].map((time) => `${time},100,100,100,100,3,101,101,101,101,4`)),
    /column 7 holds further prices/,
  );
  await assertRefused(
    fileOf([`${HEADER},interval`, `${flat(T0)},1m`, `${flat(T0)},1h`]),
    /column interval has both 1m and 1h/,
  );
});

test("the columns that were not used are listed", async () => {
  assert.match((await readAll(fileOf([`${HEADER},RSI,note`, `${flat(T0)},1,x`]))).choices, /Not used: RSI, note\./);
  assert.doesNotMatch((await readAll(fileOf([HEADER, flat(T0)]))).choices, /Not used/);
});

test("of two times, a candle starts at the one that the other ends", async () => {
  const rows = count(3, (n) => ({ T: T0 + (n + 1) * HOUR - 1, c: 5, h: 5, l: 5, o: 5, t: T0 + n * HOUR, v: 1 }));
  assert.deepEqual(
    await eventsIn(JSON.stringify(rows)),
    count(3, (n) => candle(T0 + n * HOUR, HOUR, [5, 5, 5, 5])),
  );
});

test("candles of several lengths, and trades, are not added together where they cover one time", async () => {
  const minutes = fileOf([HEADER, ...count(120, (n) => flat(T0 + n * MINUTE))]);
  const hours = (start) => fileOf([HEADER, flat(start, 600), flat(start + HOUR, 600)]);
  const trades = fileOf(["time,price,size", `${T1},5,10`]);
  const volumes = async (...paths) => readBars((await readAll(paths)).events, HOUR).bars.map(({ volume }) => volume);
  assert.deepEqual(await volumes(hours(T0), minutes, trades), [600, 600]);
  assert.deepEqual(await volumes(hours(T0 - 2 * HOUR), minutes), [600, 600, 600, 600]);
});

test("a file in order of arrival stays so, though a time is late", async () => {
  const rows = [
    `${T1}000,${T1}000,true,ask,101,3`,
    `${T1 - 20}000,${T1 + 50}000,false,ask,101,0`,
    `${T1 + 80}000,${T1 + 90}000,false,bid,99,1`,
  ];
  assert.deepEqual(await eventsIn(["timestamp,local_timestamp,is_snapshot,side,price,amount", ...rows]), [
    snapshot(T1, [], [[101, 3]]),
    delta(T1 - 20, [], [[101, 0]]),
    delta(T1 + 80, [[99, 1]], []),
  ]);
});

test("a last row off the grid is the candle that has not closed", async () => {
  const weeks = [HEADER, ...count(4, (n) => flat(T0 + n * WEEK))];
  for (const [week, prices] of [
    [3, [5, 9, 4, 8, 11]],
    [4, [6, 9, 4, 8, 1]],
  ]) {
    const events = await eventsIn([...weeks, `${T0 + week * WEEK + 4 * DAY + 41 * MINUTE},6,9,4,8,1`]);
    assert.deepEqual(events.slice(week), [
      candle(T0 + week * WEEK, WEEK, prices, { time: T0 + (week + 1) * WEEK - 1 }),
    ]);
  }
});

test("days across a change of the clocks make weeks of seven, and none begins before the last has ended", async () => {
  const dates = count(28, (n) => new Date(Date.UTC(2024, 2, 4 + n)).toISOString().slice(0, 10));
  for (const [sourceTz, days] of [
    ["America/New_York", dates],
    ["Europe/Berlin", [...dates.slice(7), ...count(7, (n) => `2024-04-0${n + 1}`)]],
  ]) {
    const events = await eventsIn([HEADER, ...days.map((day) => flat(day))], { sourceTz });
    assert.deepEqual(
      events.map(({ start, time }) => [start, time]),
      days.map((day) => [Date.parse(day), Date.parse(day) + DAY]),
    );
    assert.deepEqual(
      readBars(events, WEEK).bars.map(({ volume }) => volume),
      [70, 70, 70, 70],
    );
  }
});

test("months read however they are dated, days roll up to them, and quarters are refused", async () => {
  const months = [0, 1, 2].map((month) =>
    candle(Date.UTC(2024, month), MONTH, [5, 5, 5, 5, 10], { time: Date.UTC(2024, month + 1) }),
  );
  for (const dates of [
    ["01-01", "02-01", "03-01"],
    ["01-31", "02-29", "03-28"],
    ["01-01T00:00+09:00", "02-01T00:00+09:00", "03-01T00:00+09:00"],
  ]) {
    const path = fileOf([HEADER, ...dates.map((date) => flat(`2024-${date}`))]);
    assert.deepEqual((await readAll(path)).events, months);
    assert.equal((await inventoryOf(path)).gaps, 0);
  }
  assert.equal(readBars(months, MONTH).closed.length, 3);
  const days = await eventsIn([HEADER, ...count(91, (n) => flat(T0 + n * DAY))]);
  assert.deepEqual(
    readBars(days, MONTH).closed.map(({ volume }) => volume),
    [310, 290, 310],
  );
  await assertRefused(fileOf([HEADER, ...count(5, (n) => flat(Date.UTC(2024, 3 * n)))]), /91 days apart/);
});

test("ticks with their quotes are trades and a book, with sides that the quotes bear out", async () => {
  // The fractions are counts of microseconds: 5 ms, 60 ms and so on.
  const rows = count(
    12,
    (n) => `2024-01-01;00:00:00.${5000 + n * 55_000};${100 + (n % 2)};${1 + (n % 3)};${1 + (n % 2)};101;100;4;5`,
  );
  const events = await eventsIn(["Date;Time;Price;Volume;TradeType;AskPrice;BidPrice;AskSize;BidSize", ...rows]);
  assert.deepEqual(
    events,
    count(12, (n) => [
      snapshot(T0 + 5 + 55 * n, [[100, 5]], [[101, 4]]),
      trade(T0 + 5 + 55 * n, 100 + (n % 2), 1 + (n % 3), n % 2 ? "buy" : "sell"),
    ]).flat(),
  );
  const totals = count(9, (n) => `${T0 + n},100,${5000 + n},101,100,4,5`);
  assert.ok(
    (await eventsIn(["time,price,volume,ask,bid,ask_size,bid_size", ...totals])).every(({ kind }) => kind === "book"),
  );
});

test("a used id at another time is another trade, and a row that is written twice counts once", async () => {
  const day = (n, ...rows) =>
    fileOf(
      rows.map(([id, time]) => `${id},2,10,9,9,${time},False,True`),
      scratchFile(`ABC-aggTrades-2024-01-0${n}.csv`),
    );
  const { name, trades } = await inventoryOf([
    day(1, [500, T0], [501, T1], [501, T1]),
    day(2, [500, T0 + DAY], [501, T0 + DAY]),
  ]);
  assert.deepEqual([name, trades], ["ABC", 4]);
});

test("numbered sides are believed only as far as the prices show them", async () => {
  const sidesIn = async (header, row) =>
    (await eventsIn([header, ...count(20, row)])).slice(0, 2).map(({ side }) => side);
  assert.deepEqual(await sidesIn("date,price,amount,type", (n) => `${T0 + n},${101 - (n % 2)},1,${n % 2}`), [
    "buy",
    "sell",
  ]);
  assert.deepEqual(await sidesIn("date,price,amount,type", (n) => `${T0 + n},${100 + (n % 2)},1,${n % 2}`), [
    "sell",
    "buy",
  ]);
  assert.deepEqual(await sidesIn("date,price,amount,type", (n) => `${T0 + n},${100 + n},1,${n % 2}`), [null, null]);
  assert.deepEqual(await sidesIn("date,price,amount,is_buyer_maker", (n) => `${T0 + n},100,1,${n % 2}.0`), [
    "buy",
    "sell",
  ]);
});

test("of two volumes, the one that the other is the worth of is taken, whatever they are called", async () => {
  for (const [names, price] of [
    ["volume_btc,volume", 50],
    ["Volume USDT,Volume BTC", 50],
    ["x_vol,volume", 0.02],
  ]) {
    const [{ volume }] = await eventsIn([
      `date,open,high,low,close,${names}`,
      `${T0},${Array(4).fill(price)},7,${7 * price}`,
    ]);
    assert.equal(volume, 7);
  }
});

test("a time in third place, joined levels, bare quotes and times of day all read", async () => {
  const reply = { error: [], result: { XBTUSD: [["100.5", "2", T0 / 1000 + 0.25, "s", "l", "", 7]], last: "1" } };
  assert.deepEqual(await eventsIn(JSON.stringify(reply, null, 2)), [trade(T0 + 250, 100.5, 2, "sell", "7")]);
  assert.deepEqual(
    await eventsIn(["time_seconds,bid_price_bid_size,ask_price_ask_size", `${T0 / 1000},100_1|99_3,101_2`]),
    [
      snapshot(
        T0,
        [
          [100, 1],
          [99, 3],
        ],
        [[101, 2]],
      ),
    ],
  );
  assert.deepEqual(
    await eventsIn(["20240101 000000065,100,101,0", "20240101 000000500,101,102,0", "20240101 000002000,99,100,0"]),
    [candle(T0, SECOND, [100.5, 101.5, 100.5, 101.5, 0]), candle(T0 + 2000, SECOND, [99.5, 99.5, 99.5, 99.5, 0])],
  );
  const zip = zipOf({ "20240101_TEST_minute_trade.csv": `${flat(0)}\n${flat(MINUTE)}\n` });
  assert.deepEqual(
    (await readAll(fileOf(zip, scratchFile("20240101_trade.zip")))).events,
    [T0, T1].map((start) => candle(start, MINUTE, [5, 5, 5, 5, 10])),
  );
});

function daysOfDeltas(folder, days) {
  for (const [day, bids] of Object.entries(days)) {
    const start = T0 + (day - 1) * DAY;
    const book = [
      [start, bids, "[[101, 1]]"],
      [start + 1, "[[90, 0]]", "[]"],
    ];
    databaseOf({ path: join(folder, `TEST-2024-01-0${day}.db`), book });
  }
  return folder;
}

test("a day of deltas that starts with the whole book drops what vanished overnight", async () => {
  const { events } = await readAll(daysOfDeltas(scratchFolder(), { 1: "[[100, 1], [99, 500]]", 2: "[[100, 1]]" }));
  assert.equal(runPipeline(events).market.obi, 0);
});

test("a missing day is a gap, and the book begins again after it", async () => {
  const { gaps, first_gaps, book_status, summary } = await inventoryOf(
    daysOfDeltas(scratchFolder(), { 1: "[[99, 1]]", 3: "[[100, 1], [98, 0]]" }),
  );
  assert.deepEqual(
    [gaps, first_gaps, book_status, summary.obi_max],
    [1, [{ timestamp: T0 + 1, cause: "no file for 1 day" }], "ok", 0],
  );
});

test("a snapshot's id is its row's in the database", async () => {
  const path = databaseOf({ book: [T1, T0].map((time) => [time, "[[100, 1]]", "[[101, 1]]"]) });
  const ids = [];
  const events = [];
  for await (const batch of (await openSource([path])).batches()) events.push(...batch);
  runPipeline(events, [new MetricRows(({ snapshotId }) => ids.push(snapshotId))]).end();
  assert.deepEqual(ids, [2, 1]);
});

test("an instrument and two dates replay that part of DATA_PATH", async () => {
  const env = { DATA_PATH: daysOfDeltas(scratchFolder(), { 1: "[[99, 1]]" }) };
  assert.match(
    (await tapedeck(["TEST", "2025-07-01", "2025-08-01"], { env })).stderr,
    /no file between --from and --to/,
  );
  assert.match((await tapedeck(["exprot"], { env })).stderr, /no command, market or file/);
});

test("the evidence of the first rows survives thousands marks, a hole, a total and a spreadsheet's days", async () => {
  const [{ volume }] = await eventsIn([
    `date,open,high,low,close,vol_btc,volume`,
    `${T0},"8,000","8,000","8,000","8,000",7.5,"60,000"`,
  ]);
  assert.equal(volume, 7.5);
  const hours = count(4, (n) => `${n === 0 ? "" : T0 + (n + 1) * HOUR - 1},${flat(T0 + n * HOUR)}`);
  assert.equal((await eventsIn(["T,t,o,h,l,c,v", ...hours]))[0].start, T0);
  const ticks = count(20, (n) => `45292, 00:01:${10 + n}, ${100 + (n % 2)}, 1, ${1 + (n % 2)}`);
  const [first] = await eventsIn(["Date, Time, Price, Volume, TradeType", ...ticks, "Total,,2010,20,30"]);
  assert.deepEqual(first, trade(T1 + 10_000, 100, 1, "sell"));
});
