import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeEach, test } from "node:test";
import { configFolder, userLibrary, usualConfigFile } from "../../src/app/config/config-folder.ts";
import { InvalidConfigurationError } from "../../src/app/config/invalid-configuration.ts";
import { saveSetup } from "../../src/app/config/save-setup.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { loadIndicator } from "../../src/app/user-code/load-indicator.ts";
import { chartIndicator } from "../../src/config/chart.ts";
import { addIndicator } from "../../src/config/edit-chart.ts";
import { lookUp } from "../../src/config/library.ts";
import { parseIndicator } from "../../src/engine/indicators/catalogue.ts";
import { FIXTURE, fixtureText, labelsOf, MINIMAL, plain } from "../config/support.ts";
import { tapedeck } from "../support/cli.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

// Elsewhere the config folder cannot be moved from within a process, and these tests would write to the real one.
const options = { skip: process.platform === "linux" ? false : "it needs XDG_CONFIG_HOME" };

const DOUBLE = `import { defineIndicator } from "tapedeck";
export default defineIndicator({
  type: "double",
  display_type: "overlay",
  parameter_schema: { times: { type: "number", default: 2 } },
  create: ({ times }) => ({ update: (price: number) => price * times }),
});`;

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

const read = (path) => readFileSync(path, "utf8");

beforeEach(() => {
  process.env.XDG_CONFIG_HOME = scratchFolder();
});

test("with nothing configured, the chart has two overlays, volume, OBI and CVD", options, async () => {
  const { chart, timeframe, market, paper } = await resolveSettings({});
  assert.deepEqual(labelsOf(chart), ["EMA 12", "BB 20,2"]);
  assert.deepEqual([chart.style.showVolume, ...chart.subplots.map(({ kind }) => kind)], [true, "obi", "cvd"]);
  assert.deepEqual([timeframe, market, paper], [null, {}, {}]);
});

test("the usual file is read unasked, flags win over it, and `default` passes it by", options, async () => {
  write(usualConfigFile(), fixtureText);
  const { chart, catalogue, indicators, ...fromFile } = await resolveSettings({});
  assert.deepEqual(fromFile, {
    hasChosenStrategies: true,
    screen: null,
    keys: {},
    workspace: null,
    timeframe: 900_000,
    market: { obiDepth: 20, cvdReset: "day" },
    markets: ["okx:BTC-USDT"],
    strategies: ["bbrs:timeframe=15m", "false-breakout"],
    combine: "all",
    alerts: ["obi > 0.6 for 5s"],
    paper: { cash: 5000, feeBps: 4, short: true, latency: 250 },
    savePath: usualConfigFile(),
  });
  const flagged = await resolveSettings({ timeframe: 5000, obiDepth: Infinity, cvdReset: "never" });
  assert.deepEqual([flagged.timeframe, flagged.market], [5000, { obiDepth: Infinity, cvdReset: "never" }]);
  assert.equal((await resolveSettings({ config: "default" })).timeframe, null);
});

test("-i adds to a configured chart, and replaces the default one's overlays", options, async () => {
  assert.deepEqual(labelsOf((await resolveSettings({ indicator: ["vwap", "rsi:7"] })).chart), ["VWAP", "RSI 7"]);
  const { chart, indicators } = await resolveSettings({ config: FIXTURE, indicator: ["hourly_trend:period=9"] });
  assert.deepEqual(
    indicators.map(({ name }) => name),
    ["hourly_trend:period=9"],
  );
  assert.deepEqual(
    [chart.overlays.length, chart.overlays[3].spec.label, chart.overlays[3].color],
    [4, "EMA 9 typical 1h", "#aa66cc"],
  );
});

test("an invalid file is reported in full", options, async () => {
  const config = write(scratchFile("bad.json"), {
    ...MINIMAL,
    timeframes: ["5x"],
    overlay_indicators: ["emma"],
    alerts: ["obi"],
  });
  await assert.rejects(
    resolveSettings({ config }),
    (error) => error instanceof InvalidConfigurationError && /3 errors.*"5x".*"emma".*"obi"/s.test(error.message),
  );
});

test("a file reads the same however it was saved", options, async () => {
  const utf16 = Buffer.from(fixtureText.replace("Stretch", "Café"), "utf16le");
  const saved = {
    "UTF-8 with a mark and CRLF": `\ufeff${utf16.toString("utf16le").replaceAll("\n", "\r\n")}`,
    "UTF-16LE": Buffer.concat([Buffer.of(0xff, 0xfe), utf16]),
    "UTF-16BE with no mark": Buffer.from(utf16).swap16(),
    "Windows-1252": Buffer.from(utf16.toString("utf16le").replace("–", "-"), "latin1"),
  };
  for (const [how, content] of Object.entries(saved)) {
    const { chart } = await resolveSettings({ config: write(scratchFile("saved.json"), content) });
    assert.equal(chart.subplots[0].title, "Café", how);
  }
});

test("the config folder gives calculations, templates that adjust them, and presets of both", options, async () => {
  write(join(configFolder(), "indicators/double.ts"), DOUBLE);
  write(join(configFolder(), "indicators/big.json"), {
    name: "big",
    indicator_type: "double",
    parameters: { times: 10 },
    color: "#abc",
  });
  const limits = { period: { type: "int", min: 2, max: 50 } };
  write(join(configFolder(), "templates/rsi.json"), {
    type: "rsi",
    timeframe: "1h",
    default_parameters: { period: 9 },
    parameter_schema: limits,
  });
  const { chart, indicators } = await resolveSettings({ indicator: ["double", "big", "rsi", "rsi:timeframe="] });
  assert.deepEqual(labelsOf(chart), ["double 2", "double 10", "RSI 9 1h", "RSI 9"]);
  const big = await loadIndicator(indicators[1]);
  assert.deepEqual([chart.overlays[1].color, big.create().update({ close: 3 })], ["#aabbcc", [30]]);
  await assert.rejects(resolveSettings({ indicator: ["rsi:51"] }), /from 2 to 50/);
});

test("null in a template means left out, and for its timeframe the chart's", options, async () => {
  write(join(configFolder(), "indicators/double.ts"), DOUBLE.replace("display_type", 'timeframe: "1h", display_type'));
  const labels = async () => labelsOf((await resolveSettings({ indicator: ["double", "rsi"] })).chart);
  assert.deepEqual(await labels(), ["double 2 1h", "RSI 14"]);

  const timeframe = { type: "string", default: null, description: "Bar length" };
  write(join(configFolder(), "templates/double.json"), { type: "double", parameter_schema: { timeframe } });
  write(join(configFolder(), "templates/rsi.json"), {
    type: "rsi",
    default_parameters: { period: 9, smoothing: null, timeframe: null },
    parameter_schema: { period: { min: null, max: null, default: null }, timeframe },
  });
  assert.deepEqual(await labels(), ["double 2", "RSI 9"]);
});

for (const [fault, name, content, cause] of [
  ["a misspelt parameter", "mine", { type: "rsi", default_parameters: { perod: 9 } }, /:1:37: .*Did you mean "period"/],
  ["broken JSON", "mine", '{ "parameter_schema": { "period": { "type": "int" } }, "type": "rsi", }', /Broken JSON/],
  ["no text", "rsi", "", /empty/],
]) {
  test(`a template with ${fault} is a warning, and an error only where it is used`, options, async () => {
    write(join(configFolder(), `templates/${name}.json`), content);
    const env = { XDG_CONFIG_HOME: process.env.XDG_CONFIG_HOME };
    const listed = await tapedeck(["config", "list", "presets"], { env });
    assert.equal(listed.status, 0);
    assert.match(listed.stderr, cause);
    assert.deepEqual([listed.stdout.includes("ema_12"), listed.stdout.includes("rsi_14")], [true, false]);

    const library = await userLibrary(() => {});
    assert.equal(lookUp("sma:5", library).spec.label, "SMA 5");
    for (const used of ["rsi", "rsi_14"]) assert.throws(() => lookUp(used, library), InvalidConfigurationError);
    assert.throws(() => lookUp("rsi:7", library), new RegExp(`rsi cannot be used until .*${name}.json is corrected`));
  });
}

test("a faulty preset file is left out with a warning", options, async () => {
  write(join(configFolder(), "indicators/bad.json"), { name: "bad", indicator_type: "rsii" });
  write(join(configFolder(), "indicators/good.json"), { name: "good", indicator_type: "rsi" });
  const warnings = [];
  const { entries } = await userLibrary((warning) => warnings.push(warning));
  assert.deepEqual([...entries.keys()], ["good"]);
  assert.match(warnings.join(), /bad.json:1:\d+: error: There is no indicator "rsii"/);
});

test("paths in a configuration start from its own folder", options, async () => {
  const folder = scratchFolder();
  write(join(folder, "double.ts"), DOUBLE);
  const strategy = write(join(folder, "lab/idea.ts"), "");
  const config = write(join(folder, "c.json"), {
    ...MINIMAL,
    overlay_indicators: ["./double.ts:3"],
    strategies: ["lab/idea.ts:n=1"],
  });
  const settings = await resolveSettings({ config });
  assert.deepEqual([labelsOf(settings.chart), settings.strategies], [["double 3"], [`${strategy}:n=1`]]);

  const before = read(config);
  await saveSetup(settings, settings);
  assert.equal(read(config), before);
});

test("a saved set-up is what the next start opens with", options, async () => {
  const file = write(scratchFile("double.ts"), DOUBLE);
  const settings = await resolveSettings({ config: "scalping", indicator: [`${file}:4`] });
  const chart = addIndicator(settings.chart, { ...chartIndicator(parseIndicator("atr:7")), color: "#123456" });
  const lists = { strategies: ["bbrs:squeeze=true"], alerts: ["cvd crosses 0"], markets: ["kraken:BTC/USD"] };
  assert.equal(await saveSetup(settings, { chart, timeframe: 5000, ...lists }), usualConfigFile());

  const { chart: reopened, timeframe, strategies, alerts, markets } = await resolveSettings({});
  assert.deepEqual({ timeframe, strategies, alerts, markets }, { timeframe: 5000, ...lists });
  assert.deepEqual(plain(reopened), plain(chart));
});

test("saving keeps the keys that it does not manage, and the text of those that did not change", options, async () => {
  const before = fixtureText
    .replace('"version"', '"my_notes": { "why":  "é" },\n  "version"')
    .replace('"title"', '"memo": 1, "title"');
  const config = write(scratchFile("mine.json"), before);
  const settings = await resolveSettings({ config });
  await saveSetup(settings, {
    chart: addIndicator(settings.chart, chartIndicator(parseIndicator("macd"))),
    timeframe: 3_600_000,
    alerts: [],
  });

  const [old, saved] = [before, read(config)].map((text) => JSON.parse(text));
  const changed = Object.keys(old).filter((key) => JSON.stringify(old[key]) !== JSON.stringify(saved[key]));
  assert.deepEqual(changed, ["timeframes", "main_chart_height", "subplot_configs", "alerts"]);
  assert.deepEqual([saved.timeframes, saved.alerts, saved.subplot_configs[0].memo], [["1h", "15m"], [], 1]);
  assert.ok(read(config).includes('"my_notes": { "why":  "é" }'));
});

test("saving never touches a file that it cannot read, nor writes one that would not open", options, async () => {
  const settings = { ...(await resolveSettings({})), timeframe: 60_000 };
  await assert.rejects(saveSetup(settings, { ...settings, alerts: ["nonsense"] }), /Not saved/);
  assert.equal(existsSync(usualConfigFile()), false);
  for (const text of ['{ "strategy_name": "half', "[]", "", '{ "other": "program" }']) {
    write(usualConfigFile(), text);
    await assert.rejects(saveSetup(settings, settings), /Not saved: .* is left as it is/);
    assert.equal(read(usualConfigFile()), text);
  }
});

test("saving leaves alone a file whose code page is only a guess", options, async () => {
  const bytes = Buffer.from(JSON.stringify({ ...MINIMAL, description: "\xcf\xf0\xe8" }), "latin1");
  const settings = await resolveSettings({ config: write(scratchFile("cyrillic.json"), bytes) });
  await assert.rejects(saveSetup(settings, { ...settings, timeframe: 1000 }), /save it as UTF-8/);
  assert.deepEqual(readFileSync(settings.savePath), bytes);
});

test("what a user's indicator does wrong is shown with its file and line", options, async () => {
  const faulty = (update) => DOUBLE.replace("price * times", update);
  write(join(configFolder(), "indicators/double.ts"), faulty("price.times.two"));
  const update = async () =>
    (await loadIndicator((await resolveSettings({ indicator: ["double"] })).indicators[0]))
      .create()
      .update({ close: 1 });
  await assert.rejects(update, /double.ts:6: Cannot read properties of undefined/);
  write(join(configFolder(), "indicators/double.ts"), faulty("({ twice: 2 })"));
  await assert.rejects(update, /double.ts.*: it returned { twice }, but its outputs are \["value"\]/);
});
