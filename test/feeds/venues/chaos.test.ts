// A server that drops, stalls, repeats, reorders and sends garbage, on a seeded schedule.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { seededRandom } from "../../../src/core/random.ts";
import { VENUE_NAMES } from "../../../src/feeds/venues/venues.ts";
import { DIALECTS } from "../../support/mock-dialects.ts";
import { until } from "../../support/until.ts";
import { levelsOf, mockAndFeed, rounded } from "../../support/watched-feed.ts";

const ROUNDS = 14;
const STALL = 100_000;

for (const [seed, venue] of VENUE_NAMES.entries()) {
  test(`${venue}: a book that is ok is always one that the server had, and every recovery reaches the present one`, async (t) => {
    const { hasWholeBooks, isUnchecked, isLevelByLevel, perpetualOf, tickers, liquidation } = DIALECTS[venue];
    const random = seededRandom(seed);
    const below = (limit) => Math.floor(random() * limit);
    let ahead = 0;
    const truths = [];
    const untrue = [];
    const { exchange, start, inStep, markets, statuses, of } = await mockAndFeed(t, venue, {
      timings: {
        elapsed: () => performance.now() + ahead,
        stall: STALL,
        ping: STALL / 10,
        tick: 3,
        ...(isUnchecked && { refresh: 10 }),
      },
      onEvent({ kind }) {
        const market = markets.get(btc.name);
        if (kind !== "book" || market.book.status !== "ok") return;
        if (!truths.some((truth) => isDeepStrictEqual(truth, levelsOf(market)))) untrue.push(levelsOf(market));
      },
    });
    exchange.markets.length = 0;
    const btc = perpetualOf ? exchange.listPerpetual("BTC") : exchange.list("BTC");
    truths.push(btc.book);
    await start(btc);

    // Every change has a size of its own, so that a book with one missing equals none that the server ever had.
    const change = () => {
      const level = (best, step) => [(best + step * below(8)) / 10, below(4) === 0 ? 0 : truths.length];
      exchange.time += 10;
      const [bids, asks] = [
        [[99, truths.length], level(1000, -1)],
        [[101, truths.length], level(1001, 1)],
      ];
      const oneLevel = below(2) === 0 ? [[bids[below(2)]], []] : [[], [asks[below(2)]]];
      const frame = btc.change(...(isLevelByLevel ? oneLevel : [bids, asks]));
      truths.unshift(btc.book);
      return btc.subscribers("book")[0]?.encode(frame) ?? "";
    };
    const send = (text) => btc.publish("book", text);
    const faults = {
      skip: () => change(),
      repeat: () => [change(), change()].flatMap((text) => [text, text]).forEach(send),
      repeatLate: () => ((first, second) => [first, second, first])(change(), change()).forEach(send),
      reorder: () => [change(), change()].reverse().forEach(send),
      truncate: () => send(change().slice(0, 1 + below(100))),
      corrupt: () => send(change().replace(/"?\b99\b"?/, '"NaN"')),
      garbage: () => send(Buffer.from(Array.from({ length: 40 }, () => below(256)))),
      badTicker() {
        for (const [channel, frame, name] of tickers ? btc.tickerFrames() : []) {
          const [client] = btc.subscribers(channel, name);
          client?.send(client.encode(frame).replace(/"?(100\.05|-0\.0002)"?/g, '"NaN"'));
        }
      },
      drop: () => exchange.drop(),
      async stall() {
        const before = exchange.handshakes.length;
        exchange.isMute = true;
        exchange.onHandshake = () => {
          exchange.isMute = false;
        };
        send(change());
        await until(() => {
          ahead += exchange.isMute ? STALL / 4 : 0;
          return exchange.handshakes.length > before;
        });
      },
    };

    const names = Object.keys(faults);
    for (let round = 0; round < ROUNDS; round++) {
      await faults[names[round < names.length ? round : below(names.length)]]();
      // The market goes on while the feed recovers.
      for (let step = below(6); step >= 0; step--) {
        send(change());
        await nextTurn();
      }
      await inStep(btc);
      const trade = btc.trade(100, round + 1);
      btc.repeat(trade);
      await until(() => rounded(of("trade").at(-1)?.size ?? 0) === trade.size);
      if (tickers) await until(() => btc.isTickerSubscribed);
      if (tickers) btc.tick({ index: 200 + round });
      if (liquidation) btc.liquidate(50, round + 1, "sell")();
      if (tickers) await until(() => of("ticker").some(({ indexPrice }) => indexPrice === 200 + round));
      if (liquidation) await until(() => of("liquidation").length > round);
    }
    // An unchecked book may be wrong until its next refresh.
    if (!isUnchecked) assert.deepEqual(untrue, []);
    assert.equal(of("trade").filter(({ price }) => price === 100).length, ROUNDS);
    assert.equal(of("liquidation").length, liquidation ? ROUNDS : 0);
    assert.ok(of("ticker").every(({ markPrice }) => markPrice === null || markPrice === 100.05));
    assert.ok(statuses().includes("lost") && (hasWholeBooks || isUnchecked || statuses().includes("gap")));
  });
}
