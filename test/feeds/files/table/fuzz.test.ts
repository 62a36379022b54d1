import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parseNumber } from "../../../../src/feeds/files/table/values.ts";
import { candle, T0, trade } from "../../../support/events.ts";
import { scratchFile } from "../../../support/scratch.ts";
import { eventsIn, fileOf, readAll } from "../../../support/sources.ts";

const SEED = 11;
const path = scratchFile("TEST.csv");

test("a number with separators equals Number's reading of its digits", () => {
  const property = fc.property(fc.nat(), fc.stringMatching(/^\d{1,18}$/), (whole, fraction) => {
    const expected = Number(`${whole}.${fraction}`);
    assert.equal(parseNumber(`${whole.toLocaleString("en-IN")}.${fraction}`, "point"), expected);
    for (const locale of ["de-DE", "fr-FR", "de-CH"]) {
      assert.equal(parseNumber(`${whole.toLocaleString(locale)},${fraction}`, "comma"), expected);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
  for (const text of ["", ".", "1,2,3", "12,5", "0x10", "1e", "1.2.3", "5%", "about 5"])
    assert.equal(parseNumber(text, "point"), Number.NaN, text);
});

test("any order of columns and rows, delimiter, quoting, line end and encoding gives the same candles", async () => {
  const price = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
  const style = fc.record({
    prices: fc.array(fc.tuple(price, price), { minLength: 4, maxLength: 4 }),
    columns: fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 }),
    rows: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    mark: fc.constantFrom(".", ","),
    quotesAll: fc.boolean(),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
    title: fc.constantFrom([], ["Export of 2024-01-01, by hand"]),
    encoding: fc.constantFrom("utf8", "utf16le"),
    time: fc.constantFrom(
      String,
      (time) => String(time / 1000),
      (time) => new Date(time).toUTCString(),
    ),
  });
  const property = fc.asyncProperty(
    style,
    async ({ prices, columns, rows, delimiter, mark, quotesAll, lineEnd, title, encoding, time }) => {
      const values = prices.map(([open, close]) => [open, Math.max(open, close), Math.min(open, close), close, 0.25]);
      const cells = values.map((row, i) => [
        time(T0 + i * 60_000),
        ...row.map((value) => String(value).replace(".", mark)),
      ]);
      const quoted = (cell) => (quotesAll || cell.includes(delimiter) ? `"${cell}"` : cell);
      const line = (row) => columns.map((column) => quoted(row[column])).join(delimiter);
      const lines = [...title, line("Date Open HIGH low Close Vol".split(" ")), ...rows.map((row) => line(cells[row]))];
      const { events } = await readAll(fileOf(Buffer.from(`\ufeff${lines.join(lineEnd)}`, encoding), path));
      assert.deepEqual(
        events,
        values.map((row, i) => candle(T0 + i * 60_000, 60_000, row)),
      );
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 120 });
});

test("a damaged file gives sound events in time order, or a clear error", async () => {
  const times = [0, 1, 2, 3].map((i) => T0 + i * 60_000);
  const files = [
    ["time,open,high,low,close,volume", ...times.map((time) => `${time},2,3,1,2.5,7`)].join("\n"),
    times.map((time) => `${new Date(time).toISOString()};2,5;7`).join("\r\n"),
    ["time,is_snapshot,side,price,size", ...times.map((time) => `${time},true,bid,2,7`)].join("\n"),
    JSON.stringify({ data: times.map((time) => ({ time, price: 2, size: 7, side: "buy" })) }),
    JSON.stringify(times.map((time) => [time, 2, 3, 1, 2.5, 7])),
  ];
  const edit = fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom(...'",;\n\r\t[]{}:-.e09 \0é', "", "null"));
  const property = fc.asyncProperty(
    fc.constantFrom(...files),
    fc.array(edit, { minLength: 1, maxLength: 5 }),
    async (whole, edits) => {
      let text = whole;
      for (const [at, length, put] of edits)
        text = text.slice(0, at % text.length) + put + text.slice((at % text.length) + length);
      const { events } = await readAll(fileOf(text, path)).catch((error) => {
        assert.equal(error.name, "UserError", error.stack);
        return { events: [] };
      });
      for (const [i, event] of events.entries()) {
        assert.ok(Object.values(event).every((value) => typeof value !== "number" || Number.isFinite(value)));
        assert.ok(i === 0 || event.time >= events[i - 1].time);
      }
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 400 });
});

test("rows read whole wherever a block of the file ends, even inside a quoted line break", async () => {
  const expected = Array.from({ length: 4000 }, (_, i) =>
    trade(T0 + i, 1 + i, 1, null, `é${i}\r\n"${"x".repeat(i % 50)}`),
  );
  const csv = expected.map(({ time, price, id }) => `${time},${price},1,"${id.replaceAll('"', '""')}"`);
  assert.deepEqual(await eventsIn(["time,price,size,id", ...csv].join("\r\n")), expected);
  assert.deepEqual(await eventsIn(JSON.stringify(expected)), expected);
});
