import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY, HOUR, MINUTE } from "../../../../src/core/timeframe.ts";
import { candle, delta, looseDelta, snapshot, T0, trade } from "../../../support/events.ts";
import { assertRefused, eventsIn, fileOf, readAll } from "../../../support/sources.ts";

const T1 = T0 + MINUTE;
const CANDLES = [
  candle(T0, MINUTE, [1000.5, 1200, 900, 1100, 7]),
  candle(T1, MINUTE, [1100, 1300, 1050, 1250.25, 65590]),
];
const [A, B] = ["1000.5,1200,900,1100,7", "1100,1300,1050,1250.25,65590"];
const HEADER = "time,open,high,low,close,volume";
const CLEAN = [HEADER, `${T0},${A}`, `${T1},${B}`];
const flat = (time, price = 5) => `${time},${price},${price},${price},${price},1`;
const record = ({ start, open, high, low, close, volume }) => ({
  t: start,
  o: open,
  h: high,
  l: low,
  c: `${close}`,
  v: volume,
});
const list = (event) => Object.values(record(event));
const columnsBy = (gather) => Object.fromEntries([..."ohlcv"].map((key) => [key, gather(CANDLES.map(record), key)]));

const SAME_CANDLES = {
  "a title, notes and empty rows": ["Prices, 2024", "", HEADER, ",,,,,", "# a note", CLEAN[1], HEADER, CLEAN[2], ""],
  "carriage returns alone, and no last one": CLEAN.join("\r"),
  "UTF-16 with a mark": Buffer.from(`\ufeff${CLEAN.join("\r\n")}`, "utf16le"),
  "big-endian UTF-16 with none": Buffer.from(CLEAN.join("\n"), "utf16le").swap16(),
  "a code page, semicolons and decimal commas": Buffer.from(
    "sep=;\nDatum;Eröffnung;Hoch;Tief;Schluss;Volumen\n01.01.2024 00:00;1.000,5;1.200;900;1\xa0100;7\n01.01.2024 00:01;1100;1300;1050;1250,25;65,59K",
    "latin1",
  ),
  "quotes, thousands and a note over two lines": [
    `${HEADER},note`,
    `"${T0}","$1,000.5", "1,200",900,1100,7,"two\nlines, ""quoted"""`,
    `${T1},${B},5" disk`,
  ],
  "tabs, with the date and the time apart": [
    "<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>",
    `2024.01.01,00:00,${A},0`.replaceAll(",", "\t"),
    `2024.01.01,00:01,${B},0`.replaceAll(",", "\t"),
  ],
  "digits for date and time": ["<DATE>,<TIME>,O,H,L,C,V", `20240101,000000,${A}`, `20240101,000100,${B}`],
  "aligned spaces": CLEAN.map((line) => line.replaceAll(",", "   ")),
  "other names, in another order": [
    "Volume USD,closeTime,Price_Close,open time,Low Price,HIGH,BTC.Open,Adj Close,Volume BTC",
    `1,${T1 - 1},1100,${T0},900,1200,1000.5,1,7`,
    `1,${T1 + MINUTE - 1},1250.25,${T1},1050,1300,1100,1,65590`,
  ],
  "an end time alone": ["close_time,open,high,low,close,volume", `${T1 - 1},${A}`, `${T1 + MINUTE - 1},${B}`],
  "an unnamed index of dates": [
    ",Open,High,Low,Close,Volume",
    `2024-01-01 09:00+09:00,${A}`,
    `2024-01-01 09:01+09:00,${B}`,
  ],
  "no header": CLEAN.slice(1),
  "no header, in Coinbase's order": [`${T1},1050,1300,1100,1250.25,65590`, `${T0},900,1200,1000.5,1100,7`],
  "no header, with an average price": [
    `${T0},1000.5,1200,900,1100,1001,7,3`,
    `${T1},1100,1300,1050,1250.25,1200,65590,9`,
  ],
  "JSON lists": JSON.stringify(CANDLES.map(list)),
  "JSON objects under a comment": `// saved by hand\n${JSON.stringify(CANDLES.map(record), null, 2)}`,
  "a JSON object a line": CANDLES.map((event) => JSON.stringify(record(event))),
  "an API's wrapper": JSON.stringify({ code: 0, errors: [], result: { list: CANDLES.map(list).reverse() } }),
  "JSON columns": JSON.stringify({ s: "ok", t: [T0, T1], ...columnsBy((rows, key) => rows.map((row) => row[key])) }),
  "pandas' JSON": JSON.stringify(columnsBy((rows, key) => Object.fromEntries(rows.map((row) => [row.t, row[key]])))),
};

for (const [name, content] of Object.entries(SAME_CANDLES)) {
  test(`candles read the same with ${name}`, async () => {
    const { events, skipped } = await readAll(fileOf(content));
    assert.deepEqual({ events, skipped }, { events: CANDLES, skipped: {} });
  });
}

const SAME_TRADES = {
  "a side": ["ts,Trade ID,Side,Qty,Px", `${T0},7,Buy,2,100`, `${T1},8,SELL,3,99`],
  "a maker flag": ["id,price,qty,quote_qty,time,is_buyer_maker", `7,100,2,200,${T0},false`, `8,99,3,297,${T1},true`],
  "bid and ask for sides": ["time,id,side,price,size", `${T0},7,bid,100,2`, `${T1},8,ask,99,3`],
  "Binance's trades": [`7,100,2,200,${T0},False,True`, `8,99,3,297,${T1},True,True`],
  "Binance's aggTrades": [`7,100,2,1,1,${T0},False,True`, `8,99,3,2,2,${T1},True,True`],
  "JSON with nanoseconds": `[{"a":7,"p":"100","q":"2","T":${T0}999999,"m":false},{"a":8,"p":"99","q":"3","T":${T1}999999,"m":true}]`,
};

for (const [name, content] of Object.entries(SAME_TRADES)) {
  test(`trades read the same with ${name}`, async () => {
    assert.deepEqual(await eventsIn(content), [trade(T0, 100, 2, "buy", "7"), trade(T1, 99, 3, "sell", "8")]);
  });
}

test("sizes that are often negative are sells", async () => {
  const events = await eventsIn(["mts,amount,price", `${T0},2,100`, `${T0},-3,100`, `${T0},-4,100`]);
  assert.deepEqual(events, [trade(T0, 100, 2, "buy"), trade(T0, 100, 3, "sell"), trade(T0, 100, 4, "sell")]);
});

test("a file that runs newest first is reversed before it is sorted, so equal times keep their true order", async () => {
  const events = await eventsIn([`${T0 + 2},4,1`, `${T0 + 1},3,1`, `${T0 + 1},2,1`, `${T0},1,1`]);
  assert.deepEqual(
    events.map(({ price, side }) => [price, side]),
    [1, 2, 3, 4].map((price) => [price, null]),
  );
});

test("--columns names the columns, with or without a header", async () => {
  const columns = "-,size,time,price".split(",");
  for (const above of [[], ["a,b,c,d"]]) {
    assert.deepEqual(await eventsIn([...above, `x,2,${T0},100`], { columns }), [trade(T0, 100, 2, null)]);
  }
  await assertRefused(fileOf([`${T0},2,100`]), /not understood: prize\)/, { columns: ["time", "size", "prize"] });
  await assertRefused(fileOf(["a,b,c,d", `x,2,${T0},100`]), /has the columns a, b, c, d\..*--columns/);
});

test("day or month first is told by any row, however late, and otherwise by a flag, never by a guess", async () => {
  const hours = Array.from({ length: 13 * 24 }, (_, i) => flat(`${Math.floor(i / 24) + 1}/02/2024 ${i % 24}:00`));
  assert.equal((await eventsIn([HEADER, ...hours]))[0].start, Date.UTC(2024, 1, 1));
  assert.equal((await eventsIn([HEADER, flat("1/1/2024 0:00")]))[0].start, T0);
  const doubtful = [HEADER, ...hours.slice(0, 3)];
  await assertRefused(fileOf(doubtful), /1\/02\/2024 0:00.*--date-order dmy or --date-order mdy/);
  assert.equal((await eventsIn(doubtful, { dateOrder: "mdy" }))[0].start, Date.UTC(2024, 0, 2));
});

test("what cannot be known names the way to settle it", async () => {
  const doubtful = ["time;price;size", `${T0};1,234;5`];
  await assertRefused(fileOf(doubtful), /1,234.*--decimal point or --decimal comma/);
  assert.equal((await eventsIn(doubtful, { decimal: "comma" }))[0].price, 1.234);
  assert.equal((await eventsIn(doubtful, { decimal: "point" }))[0].price, 1234);
  await assertRefused(fileOf(["time,price,size,side", `${T0},1,1,0`, `${T0},1,1,1`]), /is_buy/);
  await assertRefused(fileOf([HEADER, flat("1.70407E+12"), flat("1.70407E+12")]), /a spreadsheet has rounded/);
  await assertRefused(fileOf(["date,open,high,close,volume", "2024-01-01,1,2,1,5"]), /Candles need/);
});

test("bad candles are counted by cause with their first line, and of two with one time the later wins", async () => {
  const rows = [
    flat(T0),
    `${T1},5,6,4,7,1`,
    `${T1},5,6,4,,1`,
    flat("noon"),
    `${T1},5,5,6,4,5,1`,
    `${T1},"5,6`,
    flat(T1, 8),
    flat(T1, 9),
  ];
  const path = fileOf([HEADER, ...rows]);
  const { events, source } = await readAll(path);
  assert.deepEqual(
    events.map(({ close }) => close),
    [5, 9],
  );
  assert.deepEqual(
    source.skipped.entries.map(({ cause, count, first }) => `${count} ${cause}${first.replace(path, ":")}`),
    [
      "1 open or close outside low and high: line 3",
      "1 missing or unreadable price: line 4",
      "1 unreadable time: line 5",
      "2 malformed row: line 6",
      "1 candle replaced by a later one of its time: line 8",
    ],
  );
});

test("a candle's length is the usual step, across holes, weekends and thin markets", async () => {
  const lengthOf = async (steps, unit) =>
    (await eventsIn([HEADER, ...steps.map((n) => flat(T0 + n * unit))]))[0].timeframe;
  assert.equal(await lengthOf([0, 1, 2, 3, 4, 7, 8], DAY), DAY);
  assert.equal(await lengthOf([0, 2, 4, 6, 7, 9], MINUTE), MINUTE);
  assert.equal(await lengthOf([0, 1, 2, 3, 20.5, 21.5, 22.5], HOUR), HOUR);
  await assertRefused(fileOf([HEADER, flat("2024-01-01"), flat("2024-01-15")]), /14 days apart/);
});

test("a symbol column names instruments, without escape sequences, and they merge by time", async () => {
  const rows = [`${flat(T0)},'=A`, `${flat(T1)},'=A`, `${flat(T0)},\x1b[2JB`, `${flat(T1)},\x1b[2JB`];
  const events = await eventsIn([`${HEADER},symbol`, ...rows]);
  assert.deepEqual(
    events.map(({ instrument, timeframe }) => `${instrument} ${timeframe}`),
    ["=A 60000", "[2JB 60000", "=A 60000", "[2JB 60000"],
  );
});

test("an open candle, the volume bought, and other columns when asked for, are read", async () => {
  const path = fileOf([
    `${HEADER},closed,buy_volume,sell_volume,Open Interest`,
    `${CLEAN[1]},true,3,4,12`,
    `${CLEAN[2]},false,0,0,`,
  ]);
  assert.deepEqual((await readAll(path)).events, [
    { ...CANDLES[0], buyVolume: 3 },
    { ...CANDLES[1], time: T1 + MINUTE - 1 },
  ]);
  const extras = (await readAll(path, { extras: true })).events.map((event) => event.extras);
  assert.deepEqual(extras, [
    { buy_volume: 3, sell_volume: 4, open_interest: 12 },
    { buy_volume: 0, sell_volume: 0 },
  ]);
});

test("book changes of one time are one update, and two snapshots of one time stay two", async () => {
  const rows = ["true,bid,100,1", "true,ask,101,2", "true,bid,100.5,1", "true,bid,100,3", "true,ask,101,4"];
  const header = "timestamp,is_snapshot,side,price,size";
  assert.deepEqual(
    await eventsIn([header, ...rows.map((row) => `${T0},${row}`), `${T1},false,ask,101,0`, `${T1},false,bid,99,1`]),
    [
      snapshot(T0, [[100, 1]], [[101, 2]]),
      snapshot(
        T0,
        [
          [100.5, 1],
          [100, 3],
        ],
        [[101, 4]],
      ),
      delta(T1, [[99, 1]], [[101, 0]]),
    ],
  );
  assert.deepEqual(await eventsIn([header, `${T0},false,bid,99,1`]), [looseDelta(T0, [[99, 1]], [])]);
});

test("rows with lists of bids and asks read from CSV and JSON as from a database", async () => {
  const expected = [snapshot(T0, [[100, 1]], [[101, 2]])];
  assert.deepEqual(await eventsIn(["timestamp,bids,asks", `${T0},"[['100', '1']]","[[""101"", 2]]"`]), expected);
  assert.deepEqual(await eventsIn([`{"timestamp":${T0},"bids":[[100,1]],"asks":[[101,2]]}`]), expected);
});

test("a pair of columns for each level is a snapshot a row, and never a trade", async () => {
  const header = "timestamp,asks[0].price,asks[0].amount,bids[0].price,bids[0].amount,bid_px_01,bid_sz_01";
  assert.deepEqual(await eventsIn([header, `${T0},101,2,100,1,99,3`, `${T1},101,2,100,1,,`]), [
    snapshot(
      T0,
      [
        [100, 1],
        [99, 3],
      ],
      [[101, 2]],
    ),
    snapshot(T1, [[100, 1]], [[101, 2]]),
  ]);
});

test("a damaged JSON line costs only itself, and an array that is cut short says so", async () => {
  const [first, second] = CANDLES.map((event) => JSON.stringify(record(event)));
  for (const content of [[first, '{"t":17,"o', second], `[${first},${second},{"t":17`]) {
    const { events, skipped } = await readAll(fileOf(content));
    assert.deepEqual({ events, skipped }, { events: CANDLES, skipped: { "malformed row": 1 } });
  }
});
