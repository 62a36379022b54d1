import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { binRows, parseAggregates } from "../../../src/research/regress/data/binning.ts";
import { parseFormula } from "../../../src/research/regress/formula/parse-formula.ts";
import { candle, delta, snapshot, T0, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { candlesOf, studyOf, tablesOf } from "./bars.ts";

const columnsOf = ({ fields }, ...names) => names.map((name) => [...fields.get(name)]);

function bins(blocks, options) {
  const aggregates = blocks.map(() => "mean");
  const binned = binRows(
    blocks.map((values) => Float64Array.from(values)),
    { block: 0, by: "observations", aggregates, ...options },
  );
  return binned.map((series) => [...series]);
}

test("ticks give each closed bar's closing OBI and spread, its delta and CVD; a second with no trade is no bar", () => {
  const events = [
    snapshot(T0, [[99, 1]], [[101, 1]]),
    trade(T0 + 100, 101, 2, "buy"),
    delta(T0 + 200, [[99, 3]], []),
    delta(T0 + 1200, [[100, 1]], []),
    trade(T0 + 2100, 100, 5, "sell"),
    delta(T0 + 2200, [], [[101, 12]]),
    trade(T0 + 3000, 100),
  ];
  const [table] = tablesOf(parseFormula("obi ~ spread + delta + cvd"), events, SECOND);
  assert.deepEqual([...table.starts], [T0, T0 + 2000]);
  assert.deepEqual(columnsOf(table, "obi", "spread", "delta", "cvd"), [
    [0.5, -0.5],
    [2, 1],
    [2, -5],
    [2, -3],
  ]);
});

test("a resampled extra column takes its last value in the bar, and none from the next", () => {
  const events = candlesOf({ rate: [1, 2, 3, 4, Number.NaN, Number.NaN, 7], minute: [0, 1, 2, 4, 5, 6, 9] });
  const [table] = tablesOf(parseFormula("rate ~ volume"), events, 2 * MINUTE);
  assert.deepEqual(columnsOf(table, "rate", "volume"), [
    [2, 3, 4, Number.NaN, 7],
    [2, 1, 2, 1, 1],
  ]);
});

test("timeframes that do not fit the sources are refused", () => {
  const formula = parseFormula("close ~ volume");
  const hourly = candle(T0, 60 * MINUTE, [1, 1, 1, 1], { instrument: "SLOW" });
  assert.throws(() => tablesOf(formula, [hourly], MINUTE), /SLOW has 1h candles, which cannot make 1m bars/);
  assert.throws(() => tablesOf(formula, [hourly, ...candlesOf({ close: [1] })]), /1m and 1h. Add --timeframe 1h/);
  assert.throws(() => tablesOf(formula, [trade(T0, 1)]), /no closed 1m bar/);
});

test("blocks see the bars outside the range, and only rows inside it count as dropped", () => {
  const data = { x: [1, 2, 4, 8, 16, 32, 64, 128], z: [0, 1, 1, 0, 2, 1, 4, 0] };
  const { sample } = studyOf("forward_1(x) ~ div(delay_2(x), z)", data, { from: T0 + 2 * MINUTE, to: T0 + 7 * MINUTE });
  assert.deepEqual(
    sample.blocks.map((series) => [...series]),
    [
      [8, 32, 64, 128],
      [1, 2, 8, 4],
    ],
  );
  assert.equal(sample.dropped, 1);
});

test("one instrument can be chosen after it was ranked among all", () => {
  const events = [...candlesOf({ x: [1, 5, 2, 9] }, "A"), ...candlesOf({ x: [3, 4, 6, 7] }, "B")];
  const { sample } = studyOf("x ~ csrank(x)", events, { instrument: "B" });
  assert.deepEqual([...sample.blocks[1]], [2, 1, 2, 1]);
});

test("bins by observations are equal, the first ones larger, and ties keep their order", () => {
  const binned = bins(
    [
      [5, 1, 3, 3, 7, 2, 9],
      [50, 10, 40, 20, 70, 10, 90],
    ],
    { count: 3 },
  );
  assert.deepEqual(binned, [
    [2, 4, 8],
    [20, 35, 80],
  ]);
});

test("bins by width put an edge in the bin above it and the maximum in the last, and skip empty ones", () => {
  assert.deepEqual(bins([[0, 1, 2, 3, 9, 10]], { count: 5, by: "width" }), [[0.5, 2.5, 9.5]]);
});

test("a winsorized bin clamps the lowest and highest whole 5 % of its rows", () => {
  const middle = Array.from({ length: 18 }, (_, at) => at + 1);
  const aggregate = (values, how) => bins([values], { count: 1, aggregates: [how] })[0][0];
  assertNear(aggregate([-1000, ...middle, 5000], "winsorized"), (1 + 171 + 18) / 20);
  assertNear(aggregate([...middle, 5000], "winsorized"), (171 + 5000) / 19);
  assert.equal(aggregate([...middle, 5000], "median"), 10);
  assert.equal(aggregate(middle, "median"), 9.5);
});

test("a block's own aggregate wins over the general one", () => {
  assert.deepEqual(parseAggregates([], 2), ["winsorized", "winsorized"]);
  assert.deepEqual(parseAggregates(["b1=median", "mean,b2=winsorized"], 3), ["mean", "median", "winsorized"]);
  assert.throws(() => parseAggregates(["b3=mean"], 3), /"b3" is not a block. This formula has b0, the response, to b2/);
  assert.throws(() => parseAggregates(["medin"], 3), /Did you mean "median"/);
});

test("a product of binned blocks multiplies their aggregates", () => {
  const data = { y: [1, 2, 3, 4, 5, 6], a: [1, 3, 2, 4, 5, 7], b: [2, 4, 1, 1, 0, 1] };
  const binning = { count: 3, block: 0, by: "observations", aggregates: ["mean", "mean", "mean"] };
  assert.deepEqual([...studyOf("y ~ a:b", data, { binning }).columns[1].values], [6, 3, 3]);
  assert.throws(() => studyOf("y ~ a + b", data, { binning }), /Too few rows: the bins make 3, and this fit needs 4/);
  assert.throws(() => studyOf("y ~ a", data, { binning: { ...binning, count: 7 } }), /6 cannot fill 7 bins/);
});
