import assert from "node:assert/strict";
import { test } from "node:test";
import { parseFormula } from "../../../src/research/regress/formula/parse-formula.ts";
import { clock, liquidation, snapshot, T0, ticker, trade } from "../../support/events.ts";
import { candlesOf, studyOf, tablesOf } from "./bars.ts";

function columnsOf(names, events, timeframe) {
  const [{ fields }] = tablesOf(parseFormula(`close ~ ${names.join(" + ")}`), events, timeframe);
  return Object.fromEntries(names.map((name) => [name, [...fields.get(name)]]));
}

test("the book's features at any depth, and a perpetual's, are fields", () => {
  const events = [1, 3].flatMap((size, second) => {
    const time = T0 + 1000 * second;
    return [
      snapshot(
        time,
        [
          [99, size],
          [98, 5],
        ],
        [
          [101, 1],
          [102, 1],
        ],
      ),
      ticker(time, { fundingRate: size / 1000, openInterest: 10 * size }),
      liquidation(time, 100, size, "sell"),
      trade(time, 100),
    ];
  });
  const expected = {
    microprice: [100, 100.5],
    obi_1: [0, 0.5],
    obi_2: [0.5, 0.6],
    ofi: [0, 2],
    funding: [0.001, 0.003],
    open_interest: [10, 30],
    long_liquidations: [1, 3],
  };
  assert.deepEqual(columnsOf(Object.keys(expected), [...events, clock(T0 + 9000)], 1000), expected);
});

test("a file's own column keeps a feature's name, and a feature that is lacking says what it needs", () => {
  const columns = { volatility: [1, 2], funding: [3, 4], obi_5: [5, 6] };
  assert.deepEqual(columnsOf(Object.keys(columns), candlesOf(columns)), columns);
  assert.throws(() => studyOf("close ~ basis", { close: [1, 2, 4] }), /basis needs a perpetual's mark and index/);
});
