import assert from "node:assert/strict";
import { test } from "node:test";
import { multiplier, parameterErrors, period, readParameters } from "../../src/core/parameters.ts";

const SCHEMA = {
  period: period(20, "Bars"),
  width: multiplier(2, "Deviations"),
  squeeze: { type: "boolean", default: false },
  kind: { type: "choice", choices: ["sma", "ema"], default: "sma" },
  timeframe: { type: "timeframe", default: "15m" },
};

test("what is left out takes its default, and a timeframe becomes milliseconds", () => {
  assert.deepEqual(readParameters(SCHEMA, {}, "mine"), {
    period: 20,
    width: 2,
    squeeze: false,
    kind: "sma",
    timeframe: 900_000,
  });
});

test("typed text and JSON values read alike, and what was read can be read again", () => {
  const expected = { period: 5, width: 0.5, squeeze: true, kind: "ema", timeframe: 3_600_000 };
  assert.deepEqual(
    readParameters(SCHEMA, { period: " 5", width: ".5", squeeze: "Yes", kind: "EMA", timeframe: "1h" }, "mine"),
    expected,
  );
  assert.deepEqual(readParameters(SCHEMA, expected, "mine"), expected);
});

test("nothing passes for a number that is not written as one", () => {
  for (const width of ["", "0x10", "2px", "Infinity", "1e999", true, null, [2], 0, -1, 1001]) {
    assert.throws(() => readParameters(SCHEMA, { width }, "mine"), /mine: width must be a number above 0, up to 1000/);
  }
});

test("every fault is listed under its parameter, an unknown one with the nearest name", () => {
  const errors = parameterErrors(SCHEMA, { sqeeze: true, period: 1.5, timeframe: 15 });
  assert.deepEqual(
    errors.map(({ parameter }) => parameter),
    ["sqeeze", "period", "timeframe"],
  );
  assert.match(errors[0].message, /Did you mean "squeeze"\?/);
});
