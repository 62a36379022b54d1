import assert from "node:assert/strict";
import { test } from "node:test";
import { parseSize, screenOptions } from "../../src/cli/screen-options.ts";
import { DEFAULT_CHART } from "../../src/config/built-in-charts.ts";

const optionsOf = (flags) => screenOptions(flags, { chart: DEFAULT_CHART, timeframe: null });

test("flags become the screen's options", () => {
  const { fps, speed, grouping, depth, at } = optionsOf({ speed: "10x", group: "0.5", color: "256", at: "00:01" });
  assert.deepEqual([fps, speed, grouping, depth, at], [10, 10, 0.5, 8, { kind: "time-of-day", time: 60_000 }]);
  assert.equal(optionsOf({ speed: "max" }).speed, Infinity);
  assert.deepEqual(parseSize("120x40"), { width: 120, height: 40 });
});

test("a wrong value is refused by its flag's name, or with an example", () => {
  assert.throws(() => optionsOf({ fps: "0" }), /--fps must be a number from 0.5 to 120/);
  assert.throws(() => optionsOf({ speed: "fast" }), /--speed must be/);
  assert.throws(() => optionsOf({ group: "-1" }), /--group must be a number above 0/);
  assert.throws(() => optionsOf({ tz: "Mars/Olympus" }), /not a time zone/);
  for (const size of ["120", "0x10", "99999x40"]) assert.throws(() => parseSize(size), /like 120x40/);
});
