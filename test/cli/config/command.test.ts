import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import { FIXTURE, fixtureText, MINIMAL } from "../../config/support.ts";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

function fileOf(name, text) {
  const path = scratchFile(name);
  writeFileSync(path, text);
  return path;
}

const candles = fileOf(
  "candles.csv",
  "time,open,high,low,close,volume\n2024-01-01 00:00,1,4,1,2,5\n2024-01-01 00:01,2,4,1,4,5\n",
);
const faulty = () =>
  fileOf(
    "mine.json",
    JSON.stringify({ ...MINIMAL, strategy_type: "Scalping", overlay_indicators: ["ema_20", "ema_21"] }),
  );

test("validate reports as JSON, with status 1 while there is an error", async () => {
  const { status, stdout } = await tapedeck(["config", "validate", faulty(), "--json"]);
  const { is_valid, errors, warnings, info, rules_applied } = JSON.parse(stdout);
  assert.deepEqual(
    [status, is_valid, errors.length, warnings.length, info.length, rules_applied.length],
    [1, false, 1, 1, 1, 10],
  );
  const { level, rule, field_path, suggestion, auto_fix } = errors[0];
  assert.deepEqual(
    [level, rule, field_path, suggestion],
    ["error", "required_fields", "strategy_type", 'Write "scalping".'],
  );
  assert.deepEqual(auto_fix.edits, [{ path: ["strategy_type"], set: "scalping" }]);
});

test("--rules narrows the report, and --fix mends the file", async () => {
  const file = faulty();
  const narrowed = await tapedeckJson(["config", "validate", file, "--json", "--rules", "indicator_conflicts"]);
  assert.deepEqual(
    [narrowed.is_valid, narrowed.warnings.length, narrowed.rules_applied],
    [true, 1, ["indicator_conflicts"]],
  );
  const { status, stdout } = await tapedeck(["config", "validate", file, "--fix"]);
  assert.deepEqual([status, JSON.parse(readFileSync(file, "utf8")).strategy_type], [0, "scalping"]);
  assert.match(stdout, /is valid, with 1 warning/);
});

test("a missing file, an unknown chart and an unknown rule are wrong usage", async () => {
  const mistakes = [
    [["validate", "absent.json"], /absent.json does not exist/],
    [["export", "scalpin"], /Did you mean "scalping"/],
    [["validate", FIXTURE, "--rules", "height_ratio"], /Did you mean "height_ratios"/],
  ];
  for (const [args, message] of mistakes) {
    const { status, stderr } = await tapedeck(["config", ...args]);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});

test("escape sequences in a file are reported as text", async () => {
  const file = fileOf("odd.json", JSON.stringify({ ...MINIMAL, "\u001b[2Jkey": 1, overlay_indicators: ["\u009b31m"] }));
  const { stdout } = await tapedeck(["config", "validate", file]);
  assert.match(stdout, /Unknown key "\[2Jkey"/);
  assert.doesNotMatch(stdout.replaceAll("\n", ""), /\p{Cc}/u);
});

test("import then export changes nothing, and a file is replaced only with --force", async () => {
  const options = { env: { HOME: scratchFolder() } };
  const run = (...args) => tapedeck(["config", ...args], options);
  assert.equal((await run("init")).status, 0);
  assert.match((await run("import", FIXTURE)).stderr, /already exists. Add --force/);
  assert.equal((await run("import", faulty(), "--force")).status, 1);
  assert.equal((await run("import", FIXTURE, "--force")).status, 0);
  const installed = (await run("path")).stdout.trim();
  assert.deepEqual(await tapedeckJson(["config", "export", installed], options), JSON.parse(fixtureText));
});

test("list filters presets by category, timeframe and style", async () => {
  const names = async (...filters) =>
    (await tapedeckJson(["config", "list", "presets", "--json", ...filters])).presets.map(({ name }) => name);
  assert.equal((await names()).length, 25);
  assert.deepEqual(await names("--category", "volatility", "--timeframe", "60s"), ["bb_10_15"]);
  assert.deepEqual(await names("--category", "momentum", "--style", "position_trading"), ["rsi_21", "macd_19_39_13"]);
});

test("the JSON Schema takes a version 1.0 file, and refuses a wrong height or key", async () => {
  const schema = z.fromJSONSchema(await tapedeckJson(["config", "schema"]));
  const takes = (changes) => schema.safeParse({ ...JSON.parse(fixtureText), ...changes }).success;
  assert.deepEqual([takes({}), takes({ main_chart_height: 2 }), takes({ overlays: [] })], [true, false, false]);
});

test("an invalid configuration ends another command with status 1, before it writes anything", async () => {
  const out = join(scratchFolder(), "out.csv");
  const { status, stderr } = await tapedeck([
    "export",
    candles,
    "--what",
    "candles",
    "--out",
    out,
    "--config",
    faulty(),
  ]);
  assert.deepEqual([status, existsSync(out)], [1, false]);
  assert.match(stderr, /mine.json:1:\d+: error: strategy_type/);
});

test("zod is loaded only when a file is read", async () => {
  const hooks = fileOf(
    "hooks.mjs",
    'export const resolve = (name, from, next) => name === "zod" ? Promise.reject(new Error("zod was loaded")) : next(name, from);',
  );
  const register = fileOf(
    "register.mjs",
    `import { register } from "node:module"; register(${JSON.stringify(pathToFileURL(hooks))});`,
  );
  const run = (...args) =>
    tapedeck(["export", candles, "--what", "indicators", "-i", "sma_2", ...args], {
      env: { NODE_OPTIONS: `--import=${pathToFileURL(register)}` },
    });
  assert.match((await run()).stdout, /,3\r?\n$/);
  assert.equal((await run("--config", "scalping")).status, 0);
  assert.match((await run("--config", FIXTURE)).stderr, /zod was loaded/);
});
