import assert from "node:assert/strict";
import { test } from "node:test";
import { indicatorsOf } from "../../../src/config/chart.ts";
import { UserError } from "../../../src/core/user-error.ts";
import { BUILT_IN_INDICATORS } from "../../../src/engine/indicators/catalogue.ts";
import { BUILT_IN_STRATEGIES } from "../../../src/engine/strategies/catalogue.ts";
import { candle, T0 } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

// Closes of 101 to 200.
const CANDLES = Array.from({ length: 100 }, (_, n) =>
  candle(T0 + n * 60_000, 60_000, [100 + n, 102 + n, 99 + n, 101 + n]),
);
const open = (t, overrides, trader) =>
  openScreen(t, sessionOf([timelineOf(CANDLES, trader)], overrides), { at: "01:40", width: 120 });
const specsOf = (screen) => screen.scene().chart.overlays.map(({ spec }) => spec.key);

test("an indicator is added through a form made from its template, and is computed over the past", async (t) => {
  const screen = await open(t);
  await screen.press("i", "enter", "sma", "enter");
  assert.match(screen.dialog("Simple moving average"), /› period +20[\s\S]*price +close[\s\S]*whole number/);
  await screen.press("5", "enter", "escape");
  // The mean of 196 to 200.
  assert.match(screen.lines[1], /SMA 5 198/);
});

test("every indicator's and strategy's form can be applied as it opens", async (t) => {
  const screen = await open(t);
  await screen.press("i");
  for (const { template } of BUILT_IN_INDICATORS.definitions) {
    await screen.press(`a${template.type}\r\r`);
    assert.match(screen.dialog("Indicators"), /Add an indicator/);
    assert.ok(
      indicatorsOf(screen.scene().chart).some(({ spec }) => spec.template.type === template.type),
      template.type,
    );
  }
  await screen.press("escape", "s");
  for (const name of BUILT_IN_STRATEGIES.keys()) await screen.press(`a${name}\r\r`);
  assert.deepEqual(screen.session.strategies, [...BUILT_IN_STRATEGIES.keys()]);
});

test("a wrong value takes the selection to its field, with the reason, and changes nothing", async (t) => {
  const screen = await open(t);
  const before = specsOf(screen);
  await screen.press("i", "down", "enter", "0", "down", "down", "enter");
  assert.match(screen.text, /› period +0 [\s\S]*⚠ ema: period must be a whole number from 1/);
  await screen.press("9", "up", "red", "enter");
  assert.match(screen.text, /› line colour +red [\s\S]*⚠ Write a colour like/);
  assert.deepEqual(specsOf(screen), before);
});

test("an indicator is changed, hidden and removed in its list, and a whole one can be typed", async (t) => {
  const screen = await open(t);
  await screen.press("i", "down", "enter", "30", "down", "left", "tab", "5m", "enter");
  assert.match(specsOf(screen)[0], /^ema:30:price=\w+:timeframe=5m$/);
  await screen.press("space");
  assert.match(screen.dialog("Indicators"), /› EMA 30.*hidden/);
  assert.doesNotMatch(screen.lines[1], /EMA/);
  await screen.press("dd", "a", "sma_50", "enter");
  assert.deepEqual(specsOf(screen), ["sma:50"]);
  await screen.press("a", "rso", "enter");
  assert.match(screen.text, /no indicator "rso"\. Did you mean "rsi"/);
});

test("a strategy's form yields only what differs from the defaults, and it runs over the past", async (t) => {
  const screen = await open(t);
  await screen.press("s", "enter", "bbrs", "enter", "down", "x", "enter");
  assert.match(screen.text, /› bbPeriod +x [\s\S]*⚠ bbrs: bbPeriod must be a whole number/);
  await screen.press("10", "enter");
  assert.deepEqual(screen.session.strategies, ["bbrs:bbPeriod=10"]);
  assert.equal(screen.scene().cursor.strategies()[0].mode, "running");
  await screen.press("down", "enter");
  assert.match(screen.dialog("bbrs"), /bbPeriod +10/);
  await screen.press("down", "backspace", "enter");
  assert.deepEqual(screen.session.strategies, ["bbrs"]);
  await screen.press("d");
  assert.deepEqual(screen.session.strategies, []);
});

test("a strategy's file is given by its path, and its fault is shown where that was typed", async (t) => {
  const asked = [];
  const setStrategies = async (texts) => {
    asked.push(texts);
    throw new UserError("mine.ts:12: \x1b[2Jboom");
  };
  const screen = await open(t, { setStrategies });
  await screen.press("s", "a", "./mine.ts", "enter");
  assert.deepEqual(asked, [["./mine.ts"]]);
  assert.match(screen.dialog("Add a strategy"), /> \.\/mine\.ts[\s\S]*⚠ mine\.ts:12: \[2Jboom/);
});

test("work that fails after its dialog was closed is told in the status line", async (t) => {
  const rejects = [];
  const screen = await open(t, { setAlerts: () => new Promise((_, reject) => rejects.push(reject)) });
  await screen.press("a", "a", "signal", "enter");
  assert.match(screen.text, /Working…/);
  await screen.press("escape", "escape");
  await screen.shows(/\? help/);
  rejects[0](new UserError("Too late."));
  await screen.shows(/Too late\.$/);
});

test("an alert is explained, added, changed and removed", async (t) => {
  const screen = await open(t);
  await screen.press("a", "enter", "prise > 150", "enter");
  assert.match(screen.dialog("Add an alert"), /> prise > 150[\s\S]*"price"\?/);
  await screen.press("ctrl+u", "price > 150", "enter", "down", "enter", "backspace", "5", "enter");
  assert.deepEqual(screen.session.alerts, ["price > 155"]);
  await screen.press("escape", "N");
  assert.match(screen.lines[0], /\b156\b/);
  await screen.press("a", "down", "delete");
  assert.deepEqual(screen.session.alerts, []);
});

test("keys typed behind an Enter wait for its dialog to close", async (t) => {
  const screen = await open(t);
  await screen.press("aaprice > 150\raprice > 160\r\x1bN");
  assert.deepEqual(screen.session.alerts, ["price > 150", "price > 160"]);
  assert.match(screen.lines[0], /\b161\b/);
});

test("/ searches as it is typed, and shows the market that was added", async (t) => {
  const names = ["okx:BTC-USDT", "okx:ETH-USDT", "kraken:ETH/USD"];
  const markets = Object.fromEntries(names.map((instrument) => [instrument, marketEvents(1, { instrument })]));
  const session = sessionOf([simulatedTimeline(markets[names[0]])], { markets, isLive: true });
  const screen = await openScreen(t, session, { paused: false });
  await screen.press("/");
  await screen.shows(/okx:BTC-USDT +open already/);
  await screen.press("doge\r");
  await screen.shows(/⚠ There is no market "doge"/);
  await screen.press("ctrl+u", "eth");
  assert.doesNotMatch(screen.dialog("Add a market"), /BTC/);
  await screen.press("down", "enter");
  await screen.shows(/^ kraken.ETH\/USD/);
  assert.equal(session.timelines.length, 2);
});

test("choosing a venue searches it, and adds nothing", async (t) => {
  const searchMarkets = async (text) => (text === "kraken:" ? ["kraken:BTC/USD"] : ["kraken:"]);
  const screen = await open(t, { searchMarkets, addMarket: () => assert.fail("added") });
  await screen.press("/", "kra", "enter");
  assert.match(screen.dialog("Add a market"), /> kraken: [\s\S]*› kraken:BTC\/USD/);
});

test("a slow search's answer never replaces a later one's, and Enter waits for it", async (t) => {
  const [answers, added] = [new Map(), []];
  const screen = await open(t, {
    searchMarkets: (text) => new Promise((resolve) => answers.set(text, resolve)),
    addMarket: async (name) => void added.push(name),
  });
  await screen.press("/", "e", "t", "enter");
  answers.get("et")(["okx:ETH-USDT"]);
  answers.get("e")(["okx:PEPE-USDT"]);
  await screen.shows(/› okx:ETH-USDT/);
  assert.deepEqual(added, ["okx:ETH-USDT"]);
});

test("e exports the screen without its dialog, and says where", async (t) => {
  const screen = await open(t);
  const shown = screen.text;
  await screen.press("e");
  assert.deepEqual(screen.session.exported, []);
  await screen.press("enter");
  assert.match(screen.dialog("Export"), /Wrote frame\.txt and bars\.csv/);
  const [{ text, cursor, setup }] = screen.session.exported;
  assert.deepEqual([text, cursor.time, setup.timeframe], [shown, T0 + 100 * 60_000, 60_000]);
  await screen.press("enter");
  assert.equal(screen.text, shown);
});

test("w saves what was set up, and a refusal stays in the dialog", async (t) => {
  const screen = await open(t, {}, { alerts: ["price > 1"] });
  await screen.press("]", "w");
  assert.match(screen.dialog("Save the workspace"), /dashboard 5m[\s\S]*EMA 12[\s\S]*price > 1/);
  const { save } = screen.session.workspaces;
  screen.session.workspaces.save = () => Promise.reject(new UserError("config.json is not valid JSON."));
  await screen.press("enter");
  assert.match(screen.dialog("Save the workspace"), /⚠ config\.json is not valid JSON/);
  screen.session.workspaces.save = save;
  await screen.press("enter");
  assert.match(screen.text, /Saved to \/home\/trader\/config\.json/);
  assert.deepEqual(screen.session.saved, [
    { chart: screen.scene().chart, timeframe: 300_000, screen: { panes: [{ view: "dashboard" }] } },
  ]);
});

test("among several markets, a typed alert is for the one in sight unless it names another, or all", async (t) => {
  const timelines = ["okx:ONE-USDT", "okx:TWO-USDT"].map((instrument) =>
    simulatedTimeline(marketEvents(1, { instrument })),
  );
  const screen = await openScreen(t, sessionOf(timelines));
  await screen.press("tab", "a", "aprice > 1\r", "aokx:ONE-USDT price > 2\r", "aall price > 3\r");
  assert.deepEqual(screen.session.alerts, ["okx:TWO-USDT price > 1", "okx:ONE-USDT price > 2", "all price > 3"]);
});
