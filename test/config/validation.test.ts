import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { BUILT_IN_CHARTS } from "../../src/config/built-in-charts.ts";
import { importChart } from "../../src/config/import-chart.ts";
import { formatPath, RULE_NAMES } from "../../src/config/validation/finding.ts";
import { fixConfiguration } from "../../src/config/validation/validate.ts";
import { checkReferences, fixtureText, MINIMAL, validate } from "./support.ts";

const briefly = ({ findings }) =>
  findings.map(({ level, rule, path }) => `${level} ${rule} ${formatPath(path)}`.trim());
const faultsOf = async (value) =>
  briefly(await validate(value)).filter((finding) => !finding.includes("resource_usage"));
const subplot = (subplot_type, height_ratio, ...indicators) => ({ subplot_type, height_ratio, indicators });
const own = (parameters) => ({ indicators: [{ name: "mine", indicator_type: "rsi", parameters }] });

// What is changed in a minimal configuration, and the one finding that it must give.
const CASES = [
  [{ strategy_name: undefined }, "error required_fields strategy_name"],
  [{ strategy_name: " " }, "error required_fields strategy_name"],
  [{ strategy_type: undefined }, "error required_fields strategy_type"],
  [{ timeframes: [] }, "error required_fields timeframes"],
  [{ main_chart_height: 0 }, "error height_ratios main_chart_height"],
  [{ subplot_configs: [subplot("obi", 1.5)] }, "error height_ratios subplot_configs[0].height_ratio"],
  [{ subplot_configs: [subplot("obi", 0.31)] }, "error height_ratios main_chart_height"],
  [{ main_chart_height: 0.4, subplot_configs: [subplot("obi", 0.1)] }, "info height_ratios main_chart_height"],
  [{ overlay_indicators: ["ema_5", "hull_9"] }, "error indicator_existence overlay_indicators[1]"],
  [{ overlay_indicators: ["sma_0"] }, "error indicator_existence overlay_indicators[0]"],
  [{ overlay_indicators: ["./absent.ts:3"] }, "error indicator_existence overlay_indicators[0]"],
  [
    { ...own({ period: 0 }), subplot_configs: [subplot("rsi", 0.3, "mine")] },
    "error indicator_existence indicators[0].parameters.period",
  ],
  [own({ price_column: "mid" }), "error indicator_existence indicators[0].parameters.price_column"],
  [{ timeframes: ["5m", "2M"] }, "error timeframe_format timeframes[1]"],
  [{ chart_style: { grid_color: "#12345" } }, "error chart_style chart_style.grid_color"],
  [{ chart_style: { theme: "neon" } }, "error chart_style chart_style.theme"],
  [
    { chart_style: { candlestick_up_color: "#0f0", candlestick_down_color: "#00FF08" } },
    "warning chart_style chart_style.candlestick_down_color",
  ],
  [{ subplot_configs: [subplot("waves", 0.3, "rsi_7")] }, "error subplot_config subplot_configs[0].subplot_type"],
  [{ subplot_configs: [subplot("rsi", 0.3)] }, "warning subplot_config subplot_configs[0]"],
  [{ subplot_configs: [subplot("rsi", 0.3, "sma_5")] }, "warning subplot_config subplot_configs[0].indicators[0]"],
  [{ overlay_indicators: ["rsi_7"] }, "warning subplot_config overlay_indicators[0]"],
  [{ strategy_type: "scalping", timeframes: ["1m", "1d"] }, "warning strategy_consistency timeframes[1]"],
  [
    { overlay_indicators: [2, 4, 8, 16, 32, 64, 128].map((period) => `ema_${period}`) },
    "warning performance_impact overlay_indicators",
  ],
  [{ subplot_configs: Array(5).fill(subplot("obi", 0.05)) }, "warning performance_impact subplot_configs"],
  [{ overlay_indicators: ["bb_20_20", "bollinger_bands"] }, "warning indicator_conflicts overlay_indicators[1]"],
  [{ overlay_indicators: ["ema_20", "sma_20", "ema_21"] }, "warning indicator_conflicts overlay_indicators[2]"],
  [{ markets: ["okex:BTC-USDT"] }, "error schema markets[0]"],
  [{ strategies: ["none", "bbrs:sqeeze=true"] }, "error schema strategies[1]"],
  [{ strategies: ["./absent.ts"] }, "error schema strategies[0]"],
  [{ alerts: ["obi >"] }, "error schema alerts[0]"],
  [{ combine: "most" }, "error schema combine"],
  [{ paper: { latency: "soon" } }, "error schema paper.latency"],
  [{ obi_depth: 0 }, "error schema obi_depth"],
  [{ notes: "my own" }, "warning schema notes"],
];

for (const [changes, expected] of CASES) {
  test(`${expected}, for ${JSON.stringify(changes).slice(0, 70)}`, async () => {
    const validation = await validate({ ...MINIMAL, ...changes });
    assert.deepEqual(await faultsOf({ ...MINIMAL, ...changes }), [expected]);
    assert.equal(validation.value === null, expected.startsWith("error"));
    for (const { message } of validation.findings) assert.doesNotMatch(message, /expected|Invalid|undefined/);
  });
}

test("each rule but the one that always informs has a case above", () => {
  const covered = new Set(CASES.map(([, expected]) => expected.split(" ")[1]));
  assert.deepEqual(
    RULE_NAMES.filter((rule) => !covered.has(rule)),
    ["resource_usage"],
  );
});

test("the warm-up is that of the indicator that needs the longest time", async () => {
  const { findings } = await validate({ ...MINIMAL, overlay_indicators: ["sma_200", "ema:30:timeframe=1h"] });
  assert.match(findings[0].message, /30 bars of 1h, for EMA 30 1h\. .* about 16 KB/);
  assert.match(findings[0].suggestion, /30 hours/);
});

test("the built-in charts, and heights that add up to 1 but for rounding, have no fault", async () => {
  const tenths = { ...MINIMAL, main_chart_height: 0.1, subplot_configs: [subplot("obi", 0.2), subplot("cvd", 0.7)] };
  for (const configuration of [...BUILT_IN_CHARTS.values(), tenths])
    assert.deepEqual(await faultsOf(configuration), []);
});

test("a fault of shape does not hide the others, and later items keep their numbers", async () => {
  const faults = await faultsOf({
    ...MINIMAL,
    overlay_indicators: [7, "nope"],
    subplot_configs: [{}, subplot("rsi", 0.1)],
  });
  assert.deepEqual(faults, [
    "error indicator_existence overlay_indicators[0]",
    "error indicator_existence overlay_indicators[1]",
    "error subplot_config subplot_configs[0].subplot_type",
    "warning subplot_config subplot_configs[1]",
  ]);
});

test("a misspelt key is an error, with the nearest key and its own line and column", async () => {
  const { findings } = await validate(fixtureText.replace('"show_toolbar"', '"show_tools"'));
  const { level, suggestion, line, column } = findings[0];
  assert.deepEqual([level, suggestion, line, column], ["error", 'Did you mean "show_toolbar"?', 33, 5]);
});

test("broken JSON is shown with its line, its column and its cause", async () => {
  const broken = {
    '{\r\n  "a": 1,\r\n}': "line 2, column 9: this comma has nothing after it",
    '{\n  "a": 1\n  "b": 2\n}': "line 3, column 3: a comma is missing",
    "{\n // note\n}": "line 2, column 2: JSON has no comments",
    "{ “a”: 1 }": "line 1, column 3: keys and text need straight double quotes",
    '{ "a": [1': "line 1, column 10: a closing ] is missing",
    '{ "a": 1, "a": 2 }': 'line 1, column 11: the key "a" is given twice',
    "": "the file is empty",
    ["[".repeat(100_000)]: "nested too deeply",
  };
  for (const [text, expected] of Object.entries(broken)) {
    const { findings, value } = await validate(text);
    assert.equal(value, null);
    assert.ok(findings[0].message.includes(expected), findings[0].message);
  }
});

test("fixing undoes every certain slip, and leaves the rest of the text as it was", async () => {
  const original = fixtureText.replace("#2F80ED", "#2f80ed").replaceAll("\n", "\r\n");
  const slipped = original
    .replace("mean_reversion", "Mean Reversion")
    .replace("main_chart_height", "main_chart_heigth")
    .replace("#2f80ed", "rgb(47, 128, 237)")
    .replace('"show_volume": false', '"showVolume": "false"')
    .replace('"period"', '"perod"')
    .replace("supertrend:7", "supertrnd:7");
  const { text, fixes } = await fixConfiguration(slipped, checkReferences);
  assert.equal(text, original);
  assert.equal(fixes.length, 7);
});

test("fixing scales heights alike and drops a repeat, but guesses nothing", async () => {
  const unsure = { timeframes: ["5x"], chart_style: { grid_color: "greenish" } };
  const before = {
    ...MINIMAL,
    ...unsure,
    main_chart_height: 0.9,
    overlay_indicators: ["ema_5", "ema_5"],
    subplot_configs: [{ subplot_type: "obi" }],
  };
  const { text } = await fixConfiguration(JSON.stringify(before), checkReferences);
  assert.deepEqual(JSON.parse(text), {
    ...before,
    main_chart_height: 0.75,
    overlay_indicators: ["ema_5"],
    subplot_configs: [{ subplot_type: "obi", height_ratio: 0.25 }],
  });
});

test("any value anywhere in a configuration gives findings or a chart, never a crash", async () => {
  const pathsIn = (value) =>
    typeof value === "object" && value !== null
      ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((rest) => [key, ...rest])])
      : [];
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(undefined, null, "", "vwap", "obi", [], {}, [null], [{}]),
  );
  const changes = fc.array(fc.tuple(fc.constantFrom(...pathsIn(JSON.parse(fixtureText))), values), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.asyncProperty(changes, async (edits) => {
    const changed = JSON.parse(fixtureText);
    for (const [path, value] of edits) {
      const holder = path.slice(0, -1).reduce((outer, key) => outer?.[key], changed);
      Reflect.set(Object(holder), path.at(-1), structuredClone(value));
    }
    const { value, library } = await validate((await fixConfiguration(JSON.stringify(changed), checkReferences)).text);
    if (value) importChart(value, library);
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 300) });
});
