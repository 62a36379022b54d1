import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { DAY } from "../../../src/core/timeframe.ts";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { needsSharedData, sharedData } from "../../support/shared-data.ts";

const FORMULA = "forward_1(netret_1()) ~ funding_rate";
const folder = scratchFolder();

// Sixty days of four coins. Each day's return is exactly half of the funding rate of the day before.
const files = ["alpha", "beta", "gamma", "zeta"].map((name, seed) => {
  const random = seededRandom(seed);
  const lines = ["Date,Open,High,Low,Close,Volume,Funding Rate"];
  for (let day = 0, close = 100; day < 60; day++) {
    const rate = (random() - 0.5) / 10;
    lines.push([new Date(T0 + day * DAY).toISOString(), close, close, close, close, 1 + random(), rate].join());
    close *= 1 + rate / 2;
  }
  writeFileSync(join(folder, `${name}.csv`), lines.join("\n"));
  return join(folder, `${name}.csv`);
});

test("each axis takes its rows from the same sources, and finds the planted slope", async () => {
  const AXES = [
    [[], 236, 4],
    [["--axis", "instrument", "--select", "BETA", "--from", "2024-01-11", "--to", "2024-01-20"], 10, 0],
    [["--axis", "time", "--select", "2024-01-05T12:00"], 4, 0],
  ];
  for (const [flags, rows, dropped] of AXES) {
    const report = await tapedeckJson(["regress", FORMULA, ...files, "--json", ...flags]);
    assert.deepEqual([report.rows, report.dropped], [rows, dropped]);
    assert.deepEqual(report.blocks, { b0: "forward_1(netret_1())", b1: "funding_rate" });
    assert.deepEqual(
      report.coefficients.map(({ term }) => term),
      ["intercept", "b1"],
    );
    assertNear(report.coefficients[1].estimate, 0.5);
  }
});

test("beside JSON, a look-ahead warning and the plots go to standard error", async () => {
  const flags = ["--json", "--no-intercept", "--bins", "7", "--bin-block", "b1", "--plot", "ccpr"];
  const { stdout, stderr } = await tapedeck(["regress", "close ~ forward_1(volume)", files[0], ...flags]);
  const { rows, bins, coefficients } = JSON.parse(stdout);
  assert.deepEqual([rows, bins.rows, coefficients.length], [7, 59, 1]);
  assert.match(stderr, /Look-ahead[\s\S]*Component plus residual/);
});

test("the page has the summary, then every plot, within the width and in plain ASCII if asked", async () => {
  const formula = "forward_3(logret_3()) ~ funding_rate * volume";
  const { stdout, status } = await tapedeck(["regress", formula, ...files, "--plot", "all", "--ascii"]);
  assert.equal(status, 0);
  assert.match(stdout, /^b0 ~ b1 \+ b2 \+ b1:b2\n[\s\S]*\nb1:b2 .*[\s\S]*--hac 3\.[\s\S]*\nIn these 228 rows/);
  assert.deepEqual(stdout.match(/^[A-Z].*?(?= -{20})/gm), [
    "Fit",
    "Diagnostics: raw residuals",
    "Diagnostics: z-scored residuals",
    "Diagnostics: internally studentized residuals",
    "Diagnostics: externally studentized residuals",
    "Influence",
    "Leverage",
    "Partial regression",
    "Component plus residual",
  ]);
  assert.match(stdout, /^1 {2}2024-0\d-\d\d [a-z]+ /m);
  for (const line of stdout.split("\n")) assert.match(line, /^[ ->@-~]{0,100}$/);
});

test("a wrong choice is refused by name, with status 2", async () => {
  const REFUSALS = [
    [["--axis", "time"], /--axis time needs --select/],
    [["--aggregate", "median"], /need --bins/],
    [["--axis", "instrument", "--select", "gama"], /no instrument "gama". Did you mean "gamma"/],
    [["--axis", "time", "--select", "2030-01-01"], /No bar holds 2030-01-01/],
    [["--hac", "500"], /--hac 500 needs more than the 236/],
  ];
  for (const [flags, message] of REFUSALS) {
    const { status, stdout, stderr } = await tapedeck(["regress", FORMULA, ...files, ...flags]);
    assert.deepEqual([status, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});

test("OBI leads the price in a real recording of book and trades", needsSharedData, async () => {
  const recording = sharedData("sqlite/BTC-USDT-24-08-08.db");
  const formula = "forward_5(logret_5()) ~ obi + delta";
  const report = await tapedeckJson(["regress", formula, recording, "-t", "1s", "--hac", "5", "--json"]);
  assert.equal(report.dropped, 5);
  assert.ok(report.coefficients[1].ci_low > 0);
  assert.deepEqual(report.warnings, []);
});
