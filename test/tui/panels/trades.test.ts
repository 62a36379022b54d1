import assert from "node:assert/strict";
import { test } from "node:test";
import { largeSweeps } from "../../../src/tui/panels/large-sweeps.ts";
import { liquidation, T0, trade } from "../../support/events.ts";
import { appOf, pressed, screenOf } from "../../support/scenes.ts";
import { marketEvents, simulatedTimeline } from "../../support/screen-session.ts";
import { cursorAt, timelineOf } from "../../support/timelines.ts";

const instrument = { name: "okx:BTC-USDT", base: "BTC", quote: "USDT", tickSize: 0.1, lotSize: 0.001 };
const words = (line) => line.trim().replace(/ +/g, " ");
const tapeOf = (events, { width = 160, height = 30, ...options } = {}, ...keys) =>
  screenOf(pressed(appOf(timelineOf(events, { instrument }), options), ...keys), width, height)
    .panel("trades")
    .map(words)
    .filter(Boolean);

// 1,000 fills of 0.1, a tenth apart: 100 BTC at a mean of 59,950.05.
const sweep = Array.from({ length: 1000 }, (_, nth) =>
  trade(T0 + 1000 + Math.floor(nth / 25), 60_000 - nth / 10, 0.1, "sell"),
);
const events = [
  trade(T0, 60_000, 0.5, "buy"),
  ...sweep,
  trade(T0 + 2000, 59_910, 0.002, "buy"),
  trade(T0 + 3000, 59_911, 1, "buy"),
];

test("a sweep is one row, dust is left out, and the largest stays on the border", () => {
  assert.deepEqual(tapeOf(events), [
    "Trades sweeps ≥ $10k",
    "00:00:03 BUY 1.00 $59.9k 59,911.0",
    "●00:00:01 SELL 100 $6.00M 60,000→59,900 ×1,000",
    "00:00:00 BUY 0.500 $30.0k 60,000.0",
    "15m's largest 00:00:01 SELL 100 $6.00M",
  ]);
  assert.equal(tapeOf(events, { width: 80 })[2], "●00:00:01 ▼ 100 $6.00M 59,900");
});

test("a sweep that is under way has only the fills up to the cursor", () => {
  assert.match(tapeOf(events, { at: T0 + 1009 })[1], /SELL 25\.0 \$1\.50M 60,000→59,975 ×250$/);
});

test("keys change the least size by 1, 2 and 5, down to everything", () => {
  const titleAfter = (keys) => tapeOf(events, {}, ...keys)[0];
  assert.deepEqual(
    ["t", "tt", "T", "TTTTTT", "TTTTTTT"].map(titleAfter),
    ["≥ $20k", "≥ $50k", "≥ $5k", "≥ $100", ""].map((size) => words(`Trades sweeps ${size}`)),
  );
  assert.equal(tapeOf(events, {}, ..."ttt").length, 3);
  assert.match(tapeOf(events, {}, ..."TTTTTTT")[2], /BUY 0\.0020 \$120/);
});

test("single fills can be listed, and scrolled back further than the market remembers", () => {
  assert.match(tapeOf(events, {}, "S")[3], /SELL 0\.100 \$5\.99k 59,900\.1$/);
  const [title, first] = tapeOf(events, {}, "S", ...new Array(4).fill("pagedown"));
  const back = Number(/(\d+) back/.exec(title)[1]);
  assert.ok(back > 64);
  assert.ok(first.endsWith((59_900.1 + (back - 2) / 10).toLocaleString("en", { minimumFractionDigits: 1 })), first);
  assert.doesNotMatch(tapeOf(events, {}, "S", "pagedown", "pageup")[0], /back/);
});

test("a liquidation is a row of its own, and a sample says so", () => {
  const timeline = timelineOf([...events, liquidation(T0 + 3500, 59_900, 2, "sell")], {
    instrument: { ...instrument, perpetual: { liquidations: "sample" } },
  });
  const [title, first] = screenOf(appOf(timeline), 160, 30).panel("trades").map(words);
  assert.match(title, /LIQ sampled/);
  assert.match(first, /00:00:03 LIQ▼ 2\.00 \$120k 59,900\.0$/);
});

test("the large sweeps that are kept between frames are those of a fresh search, forwards and backwards", () => {
  const timeline = simulatedTimeline(marketEvents(2));
  for (const time of [30_000, 34_900, 35_000, 36_500, 90_000, 35_100, 34_000]) {
    const [cursor, since] = [cursorAt(timeline, T0 + time), T0 + time - 25_000];
    const expected = cursor.sweeps({ count: Infinity, leastNotional: 100, since });
    assert.ok(expected.length > 0);
    const [largest] = expected.toSorted((a, b) => b.notional - a.notional);
    assert.deepEqual(largeSweeps(cursor, 100, since), { sweeps: expected, largest });
  }
});
