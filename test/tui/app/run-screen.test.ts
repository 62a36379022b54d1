import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DEFAULT_CHART } from "../../../src/config/built-in-charts.ts";
import { renderFrame } from "../../../src/tui/app/render-frame.ts";
import { T0, trade } from "../../support/events.ts";
import { openScreen, screenOptions } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";
import { until } from "../../support/until.ts";

const timeline = simulatedTimeline(marketEvents(10), { strategies: STRATEGIES });
const open = (t, options) => openScreen(t, sessionOf([timeline]), options);

async function assertGivenBack(screen) {
  await screen.flush();
  const { bracketedPasteMode, wraparoundMode, synchronizedOutputMode } = screen.xterm.modes;
  assert.deepEqual(
    [screen.isOnAlternateScreen, screen.isRaw, bracketedPasteMode, synchronizedOutputMode, wraparoundMode],
    [false, false, false, false, true],
  );
  assert.ok(screen.output.lastIndexOf("\x1b[?25h") > screen.output.lastIndexOf("\x1b[?25l"));
}

function liveSession() {
  const events = [trade(T0, 100)];
  const session = sessionOf([timelineOf(events)], { isLive: true });
  const tradeAt = (price) => {
    events.push(trade(T0 + events.length * 1000, price));
    session.timelines[0].read();
    session.listener.change();
  };
  return { session, tradeAt };
}

const ENDINGS = {
  q: (screen) => screen.listener.data("q"),
  "Ctrl+C in a dialog": (screen) => screen.listener.data("g\x03"),
  "a signal": (screen) => screen.listener.end(),
  "the command": (screen) => screen.stop(),
};

for (const [cause, end] of Object.entries(ENDINGS)) {
  test(`${cause} ends the screen, and gives the terminal back`, async (t) => {
    const screen = await open(t, { paused: false });
    assert.ok(screen.isOnAlternateScreen && screen.isRaw);
    end(screen);
    await screen.ended;
    await assertGivenBack(screen);
    assert.equal(screen.session.listener, null);
  });
}

test("a fault in a frame gives the terminal back, and is thrown to the command", async (t) => {
  const { session } = liveSession();
  const screen = await openScreen(t, session);
  session.health = () => assert.fail("no health");
  await assert.rejects(screen.ended, /no health/);
  await assertGivenBack(screen);
});

test("a process that exits under the screen gives the terminal back at once", async (t) => {
  const screen = await open(t);
  screen.listener.exit();
  await assertGivenBack(screen);
});

test("Ctrl+Z gives the terminal back before it stops, and all is redrawn afterwards", async (t) => {
  const screen = await open(t);
  const before = screen.cells;
  await screen.press("ctrl+z");
  await until(() => screen.stops.length === 1);
  assert.equal(screen.stops[0].isRaw, false);
  assert.ok(screen.stops[0].output.endsWith("\x1b[?25h\x1b[?1049l"));
  await screen.settle();
  assert.deepEqual(screen.cells, before);
  assert.ok(screen.isRaw);
});

test("a paused recording writes nothing, however often it is told of a change", async (t) => {
  const screen = await open(t);
  const written = screen.output.length;
  const frames = t.mock.method(timeline.budget, "allow").mock;
  await until(() => {
    screen.session.listener.change();
    return frames.callCount() >= 5;
  });
  assert.equal(screen.output.length, written);
});

test("a terminal that stops reading is owed one frame at most, and then gets the latest", async (t) => {
  const { session, tradeAt } = liveSession();
  const screen = await openScreen(t, session, { paused: false });
  screen.room = 0;
  const written = screen.output.length;
  for (let price = 101; price <= 600; price++) {
    tradeAt(price);
    // A key asks for a frame at once.
    screen.listener.data("x");
    await nextTurn();
  }
  screen.room = Infinity;
  await screen.shows(/^ TEST +600/);
  assert.equal(screen.output.slice(written).split("\x1b[?2026h").length - 1, 2);
});

test("an alert at the live edge rings once and is named, even in a rewound view", async (t) => {
  const { session, tradeAt } = liveSession();
  const screen = await openScreen(t, session);
  tradeAt(200);
  session.listener.alert("TEST", { time: T0, rule: "price > 150", value: 200, message: "price 200 is above 150" });
  session.listener.message("less important");
  await screen.shows(/ALERT +TEST: price 200 is above 150\n.*\n.*\? help/);
  await screen.press("x");
  assert.equal(screen.output.split("\x07").length - 1, 1);
});

test("a flood of alerts rings once, is counted, and never covers the hints; A mutes the bell", async (t) => {
  const rings = (screen) => screen.output.split("\x07").length - 1;
  const flood = async (keys) => {
    const { session } = liveSession();
    const screen = await openScreen(t, session);
    await screen.press(...keys);
    for (let count = 1; count <= 50; count++) {
      session.listener.alert("TEST", { message: `number ${count} ${"long ".repeat(40)}` });
      if (count <= 2) await screen.shows(new RegExp(`number ${count} `));
    }
    await screen.shows(/ALERT.* TEST: number 50 long.*\+49 more\n.*\n.*\? help/);
    return screen;
  };
  assert.deepEqual([rings(await flood([])), rings(await flood(["A"]))], [1, 0]);
});

test("a recorded alert rings when it is played past, and not when it is stepped past", async (t) => {
  const events = [1, 9, 1, 1].map((price, index) => trade(T0 + index * 1000, price));
  const session = sessionOf([timelineOf(events, { alerts: ["price > 5"] })]);
  const screen = await openScreen(t, session, { at: "00:00", speed: 60 });
  await screen.press("end", "home");
  assert.ok(!screen.output.includes("\x07"));
  await screen.press("space");
  await screen.shows(/ALERT/);
  assert.ok(screen.output.includes("\x07"));
});

test("a long message takes more rows, and gives them back at the next key", async (t) => {
  const screen = await open(t);
  const before = screen.text;
  const message = `${"The backfill failed. ".repeat(5)}The feed goes on.`;
  screen.session.listener.message(message);
  await screen.shows(/goes on\.$/);
  assert.equal(screen.lines.slice(-2).join("").trim(), message);
  await screen.press("escape");
  assert.equal(screen.text, before);
});

test("a start that has not been read yet is gone to once it has", async (t) => {
  const all = marketEvents(10);
  const events = all.slice(0, 10);
  const session = sessionOf([simulatedTimeline(events)], { progress: 0.01 });
  const screen = await openScreen(t, session, { at: "00:07:30" });
  assert.match(screen.text, /reading +1%\n Reading on/);
  events.push(...all.slice(10));
  session.timelines[0].read();
  session.progress = null;
  session.listener.change();
  await screen.shows(/00:07:30\S* UTC/);
});

test("with no start given, a replay opens with bars behind it and some way to go", async (t) => {
  const screen = await open(t, { timeframe: 1000 });
  assert.match(screen.lines[0], /00:01:00\S* UTC/);
});

test("without the toolbar, the scrubber has the last row and lends it to messages", async (t) => {
  const screen = await open(t, { chart: { ...DEFAULT_CHART, style: { ...DEFAULT_CHART.style, showToolbar: false } } });
  assert.match(screen.footer, /●/);
  await screen.press("y");
  assert.equal(screen.footer, "y does nothing here. ? lists the keys.");
});

test("a rendered frame is the paused screen's text, and by default that of the end", async (t) => {
  const options = screenOptions({ at: "00:04", depth: 1 });
  const size = { width: 100, height: 30 };
  const screen = await open(t, { ...size, at: "00:04", depth: 1 });
  assert.equal(await renderFrame(sessionOf([timeline]), options, size, options.at), screen.text);
  assert.match(await renderFrame(sessionOf([timeline]), options, size, null), /00:09:59\S* UTC/);
});
