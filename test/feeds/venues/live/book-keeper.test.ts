import assert from "node:assert/strict";
import { test } from "node:test";
import { until } from "../../../support/until.ts";
import { levelsOf, mockAndFeed } from "../../../support/watched-feed.ts";

const depthRequests = ({ requests }) => requests.filter(({ path }) => path.endsWith("/depth")).length;
const ladder = (best, step, count) => Array.from({ length: count }, (_, rank) => [best + step * rank, 1]);

test("a snapshot clears old levels, and the same levels as a delta leave the book crossed", async (t) => {
  const { exchange, btc, start, inStep } = await mockAndFeed(t, "okx");
  const market = await start(btc);
  btc.change(
    [[102, 1]],
    [
      [100.1, 0],
      [100.2, 0],
      [103, 1],
    ],
  );
  btc.publish("book", btc.snapshotFrame());
  assert.deepEqual(levelsOf(await inStep(btc)).asks, [[103, 1]]);

  exchange.onSubscribe = () => {};
  btc.update([[104, 1]], [[105, 1]]);
  await until(() => market.book.status === "crossed");
  assert.equal(market.obi, null);
});

for (const venue of ["okx", "binance", "coinbase"]) {
  test(`a ${venue} book left with bid equal to ask gets a new snapshot, unprompted`, async (t) => {
    const states = new Set();
    const { btc, start, inStep, markets } = await mockAndFeed(t, venue, {
      onEvent: () => states.add(markets.get(btc.name).book.status),
    });
    await start(btc);
    btc.update([], [[100, 1]]);
    btc.change([[100, 0]]);
    await inStep(btc);
    assert.ok(states.has("crossed"));
  });
}

for (const venue of ["binance", "binance-usdm"]) {
  test(`a ${venue} snapshot from before the buffered updates is fetched again, and only later ones apply`, async (t) => {
    const { exchange, btc, start, of, statuses } = await mockAndFeed(t, venue);
    const snapshots = [];
    const takeSnapshot = () =>
      snapshots.push(
        exchange.dialect.depth({ path: venue === "binance" ? "/api/v3/depth" : "/fapi/v1/depth", query: {} }, () => ({
          id: btc.id,
          ...btc.book,
        })),
      );
    exchange.onSubscribe = (client, channel) => {
      if (channel !== "book") return;
      takeSnapshot();
      while (btc.id < 110) {
        const frame = btc.change([[btc.id - 90, 1]]);
        if (btc.id >= 105) client.send(frame);
        if (btc.id === 107) takeSnapshot();
      }
    };
    exchange.onRest = ({ path }) => (path.endsWith("/depth") ? snapshots.shift() : undefined);
    await start(btc);
    // On futures, the update that ends at the snapshot's id is the one that joins it.
    const applied = venue === "binance" ? [17, 18, 19] : [16, 17, 18, 19];
    assert.deepEqual(
      of("book")
        .slice(1)
        .map(({ bids }) => bids[0]),
      applied,
    );
    assert.deepEqual([depthRequests(exchange), statuses()], [2, ["connected"]]);
  });
}

test("as the price nears the end of a snapshot's reach, another is fetched while the book stays ok", async (t) => {
  const { exchange, btc, feed, markets, statuses, warnings } = await mockAndFeed(t, "binance");
  btc.change(
    [[100, 0], [99.9, 0], ...ladder(3000, -1, 2500)],
    [
      [100.1, 0],
      [100.2, 0],
      [3001, 1],
    ],
  );
  let isServing = true;
  exchange.onRest = ({ path }) => {
    if (!path.endsWith("/depth")) return undefined;
    return isServing
      ? { lastUpdateId: btc.id, bids: btc.book.bids.slice(0, 1000), asks: btc.book.asks }
      : { status: 500 };
  };
  await feed.add(btc.name, []);
  const { book } = markets.get(btc.name);
  await until(() => book.levels.bids.length === 1000);

  const remove = (best, count) => btc.update(ladder(best, -1, count).map(([price]) => [price, 0]));
  remove(3000, 900);
  await until(() => book.levels.bids.length === 100);
  assert.equal(depthRequests(exchange), 1);
  isServing = false;
  remove(2100, 1);
  await until(() => warnings.length > 0);
  btc.update([[2099, 7]]);
  await until(() => book.levels.bestBidSize === 7);
  isServing = true;
  await until(() => book.levels.bids.length === 1000);
  assert.deepEqual(book.levels.bids.top(), btc.book.bids.slice(0, 1000));
  assert.deepEqual([book.status, statuses()], ["ok", ["connected"]]);
});

test("removing every bid of a snapshot fetches another", async (t) => {
  const { exchange, btc, start } = await mockAndFeed(t, "binance-us");
  await start(btc);
  btc.update([
    [100, 0],
    [99.9, 0],
  ]);
  await until(() => depthRequests(exchange) === 2);
});

test("while Binance's snapshots fail, its trades go on and the book is not trusted", async (t) => {
  const { exchange, btc, feed, markets, warnings } = await mockAndFeed(t, "binance");
  exchange.onRest = ({ path }) => (path.endsWith("/depth") ? { status: 200, body: "<html>" } : undefined);
  await feed.add(btc.name, []);
  await until(() => depthRequests(exchange) > 3);
  btc.trade(100, 1);
  await until(() => markets.get(btc.name).cvd === 1);
  assert.equal(markets.get(btc.name).book.status, "syncing");
  assert.deepEqual(warnings, [
    "binance:BTCUSDT: no snapshot of the book came (the reply is not in the venue's format). Still trying.",
  ]);
});

test("a book past the limit on levels is refused by name, and taken up again once it fits", async (t) => {
  const { exchange, btc, start, inStep, warnings, statuses } = await mockAndFeed(t, "bybit");
  await start(btc);
  const update = { symbol: btc.symbol, time: exchange.time, id: btc.id + 1, asks: [] };
  btc.publish("book", exchange.dialect.book({ ...update, bids: ladder(1, 0, 200_001) }));
  await until(() => statuses().includes("gap"));
  assert.match(warnings[0], /more than 200,000 levels a side/);
  await inStep(btc);
});

test("a Bitstamp snapshot from before the stream is fetched again, since nothing would show what lies between", async (t) => {
  const { exchange, btc, start, of } = await mockAndFeed(t, "bitstamp");
  const path = `/api/v2/order_book/${btc.symbol}/`;
  const old = [exchange.dialect.depth({ path }, () => ({ id: btc.id, time: exchange.time, ...btc.book }))];
  btc.change([[99.9, 0]]);
  exchange.onRest = (request) => (request.path === path ? old.shift() : undefined);
  await start(btc);
  assert.deepEqual([old, [...of("book")[0].bids]], [[], [100, 2]]);
});
