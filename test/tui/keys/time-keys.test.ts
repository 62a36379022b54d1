import assert from "node:assert/strict";
import { test } from "node:test";
import { delta, snapshot, T0, trade } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";
import { until } from "../../support/until.ts";

const timeline = simulatedTimeline(marketEvents(30), { strategies: STRATEGIES });
const open = (t, options) => openScreen(t, sessionOf([timeline]), { at: "00:15", ...options });
const clock = (screen) => /\d\d:\d\d:\d\d/.exec(screen.lines[0])[0];

/** A trade a second, at 100, 101, 102… */
const countingTrades = (count) => Array.from({ length: count }, (_, index) => trade(T0 + index * 1000, 100 + index));

test("the arrows, h and l step a bar, and H and L ten", async (t) => {
  const screen = await open(t);
  const steps = { right: "00:16:00", l: "00:17:00", L: "00:27:00", left: "00:26:00", h: "00:25:00", H: "00:15:00" };
  for (const [key, time] of Object.entries(steps)) {
    await screen.press(key);
    assert.equal(clock(screen), time, key);
  }
});

test("three arrows in one read are three steps, and an arrow over two reads is one", async (t) => {
  const screen = await open(t);
  await screen.press("\x1b[C\x1b[C\x1b[C");
  assert.equal(clock(screen), "00:18:00");
  await screen.press("hh");
  assert.equal(clock(screen), "00:16:00");
  screen.listener.data("\x1b");
  await screen.press("[C");
  assert.equal(clock(screen), "00:17:00");
  await screen.press("g00:05\rl");
  assert.equal(clock(screen), "00:06:00");
});

test("focus and cursor reports fire no binding, and type nothing into a prompt", async (t) => {
  const screen = await open(t);
  for (const keys of [[], ["g", "12"]]) {
    await screen.press(...keys);
    const written = screen.output.length;
    await screen.press("\x1b[I", "\x1b[O", "\x1b[24;80R");
    assert.equal(screen.output.length, written);
  }
  assert.match(screen.dialog("Go to"), /> 12 +│/);
});

test("the comma and the full stop step one event", async (t) => {
  const screen = await openScreen(t, sessionOf([timelineOf(countingTrades(20))]), { at: "00:00:10" });
  await screen.press("..");
  assert.match(screen.lines[0], /\b112\b/);
  await screen.press(",,,");
  assert.match(screen.lines[0], /\b109\b/);
});

const BOOK_STORY = [
  snapshot(
    T0,
    [
      [99, 25.1],
      [98, 4],
    ],
    [[101, 1]],
  ),
  delta(T0 + 1000, [[98, 5]], []),
  delta(
    T0 + 2000,
    [
      [98, 6],
      [99, 0],
      [97, 1],
    ],
    [],
  ),
  trade(T0 + 3000, 101, 2.5),
  delta(T0 + 4000, [], [[100, 3]]),
];

test("a step says what it stepped over, and leaves the hints in sight", async (t) => {
  const screen = await openScreen(t, sessionOf([timelineOf(BOOK_STORY)]), { at: "00:00:01" });
  const said = [];
  for (const key of "..,") said.push(await screen.press(key).then(() => screen.lines.at(-3).trim()));
  assert.deepEqual(said, [
    "› book: bid 99 25.1 → 0, and 2 more",
    "› trade: buy 2.5 at 101",
    "› back over trade: buy 2.5 at 101",
  ]);
  assert.match(screen.footer, /\? help/);
});

test("( and ) stop where a best price changed, and nowhere else", async (t) => {
  const screen = await openScreen(t, sessionOf([timelineOf(BOOK_STORY)]), { at: "00:00:00" });
  const stops = [];
  for (const key of "))(")
    stops.push(await screen.press(key).then(() => `${clock(screen)}${screen.lines.at(-3).trimEnd()}`));
  assert.deepEqual(stops, [
    "00:00:02 › best bid 99 → 98",
    "00:00:04 › best ask 101 → 100",
    "00:00:02 › best bid 99 → 98",
  ]);
  await screen.press("(");
  assert.match(screen.footer, /do not change shortly before/);
});

test("Home and 0 go to the start, End and $ to the end, and a step beyond says so", async (t) => {
  const screen = await openScreen(t, sessionOf([timelineOf(countingTrades(200))]));
  for (const [start, end] of [
    ["home", "end"],
    ["0", "$"],
  ]) {
    await screen.press(start, "left");
    assert.deepEqual([clock(screen), screen.footer], ["00:00:00", "This is the start."]);
    await screen.press(end, "right");
    assert.deepEqual([clock(screen), screen.footer], ["00:03:19", "This is the end."]);
  }
  await screen.press("space");
  assert.match(screen.footer, /This is the end\. Home/);
});

test("n and N stop at each alert, and say when there is no other", async (t) => {
  const prices = [1, 1, 9, 1, 1, 9, 9, 1];
  const events = prices.map((price, index) => trade(T0 + index * 1000, price));
  const screen = await openScreen(t, sessionOf([timelineOf(events, { alerts: ["price > 5"] })]), { at: "00:00" });
  const stops = [];
  for (const key of "nnnN") {
    await screen.press(key);
    stops.push(screen.footer.startsWith("There is no later") ? "none" : clock(screen));
  }
  assert.deepEqual(stops, ["00:00:02", "00:00:05", "none", "00:00:02"]);
});

test("space plays and pauses, r turns round, and + and - change the speed", async (t) => {
  const screen = await open(t);
  await screen.press("++++-");
  assert.match(screen.lines.at(-2), / 10× /);
  await screen.press("space");
  await until(() => clock(screen) > "00:15:01");
  await screen.press("r");
  await until(() => clock(screen) < "00:15:00");
  await screen.press("space");
  assert.match(screen.footer, /^space play/);
  await screen.press("-".repeat(10));
  assert.match(screen.footer, /as slow as it goes/);
});

test("at full speed it plays to the end, and stops there", async (t) => {
  const screen = await open(t, { speed: Infinity, paused: false });
  await screen.shows(/00:29:59\S* UTC[\s\S]*space play/);
});

test("m sets bookmarks and ' goes round them", async (t) => {
  const screen = await open(t);
  await screen.press("'");
  assert.match(screen.footer, /no bookmark/);
  await screen.press("m", "L", "m");
  assert.match(screen.footer, /^Bookmark set at 00:25:00, until you quit/);
  await screen.press("'");
  assert.equal(clock(screen), "00:15:00");
  await screen.press("'", "m");
  assert.equal(screen.footer, "Bookmark removed at 00:25:00.");
});

test("a frozen live view holds still while the feed goes on, and End returns to the edge", async (t) => {
  const events = countingTrades(10);
  const session = sessionOf([timelineOf(events)], { isLive: true });
  const screen = await openScreen(t, session, { paused: false });
  await screen.press("+");
  assert.match(screen.footer, /one speed/);
  await screen.press("space");
  events.push(trade(T0 + 60_000, 777));
  session.timelines[0].read();
  session.listener.change();
  await screen.shows(/00:01:00\n.*End live/);
  assert.doesNotMatch(screen.text, /777/);
  await screen.press("end");
  assert.match(screen.lines[0], /777.*LIVE/);
});

test("with the mouse, a click on the scrubber seeks and the wheel steps", async (t) => {
  const screen = await open(t, { mouse: true });
  assert.equal(screen.xterm.modes.mouseTrackingMode, "drag");
  await screen.press("\x1b[<64;5;5M", "\x1b[<64;5;5M", "\x1b[<65;5;5M");
  assert.equal(clock(screen), "00:14:00");
  await screen.press("\x1b[<0;30;10M");
  assert.equal(clock(screen), "00:14:00");
  for (const [button, column] of [
    [0, 30],
    [32, 60],
  ]) {
    await screen.press(`\x1b[<${button};${column};23M`);
    assert.equal(screen.lines[22].indexOf("●"), column - 1);
  }
  await screen.stop();
  assert.equal(screen.xterm.modes.mouseTrackingMode, "none");
});
