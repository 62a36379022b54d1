import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { reportOf } from "../../../src/research/regress/report.ts";
import { candlesOf, studyOf } from "./bars.ts";

// A price that `lead` moves a bar later, and that `noise` has nothing to do with.
const random = seededRandom(4);
const [lead, noise] = [0, 1].map(() => Array.from({ length: 500 }, () => random() - 0.5));
const close = [100];
for (const push of lead.slice(0, -1)) close.push(close.at(-1) * Math.exp(0.01 * (push + random() - 0.5)));
const data = { close, lead, noise };

const findings = (text, options = {}, events = data) => reportOf(studyOf(text, events, options), false);

test("a real lead is stated with its direction and its limits, and draws no warning", () => {
  const { conclusion, warnings, notes } = findings("forward_1(logret_1()) ~ neg(lead) + noise");
  assert.match(
    conclusion,
    /499 rows, forward_1\(logret_1\(\)\) falls with neg\(lead\), and the fit explains [45]\d% .* before fees/,
  );
  assert.deepEqual([...warnings, ...notes], []);
});

test("noise is no more than chance, a link within one bar predicts nothing, and an exact fit is an identity", () => {
  assert.match(findings("forward_1(logret_1()) ~ noise").conclusion, /no more than chance/);
  assert.match(findings("logret_1() ~ netret_1() + noise").conclusion, /predicts nothing/);
  assert.match(findings("logret_1() ~ delay_1(lead)").conclusion, /before fees/);
  assert.match(findings("plus(lead, noise) ~ lead + noise").conclusion, /an identity/);
});

test("overlapping windows of the response suggest --hac until it covers them", () => {
  const warnings = (lags) => findings("forward_5(logret_5()) ~ lead", { lags }).warnings.join();
  assert.match(warnings(null), /overlap.*Add --hac 5\./);
  assert.match(warnings(2), /Use --hac 5\./);
  assert.equal(warnings(5), "");
});

const DOUBTS = [
  ["forward_1(logret_1()) ~ mean_3(forward_1(noise))", {}, /Look-ahead: forward_n in b1/],
  ["forward_1(logret_3()) ~ lead", {}, /also covers 2 bars that the terms have already seen/],
  ["close ~ noise", {}, /Each residual resembles the last/],
  ["forward_1(logret_1()) ~ lead + plus(lead, div(noise, 10))", {}, /nearly repeat b1 and b2/],
  ["logret_1() ~ noise", { binning: { count: 9, block: 0, by: "width", aggregates: ["mean", "mean"] } }, /hindsight/],
  [
    "logret_1() ~ noise",
    { lags: 1, binning: { count: 9, block: 1, by: "width", aggregates: ["mean", "mean"] } },
    /not in time order/,
  ],
];

for (const [text, options, doubt] of DOUBTS) {
  test(`${text} draws the doubt ${doubt}`, () => {
    const { warnings, notes } = findings(text, options);
    assert.match([...warnings, ...notes].join("\n"), doubt);
  });
}

test("pooled instruments and skipped intervals are pointed out", () => {
  const minute = close.map((_, at) => at + Math.floor(at / 10));
  const events = [...candlesOf(data, "A"), ...candlesOf({ ...data, minute }, "B")];
  const { notes } = findings("forward_1(logret_1()) ~ lead", {}, events);
  assert.match(notes[0], /Pooled instruments/);
  assert.match(notes[1], /^49 rows came after an interval with no trade/);
});
