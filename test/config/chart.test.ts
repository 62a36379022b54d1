import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { BUILT_IN_CHARTS, DEFAULT_CHART } from "../../src/config/built-in-charts.ts";
import { chartIndicator, indicatorsOf } from "../../src/config/chart.ts";
import { addIndicator, changeIndicator, removeIndicator } from "../../src/config/edit-chart.ts";
import { exportChart } from "../../src/config/export-chart.ts";
import { importChart } from "../../src/config/import-chart.ts";
import { BUILT_IN_LIBRARY, lookUp } from "../../src/config/library.ts";
import { PRESETS } from "../../src/config/presets.ts";
import { parseIndicator } from "../../src/engine/indicators/catalogue.ts";
import { fixtureText, labelsOf, MINIMAL, plain, validate } from "./support.ts";

const drawn = (text, looks = {}) => ({ ...chartIndicator(parseIndicator(text)), ...looks });

async function open(configuration) {
  const { value, library, findings } = await validate(configuration);
  assert.ok(value, JSON.stringify(findings));
  return { value, library, chart: importChart(value, library) };
}

test("a version 1.0 configuration opens whole", async () => {
  const { mainHeight, overlays, subplots, style } = plain((await open(fixtureText)).chart);
  assert.equal(mainHeight, 0.6);
  assert.deepEqual(
    overlays.map(({ spec }) => spec),
    ["bollinger_bands:20:1.5:sample:0.05", "ema:50:price=typical:timeframe=1h", "supertrend:7:2:ema"],
  );
  const { spec: _, ...looks } = overlays[1];
  assert.deepEqual(looks, {
    displayType: "overlay",
    color: "#aa66cc",
    lineStyle: "dash",
    lineWidth: 2,
    opacity: 0.8,
    visible: true,
  });
  assert.deepEqual(
    subplots.map(({ kind, heightRatio, title, yAxisLabel, showGrid }) => [
      kind,
      heightRatio,
      title,
      yAxisLabel,
      showGrid,
    ]),
    [
      ["indicators", 0.25, "Stretch", "%", false],
      ["cvd", 0.15, null, null, true],
    ],
  );
  assert.deepEqual(style, {
    theme: "light",
    upColor: "#2f80ed",
    downColor: "#ee8833",
    backgroundColor: "#ffffff",
    gridColor: "#dddddd",
    textColor: "#222222",
    volumeColor: "#8899aa",
    showVolume: false,
    showGrid: true,
    showLegend: true,
    showToolbar: false,
  });
});

test("left out, the main height is 0.7, a subplot's 0.3, a line solid and everything shown", async () => {
  const { chart } = await open({ ...MINIMAL, subplot_configs: [{ subplot_type: "rsi" }] });
  const [{ heightRatio, showGrid, indicators }] = chart.subplots;
  assert.deepEqual([chart.mainHeight, heightRatio, showGrid, chart.style.showVolume], [0.7, 0.3, true, true]);
  assert.deepEqual(
    [indicators[0].spec.label, indicators[0].lineStyle, indicators[0].visible],
    ["RSI 14", "solid", true],
  );
});

test("the built-in charts hold their indicators, each in a colour of its own", async () => {
  const expected = {
    scalping: ["EMA 5", "EMA 12", "EMA 21", "RSI 7", "MACD 5,13,4"],
    day_trading: ["SMA 20", "EMA 12", "EMA 26", "BB 20,2", "RSI 14", "MACD 12,26,9"],
    swing_trading: ["SMA 50", "EMA 21", "EMA 50", "BB 20,2", "RSI 14", "MACD 12,26,9"],
  };
  for (const [name, labels] of Object.entries(expected)) {
    const { chart } = await open(BUILT_IN_CHARTS.get(name));
    assert.deepEqual(labelsOf(chart), labels);
    assert.equal(new Set(indicatorsOf(chart).map(({ color }) => color)).size, labels.length);
  }
});

test("no two categories of presets share a colour, and an unlisted preset takes one of its family", () => {
  const categoryByColor = new Map(PRESETS.map(({ color, category }) => [color, category]));
  for (const { color, category } of PRESETS) assert.equal(categoryByColor.get(color), category);
  assert.equal(categoryByColor.get(lookUp("ema_8", BUILT_IN_LIBRARY).color), "trend");
});

test("an added oscillator gets a subplot, which keeps the proportions and goes when it does", () => {
  const added = addIndicator(DEFAULT_CHART, drawn("rsi"));
  assert.deepEqual(
    [added.mainHeight, ...added.subplots.map(({ heightRatio }) => heightRatio)],
    [0.5833, 0.125, 0.125, 0.1666],
  );
  assert.deepEqual(
    removeIndicator(added, "rsi:14:wilder").subplots.map(({ kind }) => kind),
    ["obi", "cvd"],
  );
  assert.equal(DEFAULT_CHART.subplots.length, 2);
});

test("a changed indicator keeps its place, and none is ever on a chart twice", () => {
  assert.deepEqual(labelsOf(changeIndicator(DEFAULT_CHART, "ema:12", drawn("sma:9"))), ["SMA 9", "BB 20,2"]);
  assert.deepEqual(labelsOf(changeIndicator(DEFAULT_CHART, "ema:12", drawn("rsi"))), ["BB 20,2", "RSI 14"]);
  assert.deepEqual(labelsOf(changeIndicator(DEFAULT_CHART, "ema:12", drawn("bb"))), ["BB 20,2"]);
  assert.deepEqual(labelsOf(addIndicator(DEFAULT_CHART, drawn("ema_12"))), ["EMA 12", "BB 20,2"]);
});

test("import then export changes nothing in a configuration", async () => {
  for (const configuration of [fixtureText, MINIMAL, ...BUILT_IN_CHARTS.values()]) {
    const { chart, value, library } = await open(configuration);
    assert.deepEqual(exportChart(chart, value, library), value);
  }
});

test("export then import gives the same chart, whatever was done to it on screen", async () => {
  const texts = fc.constantFrom(
    "ema:12",
    "ema_21",
    "rsi_7",
    "rsi:9:sma:price=low",
    "volume",
    "vwap:timeframe=1h",
    "macd",
    "meta_trend",
  );
  const looks = fc.record(
    {
      color: fc.constantFrom(null, "#112233"),
      visible: fc.boolean(),
      lineStyle: fc.constantFrom("solid", "dot"),
      displayType: fc.constantFrom("overlay", "subplot", "histogram"),
    },
    { requiredKeys: [] },
  );
  const steps = fc.array(fc.tuple(fc.constantFrom("add", "change", "remove"), fc.nat(), texts, looks), {
    maxLength: 8,
  });
  const starts = await Promise.all([fixtureText, MINIMAL, BUILT_IN_CHARTS.get("scalping")].map(open));
  const property = fc.asyncProperty(
    fc.constantFrom(...starts),
    fc.constantFrom(...starts),
    steps,
    async (start, base, actions) => {
      const chart = actions.reduce((before, [action, pick, text, look]) => {
        const key = indicatorsOf(before)[pick % indicatorsOf(before).length]?.spec.key ?? "";
        if (action === "remove") return removeIndicator(before, key);
        return action === "add"
          ? addIndicator(before, drawn(text, look))
          : changeIndicator(before, key, drawn(text, look));
      }, start.chart);
      assert.deepEqual(plain((await open(exportChart(chart, base.value, base.library))).chart), plain(chart));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 150) });
});
