import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { EarlierTradesFeed } from "../../../src/feeds/archives/earlier-trades.ts";
import { ExchangeFeed } from "../../../src/feeds/venues/exchange-feed.ts";
import { TIMINGS } from "../../../src/feeds/venues/timings.ts";
import { openTemporaryTape } from "../../../src/tape/temporary-tape.ts";
import { readBars } from "../../support/pipelines.ts";
import { until } from "../../support/until.ts";
import { at, only, startRig } from "./archive-server.ts";

const TODAY = at("2026-01-15");

const REPLIES = {
  binance({ path, query: { startTime = 0, endTime = Infinity, fromId = 0, limit } }, trades) {
    if (!path.endsWith("/aggTrades")) return undefined;
    return trades
      .filter(({ time, id }) => time >= startTime && time <= endTime && id >= fromId)
      .slice(0, limit)
      .map(({ id, price, size, time, side }) => ({ a: id, p: `${price}`, q: `${size}`, T: time, m: side === "sell" }));
  },
  okx({ path, query: { type, after, limit } }, trades) {
    if (!path.endsWith("/history-trades")) return undefined;
    const page = trades.filter(({ time, id }) => (type === "2" ? time : id) < after).slice(-limit);
    const row = ({ id, price, size, time, side }) => ({
      tradeId: `${id}`,
      px: `${price}`,
      sz: `${size}`,
      ts: `${time}`,
      side,
    });
    return { code: "0", data: page.reverse().map(row) };
  },
};

/** Two hours of yesterday and today's first two and a half, with a burst in one millisecond that is longer than a page. */
async function startWithTrades(context, venue) {
  const rig = await startRig(context, venue);
  const { exchange } = rig;
  const [market] = exchange.markets;
  exchange.time = TODAY + 2.5 * HOUR + 20_000;
  for (let time = TODAY - 2 * HOUR; time < exchange.time - 5000; time += MINUTE) {
    for (let left = time === TODAY + HOUR ? 1100 : 1; left > 0; left--)
      market.pastTrade(time, 100, 1, left % 2 ? "buy" : "sell");
  }
  exchange.onRest = (request) => REPLIES[venue]?.(request, market.trades);
  return { ...rig, market };
}

async function watch(context, { exchange, market, cacheFolder }) {
  const recording = openTemporaryTape();
  const heard = { events: [], warnings: [] };
  const listener = {
    instrument() {},
    event: (event) => heard.events.push(event) && recording.append(event),
    warning: (message) => heard.warnings.push(message),
  };
  const timings = { ...TIMINGS, tick: 20, paceFactor: 0, now: () => exchange.time };
  const live = new ExchangeFeed(listener, { ...exchange.urls, recording, timings });
  const setup = { ...exchange.urls, cacheFolder, timings, progress() {}, hasPast: () => false };
  const feed = new EarlierTradesFeed(live, listener, setup);
  context.after(() => feed.stop().then(() => recording.close()));
  await feed.add(market.name, [{ timeframe: MINUTE, bars: 100 }]);
  return heard;
}

for (const venue of ["binance", "okx"]) {
  test(`${venue}'s trades of today, which no archive has, come by REST`, async (t) => {
    const { fetch, market, exchange } = await startWithTrades(t, venue);
    exchange.limits.allowsRate = () => true;
    const { events, warnings } = await fetch(market.symbol, "richest", "2026-01-15T00:30", "2026-01-15T02:30");
    const wanted = market.trades.filter(({ time }) => time >= TODAY + HOUR / 2 && time < TODAY + 2.5 * HOUR);
    assert.deepEqual(
      events.map(({ id, side }) => `${id} ${side}`),
      wanted.map(({ id, side }) => `${id} ${side}`),
    );
    assert.deepEqual(warnings, []);
  });
}

test("a live market starts with candles up to midnight, then the day's trades, and counts no volume twice", async (t) => {
  const rig = await startWithTrades(t, "binance");
  const { exchange, market } = rig;
  const earlier = market.trades.filter(({ time }) => time >= TODAY).length;
  // Too late for the fetch, and too early for the socket.
  market.pastTrade(exchange.time - 1000, 100, 5);
  const { events, warnings } = await watch(t, rig);
  await until(() => market.isSubscribed && events.some((event) => event.kind === "clock" && !event.awaitsBackfill));
  for (const size of [7, 1]) {
    market.trade(100, size);
    exchange.time += 2 * MINUTE;
  }
  await until(() => only("trade", events).length === earlier + 2);

  const bars = readBars(events, MINUTE).closed.filter(({ volume }) => volume > 0);
  assert.equal(bars[0].start, TODAY - 100 * MINUTE);
  assert.deepEqual(
    bars.slice(100, 251).map(({ volume }) => volume),
    Array.from({ length: 151 }, (_, minute) => ({ 60: 1100, 150: 13 })[minute] ?? 1),
  );
  assert.deepEqual(warnings, []);
});

test("where the venue does not have them, it says so and goes on live", async (t) => {
  const { warnings } = await watch(t, await startWithTrades(t, "bybit"));
  assert.match(warnings.join(), /bybit:BTCUSDT starts without the day's earlier trades/);
});
