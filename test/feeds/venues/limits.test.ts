// The loopback servers hold the feed to each venue's limits, on a clock that both share.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { VENUE_NAMES } from "../../../src/feeds/venues/venues.ts";
import { MOCK_START, startMockExchange } from "../../support/mock-exchange.ts";
import { MockLimits } from "../../support/mock-limits.ts";
import { until } from "../../support/until.ts";
import { mockAndFeed, watchFeed } from "../../support/watched-feed.ts";

// Their allowances take minutes.
const SLOW = ["hyperliquid", "bitfinex", "kraken"];
const SPEED = 50;
const BASES = Array.from({ length: 50 }, (_, n) => `C${String.fromCharCode(65 + (n % 26), 65 + Math.floor(n / 26))}`);

/** The clock moves a step only after the process has been idle, so all that was sent has arrived, however slow the machine. */
async function startFifty(t, venue, step) {
  const exchange = await startMockExchange(venue, []);
  const { perpetualOf } = exchange.dialect;
  for (const base of BASES) perpetualOf ? exchange.listPerpetual(base) : exchange.list(base);
  let now = 0;
  exchange.limits.clock = () => now;
  const watched = watchFeed(t, exchange, { timings: { elapsed: () => now / SPEED, paceFactor: 1 / SPEED, tick: 200 } });
  for (const { name } of exchange.markets) void watched.feed.add(name, [{ timeframe: MINUTE, bars: 5 }]);
  const isReady = ({ name, isSubscribed }) => {
    const market = watched.markets.get(name);
    return isSubscribed && market?.book.status === "ok" && !market.awaitsBackfill;
  };
  let [looks, idleTime] = [0, 0];
  await until(
    () => {
      if (performance.nodeTiming.idleTime === idleTime) return false;
      idleTime = performance.nodeTiming.idleTime;
      now += step;
      // Books move meanwhile, so a snapshot from before its stream would be followed by a gap.
      if (++looks % 10 === 0) for (const market of exchange.markets.slice(-5)) market.update([[99, looks]]);
      return exchange.markets.every(isReady);
    },
    () => `${exchange.markets.filter(isReady).length} ready, after ${exchange.limits.broken} and ${watched.warnings}`,
  );
  return { exchange, ...watched };
}

test("50 markets break no limit and record no gap", { concurrency: 4 }, async (t) => {
  const onVenue = (venue) =>
    t.test(venue, async (t) => {
      const { exchange, statuses, warnings } = await startFifty(t, venue, SLOW.includes(venue) ? 500 : 100);
      assert.deepEqual([exchange.limits.broken, warnings], [[], []]);
      assert.deepEqual(statuses(), Array(50).fill("connected"));
    });
  await Promise.all(VENUE_NAMES.map(onVenue));
});

test("the loopback servers do notice a client that keeps no pace", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "coinbase");
  exchange.limits.clock = () => 0;
  for (const base of BASES) feed.add(exchange.list(base).name, []).catch(() => {});
  await until(() => exchange.limits.broken.includes("allMessages"));
  assert.equal(new MockLimits(exchange.dialect.limits).allowsCount("books", 31), false);
});

test("markets that are added while a subscription waits for its turn share the next, and no snapshot precedes it", async (t) => {
  let [now, ticks] = [0, 0];
  // With no frames coming, the machine's clock is read once a tick.
  const timings = { elapsed: () => now, now: () => MOCK_START + ticks++, paceFactor: 0.01, tick: 1 };
  const { exchange, btc, feed, start, inStep, of } = await mockAndFeed(t, "binance-usdm", { timings });
  const depthRequests = () => exchange.requests.filter(({ path }) => path.endsWith("/depth")).length;
  const later = BASES.slice(0, 15).map((base) => exchange.list(base));
  // Enough for the requests' pace, and never for that of messages.
  const creep = () => {
    now += (3.9 - now) / 4;
    return true;
  };
  await Promise.all([start(btc), until(() => creep() && depthRequests() === 1)]);
  for (const { name } of later) await feed.add(name, []).then(() => nextTurn());
  const before = ticks;
  await until(() => ticks > before + 20);
  assert.equal(depthRequests(), 1);

  const messages = t.mock.method(exchange.dialect, "requests");
  await until(() => ++now && later.every(({ name }) => of("book").some(({ instrument }) => instrument === name)));
  await Promise.all(later.map(inStep));
  assert.ok(messages.mock.callCount() <= 4);
});

test("a market past the venue's limit for one address is refused by name", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "hyperliquid");
  const markets = Array.from({ length: 334 }, (_, n) => exchange.list(`C${n}`));
  const results = await Promise.allSettled(markets.map(({ name }) => feed.add(name, [])));
  const refusals = results.flatMap(({ reason }) => reason?.message ?? []);
  assert.match(refusals.join(), /^Hyperliquid serves one address 333 markets at most, so C\d+ cannot be added.$/);
});
