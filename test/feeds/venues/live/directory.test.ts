import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE } from "../../../../src/core/timeframe.ts";
import { MOCK_START } from "../../../support/mock-exchange.ts";
import { until } from "../../../support/until.ts";
import { levelsOf, mockAndFeed } from "../../../support/watched-feed.ts";

const LINEAR = { symbol: "BTC-USDT-SWAP", contract: { ctType: "linear", ctVal: "0.01" } };
const INVERSE = { symbol: "BTC-USD-SWAP", contract: { ctType: "inverse", ctVal: "100" } };

test("a linear swap's contracts become the base asset in book, trades, CVD and candles", async (t) => {
  const { exchange, feed, markets, of } = await mockAndFeed(t, "okx");
  const swap = exchange.list("BTC", LINEAR);
  swap.change([[100, 12]]);
  swap.pastTrade(MOCK_START - MINUTE, 100, 0.5);
  assert.equal((await feed.add(swap.name, [{ timeframe: MINUTE, bars: 5 }])).lotSize, 0.00001);
  await until(() => of("book").length > 0);
  swap.trade(100, 12);
  const market = markets.get(swap.name);
  await until(() => market.cvd === 0.12 && !market.awaitsBackfill);
  assert.deepEqual(levelsOf(market).bids, [
    [100, 0.12],
    [99.9, 0.03],
  ]);
  assert.equal(of("candle")[0].volume, 0.5);
});

test("an inverse swap's contracts are divided by their own price", async (t) => {
  const { exchange, feed, markets, of } = await mockAndFeed(t, "okx");
  const swap = exchange.list("BTC", INVERSE);
  await feed.add(swap.name, []);
  await until(() => of("book").length > 0);
  swap.trade(50_000, 5);
  await until(() => markets.get(swap.name).cvd === 0.01);
  assert.deepEqual(levelsOf(markets.get(swap.name)).bids[0], [100, 2]);
});

test("a contract size is never guessed", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "okx");
  exchange.onRest = () => ({ status: 404 });
  await assert.rejects(feed.add("okx:BTC-USDT-SWAP", []), /needs its contract size.*HTTP 404/);
  assert.equal(exchange.handshakes.length, 0);
});

test("symbols are understood as people write them", async (t) => {
  const spellings = {
    okx: {
      btcusdt: "BTC-USDT",
      "btc-usdt-swap": "BTC-USDT-SWAP",
      "BTC/USDT:USDT": "BTC-USDT-SWAP",
      "btc/usd:btc": "BTC-USD-SWAP",
    },
    "binance-usdm": { btc_usdt: "BTCUSDT", "BTC/USDT:USDT": "BTCUSDT" },
    kraken: { XBTUSDT: "BTC/USDT", "xbt/usdt": "BTC/USDT", "btc-usdt": "BTC/USDT" },
    hyperliquid: { btc: "BTC", KPEPE: "kPEPE", "hype/usdc": "@107", "HYPE-USDC": "@107", "btc-perp": "BTC" },
  };
  for (const [venue, symbols] of Object.entries(spellings)) {
    const { exchange, feed } = await mockAndFeed(t, venue);
    if (venue === "okx") for (const swap of [LINEAR, INVERSE]) exchange.list("BTC", swap);
    if (venue === "hyperliquid") exchange.list("kPEPE");
    for (const [typed, symbol] of Object.entries(symbols)) {
      assert.equal((await feed.add(`${venue.toUpperCase()}:${typed}`, [])).name, `${venue}:${symbol}`);
    }
  }
});

test("a pair is spot however it is spelt, and where there is no such spot market the user is asked", async (t) => {
  const { exchange, feed } = await mockAndFeed(t, "hyperliquid");
  exchange.list("HYPE");
  for (const typed of ["HYPE/USDC", "HYPE-USDC", "hype_usdc", "hypeusdc"]) {
    assert.equal((await feed.add(`hyperliquid:${typed}`, [])).name, "hyperliquid:@107");
  }
  for (const typed of ["BTC/USDC", "btc-usd", "BTCUSDT"]) {
    await assert.rejects(feed.add(`hyperliquid:${typed}`, []), /no spot market .* Did you mean BTC \(perpetual\)\?/);
  }
  const okx = await mockAndFeed(t, "okx");
  okx.exchange.list("BTC", INVERSE);
  await assert.rejects(okx.feed.add("okx:btc/usd", []), /Did you mean BTC-USD-SWAP \(perpetual\)\?/);
});

test("what is no market, or of no venue, says how to write one", async (t) => {
  const { feed } = await mockAndFeed(t, "okx");
  await assert.rejects(feed.add("BTC-USDT", []), /Write venue:symbol/);
  await assert.rejects(feed.add("binanse:BTCUSDT", []), /Did you mean "binance"/);
  await assert.rejects(feed.add("constructor:X", []), /Unknown venue/);
});

test("with no list to check it in, a symbol that the socket refuses ends that market alone", async (t) => {
  const { exchange, btc, feed, start, failures, inStep } = await mockAndFeed(t, "kraken");
  exchange.onRest = () => ({ status: 404 });
  await start(btc);
  await feed.add("kraken:X/Y", []);
  exchange.send(exchange.dialect.error("Currency pair not supported X/Y"));
  await until(() => failures.length > 0);
  assert.deepEqual(failures, [["kraken:X/Y", "Kraken does not serve X/Y: Currency pair not supported X/Y"]]);
  btc.update([[99, 1]]);
  await inStep(btc);
});

test("a server that says it is simulated gives instruments that say so", async (t) => {
  const { exchange, btc, feed } = await mockAndFeed(t, "okx");
  const headers = { "x-tapedeck-simulated": "1" };
  exchange.onRest = (request) => ({ status: 200, headers, body: exchange.dialect.list(request, exchange.markets) });
  assert.equal((await feed.add(btc.name, [])).simulated, true);
});
