import assert from "node:assert/strict";
import { test } from "node:test";
import {
  decimalsOf,
  formatCompact,
  formatElapsed,
  formatFixed,
  formatPercent,
  formatSignificant,
  signed,
} from "../../../src/render/draw/numbers.ts";
import { TimeZone } from "../../../src/render/draw/time-zone.ts";

test("a fixed number has thousands separators, and no sign when it rounds to zero", () => {
  assert.equal(formatFixed(61837.6, 2), "61,837.60");
  assert.equal(formatFixed(-1234567, 0), "-1,234,567");
  assert.equal(formatFixed(999.999, 2), "1,000.00");
  assert.equal(formatFixed(-0.004, 2), "0.00");
  assert.equal(signed(formatPercent(0.00001)), "0.00%");
  assert.equal(signed(formatPercent(0.0042)), "+0.42%");
});

test("a number that does not exist is a dash", () => {
  for (const value of [null, Number.NaN, Infinity]) {
    assert.deepEqual(
      [formatFixed(value, 2), formatCompact(value), formatSignificant(value), formatPercent(value)],
      ["–", "–", "–", "–"],
    );
  }
});

test("a compact number moves to the next unit as it rounds up to it", () => {
  const texts = [0.412, 18.24, 999.4, 999.6, -1234567, 9.996e8, 5.2e-8].map((value) => formatCompact(value));
  assert.deepEqual(texts, ["0.412", "18.2", "999", "1.00k", "-1.23M", "1.00B", "5.2e-8"]);
});

test("the decimals of a number leave aside the noise of binary arithmetic", () => {
  assert.deepEqual([61837.6, 0.1 + 0.2, 0.00001234, 500, 0].map(decimalsOf), [1, 1, 8, 0, 0]);
});

test("elapsed time is written in its largest units", () => {
  const texts = [0.012, 38, 4200, 12_000, -200_000, 3_720_000, 187_200_000].map(formatElapsed);
  assert.deepEqual(texts, ["12 µs", "38 ms", "4.2 s", "12 s", "-3m 20s", "1h 2m", "2d 4h"]);
});

test("a zone writes its own clock and date, and names its offset", () => {
  const time = Date.UTC(2024, 7, 8, 23, 55, 7, 113);
  const kolkata = new TimeZone("Asia/Kolkata");
  assert.deepEqual(
    [kolkata.date(time), kolkata.clock(time, 1), kolkata.label(time)],
    ["2024-08-09", "05:25:07.113", "UTC+5:30"],
  );
  assert.equal(new TimeZone().stamp(time, 60_000, 2 * 86_400_000), "Aug 8 23:55");
  assert.throws(() => new TimeZone("Mars/Olympus"), /"Mars\/Olympus" is not a time zone/);
});

test("a zone follows a change to summer time to the second", () => {
  const newYork = new TimeZone("America/New_York");
  const change = Date.UTC(2024, 2, 10, 7);
  assert.deepEqual([newYork.clock(change - 1000), newYork.label(change - 1000)], ["01:59:59", "UTC-5"]);
  assert.deepEqual([newYork.clock(change), newYork.label(change)], ["03:00:00", "UTC-4"]);
});
