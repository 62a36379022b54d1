import assert from "node:assert/strict";
import { test } from "node:test";
import { isoTime, parseMoment, resolveEnd, resolveMoment } from "../../src/core/time.ts";
import { formatDuration, parseDuration, parseTimeframe } from "../../src/core/timeframe.ts";

test("a time may be typed in any of the documented ways", () => {
  const spellings = [
    "2024-08-08T23:55:00Z",
    "2024-08-08 23:55",
    "2024-08-09T05:25:00+05:30",
    "2024-08-08T19:55-04",
    "1723161300",
    "1723161300000",
  ];
  for (const text of spellings)
    assert.deepEqual(parseMoment(text), { kind: "instant", time: Date.UTC(2024, 7, 8, 23, 55) }, text);
  assert.equal(parseMoment("1723161300.123").time, 1723161300123);
  assert.equal(parseMoment("2024-08-08T23:55:00.5009Z").time, 1723161300500);
});

test("a time that does not exist is refused, never rolled over", () => {
  for (const text of ["2023-02-29", "2024-13-01", "24:00", "12:60", "noon", "", "2024", "08/08/2024"]) {
    assert.throws(() => parseMoment(text), /is not a time/, text);
  }
});

test("a time of day is found in data that crosses midnight, or else next to it", () => {
  const [start, end] = [Date.parse("2024-08-08T23:54:15Z"), Date.parse("2024-08-09T00:05:00Z")];
  const resolved = ["23:58", "00:02", "23:54", "23:00", "01:00"].map((text) =>
    isoTime(resolveMoment(parseMoment(text), start, end)),
  );
  assert.deepEqual(
    resolved.map((time) => time.slice(8, 16)),
    ["08T23:58", "09T00:02", "08T23:54", "08T23:00", "09T01:00"],
  );
});

test("a bare date as an end includes that day", () => {
  assert.equal(resolveEnd(parseMoment("2024-08-08"), 0), Date.UTC(2024, 7, 9));
  assert.equal(resolveEnd(parseMoment("2024-08-08T00:00"), 0), Date.UTC(2024, 7, 8));
});

test("15m, 15min and 900s are one timeframe, and a month is not taken for a minute", () => {
  assert.deepEqual(
    ["15m", "15min", "900s", "0.25h"].map((text) => formatDuration(parseTimeframe(text))),
    Array(4).fill("15m"),
  );
  for (const text of ["2M", "0s", "500ms", "2w", "15", "m"])
    assert.throws(() => parseTimeframe(text), /is not a timeframe/, text);
  assert.equal(parseDuration("250ms"), 250);
});
