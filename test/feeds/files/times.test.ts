import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { TimeSurvey } from "../../../src/feeds/files/times/absurd-times.ts";
import { numberedTimeOf, TimeReader } from "../../../src/feeds/files/times/time-reader.ts";

/** Read from text and from bytes, which must agree. */
function timeOf(text, style = {}) {
  const time = new TimeReader(style).fromText(text.trim());
  const bytes = Buffer.from(`1${text}1`);
  assert.equal(new TimeReader(style).fromBytes(bytes, 1, bytes.length - 1), time, text);
  return time;
}

const SEEDED = { seed: 5, numRuns: 500 };
const HOUR = 3_600_000;

test("epoch times are told apart by size and cut down to milliseconds, never rounded up", () => {
  const spellings = ["1625097621.647", "1625097621,647", "1625097621.647999999", "1625097621647", "1625097621647.9"];
  for (const text of [
    ...spellings,
    "1625097621647999",
    "1625097621647999999",
    "1.625097621647e12",
    "1.625097621647E+18",
  ]) {
    assert.equal(timeOf(text), 1625097621647, text);
  }
});

test("dates read in their usual spellings", () => {
  const spellings = {
    "2024-03-05T14:07:09.123Z": [
      "2024-03-05T14:07:09.123456789Z",
      "2024-03-05 23:07:09,123+09:00",
      "20240305T140709.123Z",
    ],
    "2024-03-05T14:07:09Z": [
      "2024/3/5 2:07:09 PM",
      "05.03.2024 14:07:09",
      "Tue, 05 Mar 2024 14:07:09 GMT",
      "Tue Mar 05 2024 15:07:09 GMT+0100 (Central European Standard Time)",
      "Tue Mar  5 14:07:09 2024",
      "March 5th, 2024 at 9:07:09 am EST",
      "2024-03-05 14:07:09 +0000 UTC",
      "2024-03-05T08:37:09-0530",
    ],
    "2024-03-05T00:00:00Z": [
      "2024.03.05",
      "05-Mar-24",
      "Mar 05, 2024",
      "2024年3月5日",
      "2024-03-05 12-AM",
      "2024-03-04 24:00",
    ],
  };
  for (const [iso, texts] of Object.entries(spellings)) {
    for (const text of texts) assert.equal(timeOf(text), Date.parse(iso), text);
  }
});

test("what is no date is NaN, and never rolls over into another day", () => {
  const texts = [
    "",
    "soon",
    "-5",
    "2023-02-29",
    "2024-13-01",
    "2024-01-01 25:00",
    "2024-01-01 10:61",
    "2024-01-01 10:00 XYZ",
  ];
  for (const text of [...texts, "2024-01-01 13:00 PM", "1e30", "0x10"]) assert.equal(timeOf(text), Number.NaN, text);
});

test("a column of bare numbers may be a spreadsheet's days or dates without dashes", () => {
  const read = (texts) => texts.map((text) => timeOf(text, { numbered: numberedTimeOf(texts) }));
  const expected = [Date.UTC(2024, 0, 1), Date.UTC(2024, 0, 1, 1)];
  assert.deepEqual(read(["45292", "45292.0416666667"]), expected);
  assert.deepEqual(read(["202401010000", "202401010100"]), expected);
  assert.deepEqual(read(["20240101"]), [expected[0]]);
});

test("a zone applies to dates with no offset, and its repeated hour is read in the file's direction", () => {
  const clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"];
  const expected = clocks.map((_, i) => Date.parse("2024-10-26T23:30Z") + (i * HOUR) / 2);
  const read = (texts) => {
    const reader = new TimeReader({ sourceTz: "Europe/Berlin" });
    return texts.map((clock) => reader.fromText(`2024-10-27 ${clock}`));
  };
  assert.deepEqual(read(clocks), expected);
  assert.deepEqual(read(["03:30", ...clocks.toReversed()]).slice(1), expected.toReversed());
  assert.equal(timeOf("2024-07-01T00:00Z", { sourceTz: "Asia/Tokyo" }), Date.UTC(2024, 6, 1));
  assert.equal(timeOf("2024-07-01 05:30", { sourceTz: "+05:30" }), Date.UTC(2024, 6, 1));
  assert.throws(() => timeOf("", { sourceTz: "Mars/Olympus" }), /not a time zone/);
});

test("any instant comes back from each way of writing it", () => {
  const property = fc.property(fc.integer({ min: 1e11, max: 4e12 }), fc.nat(999), (time, rest) => {
    const [date, more] = [new Date(time), String(rest).padStart(3, "0")];
    const seconds = `${Math.floor(time / 1000)}.${String(time).slice(-3)}${more}`;
    for (const text of [`${time}`, `${time}${more}`, `${time}${more}999`, seconds, date.toISOString()]) {
      assert.equal(timeOf(text), time, text);
    }
    assert.equal(timeOf(date.toUTCString()), time - (time % 1000));
  });
  fc.assert(property, SEEDED);
});

test("any text is a whole number of milliseconds or NaN", () => {
  const piece = fc.constantFrom(..."0123456789-/.:, TZ+e", "2024", "12", "Jan", "pm", "UTC", "2024-01-01");
  const property = fc.property(fc.string({ unit: piece, maxLength: 12 }), (text) => {
    const time = timeOf(text, { sourceTz: "America/New_York" });
    assert.ok(Number.isNaN(time) || !Number.isNaN(new Date(time).getTime()), text);
    assert.ok(Number.isNaN(time) || Number.isInteger(time), text);
  });
  fc.assert(property, { ...SEEDED, numRuns: 1500 });
});

test("a damaged time reads the same from bytes as from text", () => {
  const whole = fc.constantFrom(
    "2024-02-29T23:59:59.987Z",
    "2024-12-31 10:00:00+00:00",
    "1625097621.647",
    "1625097621647999",
  );
  const property = fc.property(
    whole,
    fc.nat(25),
    fc.nat(3),
    fc.constantFrom(..."0169.:-TZ x", ""),
    (text, at, length, put) => {
      timeOf(text.slice(0, at) + put + text.slice(at + length));
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

test("a survey finds absurd times wherever they stand, and believes a row that is only out of place", () => {
  const start = Date.UTC(2024, 0, 1);
  const times = Array.from({ length: 200 }, (_, i) => start + i * 1000);
  const rangeOf = (all) => {
    const survey = new TimeSurvey();
    for (const time of all) survey.add(time);
    return survey.range();
  };
  const whole = { first: times[0], last: times[199] };
  assert.deepEqual(rangeOf(times.toSpliced(50, 0, start + 24 * HOUR)), whole);
  assert.deepEqual(rangeOf([0, ...times.toSpliced(50, 0, 9e12, 0), 8e12]), whole);
  assert.deepEqual(rangeOf([...times.slice(1), times[0]]), whole);
  assert.deepEqual(rangeOf(times.toReversed()), whole);
  assert.equal(rangeOf([...times, start + 72 * HOUR]).last, start + 72 * HOUR);
});
