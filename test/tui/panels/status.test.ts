import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { timeAtColumn } from "../../../src/tui/panels/scrubber.ts";
import { candle, snapshot, T0, trade } from "../../support/events.ts";
import { appOf, reportsOf, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

const events = [
  snapshot(T0, [[101, 9]], [[103, 1]]),
  trade(T0 + 1, 100),
  trade(T0 + 100 * SECOND, 102),
  trade(T0 + 200 * SECOND, 102),
];
const healthy = { state: "live", detail: "", messagesPerSecond: 412, lag: 38, age: 20 };
const live = (health = {}) => ({ isLive: true, health: () => ({ ...healthy, ...health }) });
const words = (line) => line.trim().replace(/ +/g, " ");
const headerOf = (options, width = 160, instrument = { name: "okx:BTC-USDT" }) =>
  words(screenOf(appOf(timelineOf(events, { instrument }), options), width).lines[0]);

test("a live header has the price, the day's change, the spread, the feed and the clock", () => {
  assert.equal(
    headerOf({ ...live(), recording: "day.tape" }),
    "okx BTC-USDT 102 ▲2.00% spread 2 (196 bp) ● LIVE ● REC 412 msg/s lag 38 ms 2024-01-01 00:03:20 UTC",
  );
});

test("the header never says LIVE of a feed that is rewound or down, or of a file", () => {
  for (const [options, expected] of [
    [{ ...live(), at: T0 + 100 * SECOND }, /REWOUND -1m 40s PAUSED/],
    [
      live({ state: "reconnecting", detail: "closed by the venue", age: 12_400 }),
      /RECONNECTING closed by the venue data 12 s old/,
    ],
    [live({ age: 4200 }), /bp\) data 4 s old/],
    [live({ lag: 23 * 60 * MINUTE }), /bp\) data 23h 0m old/],
    [{ ...live({ state: "monitor stopped" }), recording: "tapes" }, /bp\) MONITOR STOPPED 2024/],
    [{ isLive: true }, /bp\) 2024/],
    [{}, /REPLAY PAUSED/],
  ]) {
    assert.match(headerOf(options), expected);
    assert.doesNotMatch(headerOf(options), /LIVE/);
  }
});

test("in a narrow header, warnings stay while details give way", () => {
  const instrument = { name: "okx:REEL-SIM", simulated: true };
  assert.equal(headerOf({ ...live({ age: 5000 }), at: T0 + 1 }, 40, instrument), "SIMULATED data 5 s old REWOUND");
  assert.match(
    headerOf({ ...live(), at: T0 + 1 }, 80, instrument),
    /REEL-SIM 100 .*SIMULATED REWOUND .*PAUSED 00:00:00 UTC$/,
  );
});

test("the scrubber's head, marks and bookmarks stand at the columns of their times", () => {
  const timeline = timelineOf(events, { strategies: ["orderflow"] });
  const app = appOf(timeline, { at: T0 + 100 * SECOND });
  const scene = app.state.scene();
  app.state.session.notes.set({ instrument: null, time: T0 + 150 * SECOND, text: "" });
  const line = screenOf(app, 131, 24).lines.at(-2);
  assert.match(line, /^ ❚❚ 1× +00:00:00 ▇▁{29}▲▁{18}[▁-▇]●[▁-▇]▁{23}◆▁{25} 00:03:20$/);
  assert.deepEqual(
    ["▲", "●", "◆"].map((glyph) => timeAtColumn(scene, 131, line.indexOf(glyph)) - T0),
    [60_000, 100_000, 150_000],
  );
  assert.equal(timeAtColumn(scene, 131, 2), null);
  assert.doesNotMatch(screenOf(appOf(timeline, { at: T0 + 1 })).lines.at(-2), /▲/);
});

test("while a file is read, the scrubber shows how far", () => {
  assert.match(
    screenOf(appOf(timelineOf(events), { progress: 0.25 }), 104, 24).lines.at(-2),
    / [▁-▇]{14}●·{46} 00:03:20 {2}reading 25%$/,
  );
});

const flat = Array.from({ length: 12 }, (_, index) => candle(T0 + index * MINUTE, MINUTE, [100, 100, 100, 100]));
const logOf = (timeline) => screenOf(appOf(timeline)).panel("log").map(words).filter(Boolean);

test("until there is a signal, the log takes one row, and says what each strategy is waiting for", () => {
  const timeline = timelineOf(flat, { strategies: ["bbrs", "meta-trend", "none"] });
  assert.deepEqual(logOf(timeline), ["Signals warming up bbrs 12/30, meta-trend 0/50", "none running, no signal yet"]);
  assert.deepEqual(
    screenOf(appOf(timeline, { zoomed: "log" }))
      .panel("log")
      .slice(2, 4)
      .map(words),
    ["bbrs warming up, 12/30 bars of 1m", "meta-trend warming up, 0/50 bars of 15m"],
  );
});

test("one log has the lines of all markets in the order of time, each with its market", () => {
  const [one, other] = ["okx:BTC-USDT", "okx:ETH-USDT"].map((name) => timelineOf(flat, { instrument: { name } }));
  for (const [minute, timeline] of [one, other, one].entries()) {
    reportsOf(timeline).alert({ time: T0 + minute * MINUTE, rule: "", value: 1, message: `number ${minute}` });
  }
  assert.deepEqual(logOf([one, other]).slice(1), [
    "00:02 BTC-USDT ! alert number 2",
    "00:01 ETH-USDT ! alert number 1",
    "00:00 BTC-USDT ! alert number 0",
  ]);
});

test("a signal's line has its repeats and its paper result, and a stop has a line of its own", () => {
  const timeline = timelineOf(flat);
  const history = reportsOf(timeline);
  const at = (minute) => ({ time: T0 + minute * MINUTE, strategy: "mine", price: 100, size: 2, trigger: null });
  history.signal({ ...at(1), action: "entry", reason: "cheap", streak: 1 });
  history.fill({ ...at(1), side: "buy", reason: "signal", return: null });
  history.signal({ ...at(2), action: "entry", reason: "cheaper", streak: 2 });
  history.signal({ ...at(3), action: "exit", reason: "dear", streak: 1 });
  history.fill({ ...at(3), side: "sell", reason: "signal", return: 0.0011 });
  history.fill({ ...at(5), side: "sell", reason: "stop", return: -0.03 });
  assert.deepEqual(logOf(timeline).slice(1), [
    "00:05 ■ stop mine 100 sold 2.000 paper -3.00%",
    "00:03 ▼ exit mine 100 dear paper +0.11%",
    "00:01 ▲ entry mine 100 ×2 cheap paper buy at 100",
  ]);
});
