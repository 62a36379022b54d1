import assert from "node:assert/strict";
import { Socket } from "node:net";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { TIMINGS } from "../../../../src/feeds/venues/timings.ts";
import { Backoff } from "../../../../src/feeds/venues/transport/backoff.ts";
import { until } from "../../../support/until.ts";
import { mockAndFeed } from "../../../support/watched-feed.ts";

/** A clock that moves only when the test moves it. */
function handClock() {
  const clock = { ahead: 0, elapsed: () => performance.now() + clock.ahead };
  return clock;
}

const waitsBetween = (moments) => moments.slice(1).map(({ at }, index) => at - moments[index].at);

for (const venue of ["okx", "binance"]) {
  test(`a ${venue} book that stops behind a healthy socket shows its age, is asked for again, then reconnects`, async (t) => {
    const clock = handClock();
    const timings = { elapsed: clock.elapsed, silence: 200_000, snapshot: 100_000 };
    const { exchange, btc, feed, start, statuses, inStep } = await mockAndFeed(t, venue, { timings });
    await start(btc);
    const greet = exchange.onSubscribe;
    exchange.onSubscribe = () => {};
    btc.change([[99, 1]]);
    clock.ahead += 201_000;
    assert.ok(feed.health(btc.name).age > 200_000);
    await until(() => exchange.subscriptions.length === 4);
    assert.deepEqual(exchange.subscriptions.slice(2), [
      ["unsubscribe", "book", btc.symbol],
      ["subscribe", "book", btc.symbol],
    ]);
    assert.deepEqual(statuses(), ["connected"]);

    exchange.onSubscribe = greet;
    clock.ahead += 101_000;
    await until(() => statuses().length === 3);
    await inStep(btc);
    assert.equal(exchange.handshakes.length, 2);
  });
}

test("a quiet book that answers its new subscription keeps the socket", async (t) => {
  const clock = handClock();
  const timings = { elapsed: clock.elapsed, silence: 200_000, snapshot: 100_000 };
  const { btc, start, of, statuses } = await mockAndFeed(t, "kraken", { timings });
  await start(btc);
  for (const snapshots of [2, 3]) {
    clock.ahead += 201_000;
    await until(() => of("book").length === snapshots);
  }
  assert.deepEqual(statuses(), ["connected"]);
});

for (const venue of ["okx", "binance"]) {
  test(`a ${venue} socket that answers nothing is replaced`, async (t) => {
    const clock = handClock();
    const { exchange, btc, start, of, statuses } = await mockAndFeed(t, venue, {
      timings: { elapsed: clock.elapsed, stall: 100_000 },
    });
    await start(btc);
    exchange.isMute = true;
    exchange.onHandshake = () => {
      exchange.isMute = false;
    };
    await until(() => {
      clock.ahead += 5000;
      return statuses().length > 1;
    });
    assert.equal(of("status")[1].detail, "the socket went silent");
    await until(() => statuses().length === 3);
  });
}

test("waits grow, are jittered and capped, and start again only after a steady spell", () => {
  const clock = handClock();
  const [one, other] = [0, 1].map(() => new Backoff({ ...TIMINGS, elapsed: clock.elapsed }));
  const waits = Array.from({ length: 1100 }, () => one.next());
  for (let index = 1; index < 6; index++) assert.ok(waits[index] > waits[index - 1]);
  assert.ok(waits[0] > 500 && waits[0] <= 1000 && waits[0] !== other.next());
  assert.ok(waits.slice(6).every((wait) => wait > 30_000 && wait <= 60_000));
  one.worked();
  assert.ok(one.next() > 30_000);
  one.worked();
  clock.ahead += TIMINGS.steady;
  assert.ok(one.next() <= 1000);
});

test("handshakes that get 429 are tried one at a time, no sooner than Retry-After, until one works", async (t) => {
  const { exchange, btc, eth, feed, inStep, warnings } = await mockAndFeed(t, "okx");
  const refusal = { status: 429, headers: { "Retry-After": "0.03" } };
  exchange.onHandshake = () => (exchange.handshakes.length <= 5 ? refusal : undefined);
  await Promise.all([feed.add(btc.name, []), feed.add(eth.name, [])]);
  assert.deepEqual([feed.health(btc.name).state, feed.health(btc.name).detail], ["connecting", "HTTP 429"]);
  await Promise.all([inStep(btc), inStep(eth)]);
  assert.equal(exchange.handshakes.length, 6);
  assert.ok(Math.min(...waitsBetween(exchange.handshakes)) > 25);
  assert.deepEqual(warnings, ["OKX turns the connection down for now (HTTP 429). Still trying."]);
});

test("a connection that has worked is retried for ever, whatever the refusal", async (t) => {
  const { exchange, btc, start, inStep, statuses } = await mockAndFeed(t, "bybit");
  await start(btc);
  exchange.onHandshake = () =>
    exchange.handshakes.length < 12 ? { status: [404, 403, 503][exchange.handshakes.length % 3] } : undefined;
  exchange.drop();
  await until(() => statuses().length === 3);
  await inStep(btc);
});

test("a REST rate limit, by status or inside a 200, is waited out", async (t) => {
  const { exchange, btc, start, warnings } = await mockAndFeed(t, "okx");
  const replies = [
    { status: 429, headers: { "Retry-After": "0.05" } },
    { code: "50011", msg: "Too Many Requests" },
  ];
  exchange.onRest = () => replies.shift();
  await start(btc);
  assert.ok(waitsBetween(exchange.requests)[0] > 45);
  assert.deepEqual([exchange.requests.length, warnings], [3, []]);
});

test("a long ban stops every request to the venue, and is reported at once", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "binance");
  exchange.onRest = () => ({ status: 418, headers: { "Retry-After": "7200" }, body: { code: -1003, msg: "Banned." } });
  for (const _ of [1, 2]) await assert.rejects(feed.list("binance"), /HTTP 418: Banned/);
  assert.equal(exchange.requests.length, 1);
});

test("a 451 on the handshake is one message, with no retry", async (t) => {
  const { exchange, btc, feed, warnings, failures, instruments } = await mockAndFeed(t, "binance");
  exchange.onHandshake = () => ({ status: 451, body: "<html>\u001b[2J" });
  await assert.rejects(feed.add(btc.name, []), {
    name: "UserError",
    message: /refuses connections from this region.*binance-us/,
  });
  assert.deepEqual([exchange.handshakes.length, warnings, failures, instruments], [1, [], [], []]);
});

test("a geo-block of REST opens no socket", async (t) => {
  for (const [venue, status] of [
    ["binance-usdm", 451],
    ["bybit", 403],
  ]) {
    const { exchange, btc, feed } = await mockAndFeed(t, venue);
    exchange.onRest = () => ({ status, body: "<html>blocked</html>" });
    await assert.rejects(feed.add(btc.name, []), /refuses connections from this region/);
    assert.deepEqual([exchange.requests.length, exchange.handshakes.length], [1, 0]);
  }
});

test("Bybit's 403 for too many requests is no geo-block", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "bybit", { timings: { hold: 1000 } });
  exchange.onRest = () => ({ status: 403, body: "403 access too frequent" });
  await assert.rejects(feed.list("bybit"), /Try again later/);
});

test("a geo-block that begins in mid-run ends the venue's markets", async (t) => {
  const { exchange, btc, eth, feed, start, failures } = await mockAndFeed(t, "okx");
  await Promise.all([start(btc), start(eth)]);
  exchange.onHandshake = () => ({ status: 451 });
  exchange.drop();
  await until(() => failures.length === 2);
  assert.match(failures[0][1], /this region/);
  assert.deepEqual([feed.health(eth.name).state, exchange.handshakes.length], ["failed", 2]);
});

test("a venue that cannot be reached is one message, and can be tried again", async (t) => {
  const { exchange, btc, feed, warnings, start } = await mockAndFeed(t, "okx");
  exchange.onHandshake = () => ({ status: 404 });
  await assert.rejects(feed.add(btc.name, []), /^UserError: Cannot reach OKX at 127.0.0.1:\d+: HTTP 404/);
  exchange.onHandshake = () => undefined;
  await start(btc);
  assert.deepEqual(warnings, []);
});

test("a server that never answers is given up", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "okx", { timings: { request: 20 } });
  exchange.onRest = () => new Promise(() => {});
  await assert.rejects(feed.list("okx"), /there was no answer/);
});

test("a kept connection that the server closes as it is used again costs no request", async (t) => {
  const { exchange, feed, warnings } = await mockAndFeed(t, "okx");
  exchange.onRest = () => {
    if (exchange.requests.length === 2) exchange.requests[1].socket.destroy();
  };
  exchange.list("BTC", { symbol: "BTC-USDT-SWAP", contract: { ctType: "linear", ctVal: "0.01" } });
  assert.deepEqual([(await feed.list("okx")).length, warnings], [3, []]);
});

test("stopping ends a start that is still waiting", async (t) => {
  const { exchange, btc, feed } = await mockAndFeed(t, "okx");
  exchange.onRest = () => new Promise(() => {});
  const adding = assert.rejects(feed.add(btc.name, []), /had not answered/);
  await until(() => exchange.requests.length > 0);
  await feed.stop();
  await adding;
});

test("a venue's notice of a restart replaces the socket", async (t) => {
  const { exchange, btc, start, statuses } = await mockAndFeed(t, "okx");
  await start(btc);
  exchange.send({ event: "notice", code: "64008", msg: "upgrade" });
  await until(() => statuses().length === 3);
});

test("losing either of USD-M's two sockets is an outage of both", async (t) => {
  const { btc, start, statuses, inStep, exchange } = await mockAndFeed(t, "binance-usdm");
  await start(btc);
  btc.subscribers("trades")[0].socket.terminate();
  await until(() => statuses().length === 3);
  await inStep(btc);
  await until(() => exchange.clients.length === 2);
});

test("a frame past the limit is refused by name, and the feed recovers", async (t) => {
  const { exchange, btc, start, of, statuses } = await mockAndFeed(t, "okx");
  await start(btc);
  exchange.send(Buffer.alloc(32 * 2 ** 20 + 1));
  await until(() => statuses().length === 3);
  assert.equal(of("status")[1].detail, "a frame is over the limit of 32 MB");
});

test("a zipped reply is read, and one that unpacks past the limit is refused", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "coinbase");
  const zipped = (body) => ({ status: 200, headers: { "content-encoding": "gzip" }, body });
  const megabyte = gzipSync(Buffer.alloc(2 ** 20));
  exchange.onRest = () => zipped(Buffer.concat(Array(1000).fill(megabyte)));
  await assert.rejects(feed.list("coinbase"), /a reply is over 64 MB/);
  exchange.onRest = () => zipped(gzipSync('{"products":[{"product_id":"A-B"}]}'));
  assert.deepEqual(await feed.list("coinbase"), [{ name: "coinbase:A-B" }]);
});

test("more markets than one connection takes open a second", async (t) => {
  const { exchange, start } = await mockAndFeed(t, "okx");
  for (let index = 0; index < 50; index++) exchange.list(`C${index}`);
  await Promise.all(exchange.markets.map((market) => start(market)));
  assert.deepEqual([exchange.requests.length, exchange.handshakes.length], [1, 2]);
});

test("each of a host's addresses gets more than Node's 250 ms, for requests and sockets alike", async (t) => {
  const connect = t.mock.method(Socket.prototype, "connect");
  const { btc, start } = await mockAndFeed(t, "okx");
  await start(btc);
  const timeouts = connect.mock.calls.map((call) => call.arguments.flat()[0].autoSelectFamilyAttemptTimeout);
  assert.deepEqual(timeouts, [2500, 2500]);
});

test("a book is left alone through the minute between OKX's keep-alives", async (t) => {
  const clock = handClock();
  const timings = { elapsed: clock.elapsed, silence: TIMINGS.silence };
  const { exchange, btc, start, of } = await mockAndFeed(t, "okx", { timings });
  await start(btc);
  clock.ahead += 65_000;
  await until(() => of("clock").at(-1)?.time >= exchange.time + 65_000);
  assert.equal(exchange.subscriptions.length, 2);
  clock.ahead += 30_000;
  await until(() => exchange.subscriptions.length === 4);
});

test("each connection gets a token of its own, and a token that is refused is one message", async (t) => {
  const { exchange, btc, start, inStep, statuses } = await mockAndFeed(t, "kucoin");
  await start(btc);
  exchange.drop();
  await until(() => statuses().length === 3);
  await inStep(btc);
  assert.deepEqual(
    exchange.handshakes.map(({ path }) => path),
    ["/endpoint?token=a%2B1", "/endpoint?token=a%2B2"],
  );

  const refused = await mockAndFeed(t, "kucoin");
  refused.exchange.onRest = ({ path }) => (path.includes("bullet") ? { code: "400100", msg: "no token" } : undefined);
  await assert.rejects(refused.feed.add(refused.btc.name, []), /Cannot reach KuCoin .*no token \(400100\)/);
});

for (const venue of ["bitfinex", "deribit", "upbit"]) {
  test(`on ${venue}, a quiet book is subscribed afresh and a market is removed, and the other goes on`, async (t) => {
    const clock = handClock();
    const timings = { elapsed: clock.elapsed, silence: 200_000 };
    const { btc, eth, feed, start, inStep, of, statuses } = await mockAndFeed(t, venue, { timings });
    await Promise.all([start(btc), start(eth)]);
    feed.remove(eth.name);
    await until(() => eth.subscribers("book").length + eth.subscribers("trades").length === 0);
    btc.change([[99, 1]]);
    clock.ahead += 201_000;
    await inStep(btc);
    btc.trade(100, 1);
    await until(() => of("trade").length === 1);
    assert.deepEqual(statuses(), ["connected", "connected", "lost"]);
  });
}
