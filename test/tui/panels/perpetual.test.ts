import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { liquidation, T0, ticker, trade } from "../../support/events.ts";
import { appOf, pressed, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

const instrument = { name: "bybit:BTCUSDT", perpetual: { liquidations: "sample", openInterestStaleAfter: MINUTE } };
const funding = { fundingRate: 0.0001, fundingInterval: 8 * HOUR, nextFundingTime: T0 + 8 * HOUR };
const events = [
  ticker(T0, { ...funding, openInterest: 40_000, markPrice: 60_030, indexPrice: 60_000 }),
  trade(T0 + 1, 60_000),
  trade(T0 + MINUTE, 60_000),
  ticker(T0 + MINUTE + 1, { openInterest: 41_000, markPrice: 60_030, indexPrice: 60_000 }),
  liquidation(T0 + MINUTE + 2, 59_990, 3, "sell"),
  liquidation(T0 + MINUTE + 3, 60_010, 1, "buy"),
  trade(T0 + MINUTE + 5 * SECOND, 60_000),
  trade(T0 + 4 * MINUTE, 60_000),
];
const shown = (at, width, height, ...keys) =>
  screenOf(pressed(appOf(timelineOf(events, { instrument }), { at }), ...keys), width, height);
const FRESH = T0 + MINUTE + 5 * SECOND;

test("the header has funding with its countdown, and open interest with the day's change", () => {
  // 0.01 % three times a day is 10.95 % a year.
  assert.match(
    shown(FRESH, 160, 48).lines[0],
    /funding \+0\.0100% in 7h58m \(\+1(0\.9|1\.0)% a year\) {2}OI 41\.0k ▲2\.50%/,
  );
  assert.match(shown(FRESH, 80, 24).lines[0], /fund \+0\.01% 7h58m OI 41\.0k/);
  assert.match(shown(T0 + 1, 160, 48).lines[0], /OI 40\.0k/);
});

test("open interest whose polls have stopped is stale, in the header and in its pane", () => {
  assert.doesNotMatch(shown(FRESH, 160, 48).text, /stale/);
  const { lines, text } = shown(T0 + 4 * MINUTE, 160, 48);
  assert.match(lines[0], /OI 41\.0k stale/);
  assert.match(text, /Open interest 41\.00k stale/);
});

test("open interest, liquidations by side, basis and funding are panes, also at 80×24", () => {
  assert.match(
    shown(FRESH, 160, 48).text,
    /Open interest 41\.00k \+1\.00k[\s\S]*Liquidated 3\.00 long 1\.00 short a sample/,
  );
  assert.match(shown(FRESH, 160, 48, "D", "D").text, /Basis \+5\.0 bp[\s\S]*Funding \+0\.0100%/);
  assert.match(shown(FRESH, 80, 24, "D").panel("chart").join("\n"), /41\.00k[\s\S]*a sample/);
});

test("a spot market has none of them", () => {
  assert.doesNotMatch(screenOf(appOf(timelineOf([trade(T0, 100)])), 160, 48).text, /fund|OI |interest|Liquidated/);
});
