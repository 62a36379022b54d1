// Candles, instrument lists and errors as the venues really sent them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { TIMINGS } from "../../../../src/feeds/venues/timings.ts";
import { RestClient } from "../../../../src/feeds/venues/transport/rest-client.ts";
import { loadVenue } from "../../../../src/feeds/venues/venues.ts";
import { startMockExchange } from "../../../support/mock-exchange.ts";
import { needsSharedData, sharedData } from "../../../support/shared-data.ts";

const textOf = (name) => readFileSync(sharedData(`rest/${name}.json`), "utf8");

/** File, venue, rows, and the oldest: start, open, high, low, close, base volume and how much of it was bought. */
const CANDLES = [
  ["binance-candles", "binance", 24, [1577836800000, 7195.24, 7196.25, 7178.64, 7179.78, 95.509133, 32.773245]],
  ["binance-usdm-candles", "binance-usdm", 6, [1672531200000, 16537.5, 16618.8, 16488, 16610.3, 105502.965, 52617.509]],
  ["binance-us-candles", "binance-us", 1, [1710327600000, 73249.24, 73394.3, 73234.62, 73347.62, 0.23592, 0.22048]],
  ["bybit-spot-candles", "bybit", 1, [1745884800000, 95009.9, 95461.5, 94206.9, 94851.4, 3434.4692, null]],
  ["coinbase-candles", "coinbase", 2, [1712188800000, 65984.18, 66387.77, 65857.35, 66314.59, 358.74851052, null]],
  ["kraken-candles", "kraken", 4, [1762777200000, 106038.1, 106044.3, 106038.1, 106040.1, 0.08317981, null]],
  ["hyperliquid-candles", "hyperliquid", 24, [1684699200000, 0.001601, 0.001616, 0.001601, 0.001604, 520665683, null]],
  ["okx-swap-candles", "okx", 2, [1747093980000, 102806, 102820.5, 102783.1, 102806.1, 71.6404, null]],
];

/** File, venue, and what it must say of some symbols. Null for one that must be left out. */
const LISTS = [
  ["binance-instruments", "binance", { BTCUSDT: { tickSize: 0.01, lotSize: 0.00001 }, EOSETH: null }],
  ["binance-usdm-instruments", "binance-usdm", { BTCUSDT: { tickSize: 0.1, lotSize: 0.001 } }],
  [
    "okx-swap-instruments",
    "okx",
    {
      "BTC-USDT-SWAP": { tickSize: 0.1, lotSize: 0.0001, contract: { size: 0.01, isInverse: false } },
      "BTC-USD-SWAP": { contract: { size: 100, isInverse: true } },
    },
  ],
  [
    "kraken-instruments",
    "kraken",
    { "BTC/USDT": { restSymbol: "XBTUSDT", tickSize: 0.1, lotSize: 1e-8, digits: { price: 1, size: 8 } } },
  ],
  ["kraken-instruments-2021", "kraken", { "BTC/USD": { tickSize: 0.1 }, "DOGE/BTC": { tickSize: 1e-8 } }],
  ["kraken-instruments-tokenized", "kraken", { "AAPLx/USD": { tickSize: 0.01 } }],
  ["hyperliquid-meta", "hyperliquid", { BTC: { lotSize: 0.00001 }, kPEPE: { lotSize: 1 }, MATIC: null }],
  [
    "hyperliquid-spot-meta",
    "hyperliquid",
    {
      "@107": { base: "HYPE", quote: "USDC", lotSize: 0.01 },
      "@142": { base: "UBTC", lotSize: 0.00001 },
      "PURR/USDC": { lotSize: 1 },
    },
  ],
];

const ERRORS = [
  ["binance-error-symbol", "binance-usdm", 400, { kind: "refused", message: "HTTP 400: Invalid symbol." }],
  ["binance-error-weight", "binance", 429, { kind: "limited" }],
  ["bybit-error-symbol", "bybit", 200, { kind: "refused", message: "symbol params err (10001)" }],
  ["kraken-error-asset", "kraken", 200, { kind: "refused", message: "EQuery:Unknown asset" }],
];

test("real candles have their right values", needsSharedData, async () => {
  for (const [file, venue, count, oldest] of CANDLES) {
    const listing = file.includes("swap") ? { contract: { size: 0.01 } } : {};
    const candles = (await loadVenue(venue)).candles.read(JSON.parse(textOf(file)), listing);
    const traded = candles.filter(({ volume }) => volume > 0).sort((a, b) => a.start - b.start);
    const { start, open, high, low, close, volume, buyVolume } = traded.find((candle) => candle.start === oldest[0]);
    assert.deepEqual([traded.length, [start, open, high, low, close, volume, buyVolume]], [count, oldest], file);
  }
});

test("real instrument lists have their right values", needsSharedData, async () => {
  for (const [file, venue, symbols] of LISTS) {
    const listings = (await loadVenue(venue)).list.read(JSON.parse(textOf(file)));
    for (const [symbol, right] of Object.entries(symbols)) {
      const listing = listings.find((each) => each.symbol === symbol) ?? null;
      assert.deepEqual(listing, right && { ...listing, symbol, ...right }, file);
    }
  }
});

test("real errors are told apart", needsSharedData, async (t) => {
  for (const [file, venue, status, fault] of ERRORS) {
    const exchange = await startMockExchange(venue);
    t.after(() => exchange.stop());
    exchange.onRest = () => ({ status, body: textOf(file) });
    const rest = new RestClient(await loadVenue(venue), { ...exchange.urls, direct: true }, { ...TIMINGS, hold: 0 });
    await assert.rejects(rest.request({ path: "/" }, t.signal), fault, file);
  }
});

test("a Kraken pair that takes only some orders is listed, and one that takes none is not", async () => {
  const statuses = ["online", "limit_only", "post_only", "reduce_only", "cancel_only", "delisted"];
  const result = Object.fromEntries(statuses.map((status) => [status, { wsname: `${status}/USD`, status }]));
  const listings = (await loadVenue("kraken")).list.read({ result });
  assert.deepEqual(
    listings.map(({ base }) => base),
    statuses.slice(0, 4),
  );
});
