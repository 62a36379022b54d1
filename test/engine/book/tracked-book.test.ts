import assert from "node:assert/strict";
import { test } from "node:test";
import { OrderbookManager } from "../../../src/engine/book/orderbook-manager.ts";
import { TrackedBook } from "../../../src/engine/book/tracked-book.ts";
import { delta, looseDelta, snapshot, status, trade } from "../../support/events.ts";

function statusesAfter(events, book = new TrackedBook()) {
  return events.map((event) => {
    book.apply(event);
    return book.status;
  });
}

test("a book is trusted from a snapshot until a gap, and deltas in between are dropped", () => {
  const book = new TrackedBook();
  const events = [
    delta(0, [[1, 1]], []),
    snapshot(1, [[99, 1]], [[101, 1]]),
    status(2, "gap"),
    delta(3, [[100, 1]], []),
    status(4, "connected"),
  ];
  assert.deepEqual(statusesAfter(events, book), ["syncing", "ok", "stale", "stale", "stale"]);
  assert.deepEqual([book.levels.bestBid, book.trusted, book.keyframe("TEST", 4)], [99, null, null]);
  assert.deepEqual(statusesAfter([snapshot(5, [], [])], book), ["ok"]);
});

test("a snapshot leaves no old level behind, and the same levels as a delta cross the book", () => {
  const start = snapshot(0, [], [[101, 1]]);
  const book = new TrackedBook();
  assert.deepEqual(statusesAfter([start, snapshot(1, [[102, 1]], [[103, 1]])], book), ["ok", "ok"]);
  assert.deepEqual(book.levels.asks.top(), [[103, 1]]);
  assert.deepEqual(statusesAfter([start, delta(1, [[102, 1]], [[103, 1]])]), ["ok", "crossed"]);
  assert.deepEqual(statusesAfter([start, delta(1, [[101, 1]], [])]), ["ok", "crossed"]);
});

test("a file of deltas alone starts trusted, and its newer level drops those it crosses", () => {
  const book = new TrackedBook();
  const events = [
    looseDelta(
      0,
      [[99, 1]],
      [
        [101, 1],
        [102, 1],
        [103, 1],
      ],
    ),
    looseDelta(1, [[102, 5]], []),
  ];
  assert.deepEqual(statusesAfter(events, book), ["ok", "ok"]);
  assert.deepEqual([book.levels.bestBid, book.levels.bestAsk, book.crossedLevels], [102, 103, 2]);
  book.apply(looseDelta(2, [], [[100, 1]]));
  assert.deepEqual([book.levels.bestBid, book.levels.bestAsk, book.crossedLevels], [99, 100, 3]);
});

test("the manager keeps each instrument's book apart", () => {
  const manager = new OrderbookManager();
  manager.apply(
    snapshot(
      0,
      [
        [99, 1],
        [98, 2],
      ],
      [[101, 4]],
    ),
  );
  manager.apply({ ...snapshot(0, [[5, 7]], []), instrument: "OTHER" });
  manager.apply(delta(1, [[99, 3]], []));
  manager.apply({ ...trade(1, 100), instrument: "TRADES" });
  assert.deepEqual(manager.instruments, ["TEST", "OTHER"]);
  assert.deepEqual(manager.totalVolume("TEST"), { bids: 5, asks: 4 });
  assert.deepEqual(manager.top("TEST", 1), { bids: [[99, 3]], asks: [[101, 4]] });
  assert.deepEqual([manager.status("OTHER"), manager.status("UNSEEN")], ["ok", "syncing"]);
});

test("the manager applies partial updates to an empty book, and its totals and top levels follow its depth", () => {
  const manager = new OrderbookManager(50);
  const ladder = (best, step) => Array.from({ length: 60 }, (_, rank) => [best + step * rank, rank + 1]);
  manager.applyUpdates("TEST", ladder(999, -1), ladder(1001, 1));
  assert.equal(manager.status("TEST"), "ok");
  assert.deepEqual(manager.totalVolume("TEST"), { bids: (50 * 51) / 2, asks: (50 * 51) / 2 });
  assert.deepEqual([manager.top("TEST").bids.length, manager.top("TEST", 99).asks.length], [50, 50]);

  manager.applyUpdates("TEST", [[999, 0]], [[1001, 7]]);
  assert.deepEqual(manager.totalVolume("TEST"), { bids: (51 * 52) / 2 - 1, asks: (50 * 51) / 2 + 6 });
  assert.deepEqual(manager.top("TEST", 1), { bids: [[998, 2]], asks: [[1001, 7]] });
});

test("the manager shows deltas that come before any snapshot, but does not trust them", () => {
  const manager = new OrderbookManager(50);
  manager.apply(delta(1, [[99, 3]], [[101, 2]]));
  assert.deepEqual([manager.status("TEST"), manager.totalVolume("TEST")], ["syncing", { bids: 3, asks: 2 }]);
  manager.apply(snapshot(2, [[98, 1]], []));
  assert.deepEqual([manager.status("TEST"), manager.totalVolume("TEST")], ["ok", { bids: 1, asks: 0 }]);
});
