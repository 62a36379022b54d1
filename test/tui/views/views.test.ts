import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DEFAULT_LOOK, EXTRA_PANES, LADDER_FORMS, SIZE_UNITS } from "../../../src/config/pane-look.ts";
import { MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { MINIMUM_SIZE, OBI_STYLES, VIEW_NAMES } from "../../../src/tui/views/scene.ts";
import { candle, liquidation, snapshot, status, T0, ticker, trade } from "../../support/events.ts";
import { appOf, reportsOf, screenOf } from "../../support/scenes.ts";
import { marketEvents, STRATEGIES, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

const market = simulatedTimeline(marketEvents(12), { strategies: [...STRATEGIES, "orderflow"] });
const closes = [100, 100, 110, 121];
const candles = closes.map((close, index) =>
  candle(T0 + index * MINUTE, MINUTE, [closes[index - 1] ?? 100, close, 100, close]),
);
const words = (line) => line.trim().replace(/ +/g, " ");
const idsOf = (events) => screenOf(appOf(timelineOf(events))).panels.map(({ id }) => id);

test("a panel with nothing to show gives its room to the chart", () => {
  assert.deepEqual(idsOf(candles), ["chart"]);
  assert.deepEqual(idsOf([trade(T0, 100)]), ["chart", "trades"]);
  assert.deepEqual(idsOf([snapshot(T0, [[99, 1]], [[101, 1]])]), ["chart", "ladder"]);
  const { panels, text } = screenOf(appOf(timelineOf(candles)), 120);
  assert.equal(panels[0].rect.width, 120);
  assert.doesNotMatch(text, /OBI|CVD/);
});

test("a view that needs what the source lacks says so", () => {
  const textOf = (view) => screenOf(appOf(timelineOf(candles), { view })).text;
  assert.match(textOf("heatmap"), /needs an order book/);
  assert.match(textOf("depth"), /needs an order book/);
  assert.match(textOf("footprint"), /needs trades/);
  assert.match(textOf("strategies"), /No strategy is running/);
});

test("at 80×24 every view has all its parts", () => {
  const parts = {
    dashboard: [/EMA 12/, /vol /, /OBI /, /CVD /, /Book/, /Trades/, /Signals/],
    heatmap: [/resting/, /traded/, /volume/],
    footprint: [/×/, /delta/, /POC/, /large/],
    depth: [/VAMP/, /microprice/, /volatility/],
    strategies: [/regime/, /trend 1/, /position/, /equity/, /gaps 0 +errors 0/, /of 3 long/],
    watchlist: [/price {2,}day {2,}trend {2,}spread {2,}OBI {2,}CVD {2,}signal {2,}feed/],
    compare: [/Prices/, /second market/, /CVD/, /share/, /Trades/],
  };
  for (const view of VIEW_NAMES) {
    const { text } = screenOf(appOf(market, { view }), 80, 24);
    for (const part of parts[view]) assert.match(text, part);
  }
});

test("any view of any source, at any size and moment, fills the screen with panels and draws only known glyphs", () => {
  const sources = [
    market,
    timelineOf(candles, { strategies: ["orderflow", "random"] }),
    timelineOf([status(T0, "connected")]),
    timelineOf([
      ticker(T0, { fundingRate: 0, openInterest: 0, markPrice: 100 }),
      liquidation(T0 + 1, 100, 1, "sell"),
      trade(T0 + MINUTE, 100),
    ]),
    timelineOf([
      snapshot(T0, [[99, 1]], []),
      trade(T0 + MINUTE, 100, 0, null),
      snapshot(T0 + 2 * MINUTE, [[102, 1]], [[101, 1]]),
    ]),
    timelineOf([snapshot(T0, [[1e-9, 1e14]], [[9e8, 1e-8]]), trade(T0 + 1, 2e-9, 1e13), trade(T0 + MINUTE, 9e8, 1e-8)]),
  ];
  const choices = fc.record({
    source: fc.nat(sources.length - 1),
    share: fc.nat(20),
    width: fc.integer({ min: MINIMUM_SIZE.width, max: 200 }),
    height: fc.integer({ min: MINIMUM_SIZE.height, max: 60 }),
    depth: fc.constantFrom(1, 4, 8, 24),
    view: fc.constantFrom(...VIEW_NAMES),
    timeframe: fc.constantFrom(5 * SECOND, MINUTE, 60 * MINUTE),
    grouping: fc.constantFrom(null, 1e-6, 5, 1e6),
    crosshair: fc.constantFrom(null, 0, 500),
    obiStyle: fc.constantFrom(...OBI_STYLES),
    hidden: fc.subarray(
      ["ladder", "trades", "log", "profile", "size-cvd", "impact", "top-of-book", "basis", "cvd", "shares", "sweeps"],
      { maxLength: 3 },
    ),
    look: fc
      .record({
        size_unit: fc.constantFrom(...SIZE_UNITS),
        single_fills: fc.boolean(),
        scroll_back: fc.constantFrom(0, 7),
        contrast: fc.integer({ min: -3, max: 3 }),
        column_length: fc.constantFrom(null, 100, 2 * SECOND),
        crosshair_row: fc.constantFrom(0, 3, -500),
        ladder_form: fc.constantFrom(...LADDER_FORMS),
        bar_width: fc.constantFrom(null, 1, 12),
        profile: fc.boolean(),
        extra_panes: fc.constantFrom(null, EXTRA_PANES),
        price_lines: fc.constant({ TEST: [100] }),
        vwap_anchors: fc.constantFrom({}, { TEST: T0 }),
        centres: fc.constantFrom({}, { TEST: 5 }),
      })
      .map((look) => ({ ...DEFAULT_LOOK, ...look })),
  });
  const check = ({ source, share, width, height, depth, ...rest }) => {
    const { startTime, endTime } = sources[source];
    const at = startTime + ((endTime - startTime) * share) / 20;
    const { panels, text } = screenOf(
      appOf(sources[source], { ...rest, at, theme: createTheme({ depth, ascii: true }) }),
      width,
      height,
    );
    assert.equal(
      panels.reduce((area, { rect }) => area + rect.width * rect.height, 0),
      width * (height - 3),
    );
    assert.doesNotMatch(text.replace("? help", ""), /[^\n -~]|\?|NaN|undefined|Infinity|null/);
  };
  fc.assert(fc.property(choices, check), { seed: 5, numRuns: 400 });
});

test("what painters remember from other moments does not show, even across midnight", () => {
  const events = marketEvents(4, { start: T0 - 2 * MINUTE });
  const visited = simulatedTimeline(events);
  const look = {
    ...DEFAULT_LOOK,
    ladder_form: "fixed",
    profile: true,
    vwap_anchors: { [events[0].instrument]: T0 - 100_000 },
  };
  for (const at of [T0 + 90_000, T0 + 30_000, T0 + 30_900, T0, T0 - 1, T0 + 60_000, T0 - 110_000]) {
    const fresh = simulatedTimeline(events);
    for (const view of ["dashboard", "watchlist", "heatmap", "footprint", "compare"]) {
      const cellsOf = (timeline) =>
        screenOf(appOf(timeline, { view, at, look, timeframe: view === "dashboard" ? SECOND : 15 * SECOND })).grid;
      assert.deepEqual(cellsOf(visited), cellsOf(fresh));
    }
  }
});

test("a strategy's card has its paper position, equity and fills", () => {
  // With no alert, `none` would not be run.
  const timeline = timelineOf(candles, { strategies: ["none"], alerts: ["price < 0"] });
  const time = T0 + 4 * MINUTE;
  const account = {
    strategy: "none",
    startingCash: 10_000,
    size: 100,
    entryPrice: 100,
    stop: 97,
    target: null,
    order: null,
    funding: 0,
    maxDrawdown: 0.015,
    trades: 3,
    wins: 2,
  };
  reportsOf(timeline).fill({
    time,
    strategy: "none",
    side: "buy",
    price: 100,
    size: 100,
    reason: "signal",
    return: null,
  });
  reportsOf(timeline).account({ ...account, time, equity: 12_100 });
  const text = screenOf(appOf(timeline, { view: "strategies" }), 160, 48)
    .lines.map(words)
    .join("\n");
  for (const part of [
    "none running on 1m",
    "position long 100 at 100",
    "stop 97",
    "equity 12,100.0 +21.00%",
    "drawdown 1.50%",
    "trades 3, 2 won",
    "00:04 buy 100 100",
  ]) {
    assert.ok(text.includes(part), part);
  }
});

test("`none` by itself is not said to be warming up", () => {
  const { lines } = screenOf(appOf(timelineOf(candles, { strategies: ["none"] }), { view: "strategies" }));
  assert.match(lines[1], /none {2}running/);
});

const venue = (name, bid, ask, ...more) =>
  timelineOf([snapshot(T0, [[bid, 3]], [[ask, 1]]), trade(T0, bid, 2), ...more], { instrument: { name } });

test("the watchlist has a row for each market, and points at the one in focus", () => {
  const timelines = [venue("okx:BTC-USDT", 100, 102), venue("okx:ETH-USDT", 10, 10.5, status(T0, "gap"))];
  const lines = screenOf(appOf(timelines, { view: "watchlist" }))
    .panel("markets")
    .map(words);
  assert.deepEqual(lines.slice(2, 4), [
    "▶ okx BTC-USDT 100 0.00% ▄ 198 bp +0.50 +2.00 – file",
    "okx ETH-USDT 10.0 0.00% ▄ – – +2.00 – stale",
  ]);
});

test("one pair on several venues gets the best bid and ask of their trusted books", () => {
  const timelines = [
    venue("okx:BTC-USDT", 100, 102),
    venue("binance:BTCUSDT", 99, 101),
    venue("bybit:BTCUSDT", 150, 151, status(T0, "lost")),
  ];
  const lines = screenOf(appOf(timelines, { view: "watchlist" }))
    .panel("pairs")
    .map(words);
  assert.equal(lines[2], "BTC-USDT 100 3.00 okx 101 1.00 binance 100 bp");
});

test("a long watchlist turns to the page of the market in focus", () => {
  const timelines = Array.from({ length: 30 }, (_, index) => venue(`okx:COIN${index}`, 100, 102));
  const app = appOf(timelines, { view: "watchlist" });
  app.state.player.focus(timelines[25]);
  const { text } = screenOf(app, 80, 24);
  assert.match(text, /Watchlist 19 to 30 of 30[\s\S]*▶ okx COIN25/);
});
