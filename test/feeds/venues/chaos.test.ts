// A server that drops, stalls, repeats, reorders and sends garbage, on a seeded schedule.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { seededRandom } from "../../../src/core/random.ts";
import { VENUE_NAMES } from "../../../src/feeds/venues/venues.ts";
import { until } from "../../support/until.ts";
import { levelsOf, mockAndFeed } from "../../support/watched-feed.ts";

const ROUNDS = 20;
const STALL = 100_000;

for (const [seed, venue] of VENUE_NAMES.entries()) {
  test(`${venue}: a book that is ok is always one that the server had, and every recovery reaches the present one`, async (t) => {
    const random = seededRandom(seed);
    const below = (limit) => Math.floor(random() * limit);
    let ahead = 0;
    const truths = [];
    const untrue = [];
    const { exchange, btc, start, inStep, markets, statuses, of } = await mockAndFeed(t, venue, {
      timings: { elapsed: () => performance.now() + ahead, stall: STALL, ping: STALL / 10, tick: 3 },
      onEvent({ kind }) {
        const market = markets.get(btc.name);
        if (kind !== "book" || market.book.status !== "ok") return;
        if (!truths.some((truth) => isDeepStrictEqual(truth, levelsOf(market)))) untrue.push(levelsOf(market));
      },
    });
    truths.push(btc.book);
    await start(btc);

    // Every change has a size of its own, so that a book with one missing equals none that the server ever had.
    const change = () => {
      const level = (best, step) => [(best + step * below(8)) / 10, below(4) === 0 ? 0 : truths.length];
      exchange.time += 10;
      const frame = btc.change([level(1000, -1), [99, truths.length]], [level(1001, 1), [101, truths.length]]);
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
      await until(() => of("trade").at(-1)?.size === trade.size);
    }
    assert.deepEqual(untrue, []);
    assert.equal(of("trade").length, ROUNDS);
    assert.ok(statuses().includes("lost") && (venue === "hyperliquid" || statuses().includes("gap")));
  });
}
