import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE } from "../../../../src/core/timeframe.ts";
import { MOCK_START } from "../../../support/mock-exchange.ts";
import { until } from "../../../support/until.ts";
import { mockAndFeed } from "../../../support/watched-feed.ts";

const HISTORY = [{ timeframe: MINUTE, bars: 5 }];
const kindsOf = (events) => events.filter(({ kind }) => kind !== "clock").map(({ kind, status }) => status ?? kind);

/** Starts BTC with a history need, and keeps the candles back until `answer` is called. */
async function heldFeed(t, venue, options) {
  const watched = await mockAndFeed(t, venue, options);
  const { exchange, btc, feed } = watched;
  btc.pastTrade(MOCK_START - MINUTE, 90, 1);
  btc.pastTrade(MOCK_START - 1000, 91, 2);
  let answer = null;
  exchange.onRest = ({ path }) => {
    if (!/candles|klines/.test(path) || answer !== null) return undefined;
    return new Promise((resolve) => {
      answer = () => resolve(undefined);
    });
  };
  await feed.add(btc.name, HISTORY);
  await until(() => answer);
  /** Resolves once the feed has read all that was sent so far. */
  const caughtUp = async () => {
    const before = feed.skipped.total;
    exchange.send("garbage");
    await until(() => feed.skipped.total > before);
  };
  return { ...watched, answer, caughtUp };
}

test("candles come first, the open one less the held trades that it counts, and later ones not at all", async (t) => {
  const { btc, feed, events, of, answer, caughtUp } = await heldFeed(t, "binance");
  btc.trade(92, 4, "buy", MOCK_START + 5000);
  btc.trade(92, 8, "sell", MOCK_START + 6000);
  btc.trade(93, 16, "buy", MOCK_START + MINUTE);
  await caughtUp();
  assert.deepEqual([events, feed.health(btc.name).detail], [[], "fetching past candles"]);
  answer();
  await until(() => of("trade").length === 3);
  assert.deepEqual(kindsOf(events), ["candle", "candle", "connected", "book", "trade", "trade", "trade"]);
  const cut = of("status")[0].time;
  assert.deepEqual(
    of("candle").map(({ time, volume, buyVolume, backfill }) => [time, volume, buyVolume, backfill]),
    [
      [MOCK_START - 30_000, 1, 1, true],
      [cut, 2, 2, true],
    ],
  );
});

test("the old trade that OKX repeats on subscribing counts once, in its own bar", async (t) => {
  const { exchange, btc, start, markets, of } = await mockAndFeed(t, "okx", { timings: { tick: 1000 } });
  btc.pastTrade(MOCK_START - 3 * MINUTE, 90, 1);
  const latest = btc.pastTrade(MOCK_START - 3 * MINUTE + 1000, 91, 2);
  const greet = exchange.onSubscribe;
  exchange.onSubscribe = (client, channel, symbol) =>
    channel === "book" ? greet(client, channel, symbol) : btc.repeat(latest);
  await start(btc, HISTORY);
  assert.deepEqual(
    [...of("candle"), ...of("trade")].map(({ volume, size }) => volume ?? size),
    [1, 2],
  );
  assert.equal(markets.get(btc.name).counts.lateTrades, 0);
});

test("a backfill that takes too long is a warning, and the events go on", async (t) => {
  let ahead = 0;
  const { btc, inStep, warnings, events } = await heldFeed(t, "okx", {
    timings: { elapsed: () => performance.now() + ahead, hold: 100_000 },
  });
  ahead = 101_000;
  await inStep(btc);
  assert.deepEqual(kindsOf(events), ["connected", "book"]);
  assert.deepEqual(warnings, [
    "okx:BTC-USDT: the backfill failed (it took too long), so it goes on with no past candles.",
  ]);
});

test("trades wait for a snapshot that comes by REST, and then take their places among its updates", async (t) => {
  const { exchange, btc, feed, events, of } = await mockAndFeed(t, "binance", {
    timings: { tick: 600_000, now: () => MOCK_START },
  });
  exchange.onRest = async ({ path }) => {
    if (!path.endsWith("/depth")) return undefined;
    const snapshot = { lastUpdateId: btc.id, ...btc.book };
    btc.trade(100, 1, "buy", MOCK_START + 5000);
    btc.update([[99, 1]]);
    exchange.send("garbage");
    await until(() => feed.skipped.total > 0);
    return snapshot;
  };
  await feed.add(btc.name, []);
  await until(() => of("book").length === 2);
  assert.deepEqual(kindsOf(events), ["connected", "book", "book", "trade"]);
});

test("stopping hands over what is held", async (t) => {
  const { btc, feed, events, caughtUp } = await heldFeed(t, "okx");
  btc.trade(100, 1);
  await caughtUp();
  await feed.stop();
  assert.deepEqual(kindsOf(events), ["connected", "book", "trade"]);
});

test("a connection that is lost during the backfill keeps its candles, and its place before the next", async (t) => {
  const { exchange, btc, events, statuses, answer, caughtUp } = await heldFeed(t, "okx");
  exchange.time += 5000;
  exchange.drop();
  await until(() => btc.isSubscribed);
  await caughtUp();
  answer();
  await until(() => statuses().length === 3);
  assert.deepEqual(kindsOf(events), ["candle", "candle", "connected", "book", "lost", "candle", "connected", "book"]);
});

test("flat candles of idle minutes are left out, and a history that is too short is named", async (t) => {
  const { btc, start, of, warnings } = await mockAndFeed(t, "kraken");
  btc.pastTrade(MOCK_START - 2 * MINUTE, 90, 1);
  btc.pastTrade(MOCK_START - MINUTE, 90, 0);
  await start(btc, [{ timeframe: MINUTE, bars: 1000 }]);
  assert.deepEqual(
    of("candle").map(({ volume }) => volume),
    [1],
  );
  assert.match(warnings[0], /only the newest 720 candles of 1m/);
});
