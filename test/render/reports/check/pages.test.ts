import assert from "node:assert/strict";
import { test } from "node:test";
import { parseStrategy } from "../../../../src/engine/strategies/catalogue.ts";
import { createTheme } from "../../../../src/render/draw/theme.ts";
import { basketPage } from "../../../../src/render/reports/check/basket-page.ts";
import { checkPage } from "../../../../src/render/reports/check/check-page.ts";
import { sweepPage } from "../../../../src/render/reports/check/sweep-page.ts";
import { candleWalk } from "../../../support/candle-walk.ts";
import { checkReport } from "../../../support/pipelines.ts";
import { minutes } from "../../../support/trader.ts";

const theme = createTheme({ depth: 1 });
const widthOf = (page) => Math.max(...page.split("\n").map((line) => line.length));

function reportOn(events, instrument = { name: "TEST" }) {
  return checkReport(events, { strategies: [parseStrategy("random")] }, { instrument });
}

const report = reportOn(candleWalk(500));

test("the page fits any width, and keeps every figure and verdict", () => {
  for (const width of [40, 60, 80, 110, 160]) {
    const page = checkPage(report, theme, width);
    assert.ok(widthOf(page) <= width, page);
    for (const part of ["net return", "final equity", "start-point", "latency"]) assert.ok(page.includes(part), page);
  }
});

test("a curve that spans many doublings is drawn on a log scale, and says so", () => {
  const soaring = reportOn(minutes(Array.from({ length: 300 }, (_, minute) => 1.01 ** minute)));
  assert.match(checkPage(soaring, theme, 80), /^Equity, log scale/m);
  assert.doesNotMatch(checkPage(report, theme, 80), /log scale/);
});

test("simulated data is marked, and an instrument's name stays text", () => {
  const page = checkPage(reportOn(candleWalk(9), { name: "A\x1b[2JB", simulated: true }), theme, 80);
  assert.match(page, /^ SIMULATED +random on A\[2JB\n/);
});

test("a sweep's table gives up its drawdowns to fit a narrow terminal", () => {
  const period = { returnNet: 1.3, maxDrawdown: 0.6, trades: 10, buyAndHold: 0.1 };
  const axes = ["bbPeriod", "sidewaysStd"].map((key) => ({ key, values: ["1"] }));
  const rows = [{ values: ["1", "1"], text: "bbrs", inSample: period, outOfSample: period }];
  const sweep = {
    ...report,
    axes,
    rows,
    faulty: [],
    folds: [],
    rank: "return",
    start: report.coverage.from,
    split: report.coverage.to,
  };
  assert.match(sweepPage(sweep, theme, 100), /drawdown/);
  assert.ok(widthOf(sweepPage(sweep, theme, 80)) <= 80);
});

test("a basket's page fits any width, with a row for each run and one for them pooled", () => {
  const runs = [report, reportOn(candleWalk(400, 60_000, 2), { name: "OTHER" })];
  for (const width of [40, 80, 160]) {
    const page = basketPage({ runs, pooled: report }, theme, width);
    assert.ok(widthOf(page) <= width, page);
    assert.match(page, /^TEST .*\nOTHER .*\npooled /m);
  }
});
