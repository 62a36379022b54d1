import assert from "node:assert/strict";
import { test } from "node:test";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { startMockExchange } from "../../support/mock-exchange.ts";

async function exchangeFor(t, venue, bases) {
  const exchange = await startMockExchange(venue, bases);
  t.after(() => exchange.stop());
  return exchange;
}

test("markets prints a table in which a venue's text stays text", async (t) => {
  const { flags } = await exchangeFor(t, "kraken", ["ETH", "BTC", "X\u001b[2J"]);
  const { stdout, status } = await tapedeck(["markets", "kraken", ...flags]);
  assert.equal(status, 0);
  assert.deepEqual(stdout.split("\n"), [
    "MARKET            BASE  QUOTE  TICK  LOT",
    "kraken:BTC/USDT   BTC   USDT   0.1   0.001",
    "kraken:ETH/USDT   ETH   USDT   0.1   0.001",
    "kraken:X[2J/USDT  X[2J  USDT   0.1   0.001",
    "",
  ]);
});

test("a text narrows them, the best match first", async (t) => {
  const { flags } = await exchangeFor(t, "okx", ["AETH", "BTC", "ETC", "ETHA", "ETH"]);
  const found = await tapedeckJson(["markets", "okx", "eth", "--json", ...flags]);
  assert.deepEqual(
    found.map(({ base }) => base),
    ["ETH", "ETHA", "AETH"],
  );
  assert.deepEqual(found[0], {
    name: "okx:ETH-USDT",
    symbol: "ETH-USDT",
    base: "ETH",
    quote: "USDT",
    tick_size: 0.1,
    lot_size: 0.001,
    simulated: false,
  });
  const { status, stderr } = await tapedeck(["markets", "okx", "BTK-USDT", ...flags]);
  assert.equal(status, 2);
  assert.match(stderr, /The nearest: BTC-USDT/);
});

test("a venue that cannot be reached is one line", async () => {
  const exchange = await startMockExchange("okx");
  await exchange.stop();
  const { status, stdout, stderr } = await tapedeck(["markets", "okx", ...exchange.flags]);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, /^tapedeck: Cannot reach OKX at 127.0.0.1:\d+: the connection was refused\. .*\n$/);
});
