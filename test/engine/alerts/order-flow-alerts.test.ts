import assert from "node:assert/strict";
import { test } from "node:test";
import { appliesTo, METRICS, whyIdle, whyStray } from "../../../src/engine/alerts/alert-rule.ts";
import { confineAlert, parseAlert } from "../../../src/engine/alerts/parse-alert.ts";
import { alertLines } from "../../../src/engine/alerts/price-lines.ts";
import { Pipeline } from "../../../src/engine/pipeline.ts";
import { Trader } from "../../../src/engine/trader.ts";
import { clock, delta, liquidation, snapshot, T0, ticker, trade } from "../../support/events.ts";

const at = (second) => T0 + Math.round(second * 1000);
const prices = (...values) => values.map((price, second) => trade(at(second), price));
const book = (second, bidSize = 1) =>
  snapshot(
    at(second),
    [
      [99, bidSize],
      [90, 1],
    ],
    [
      [101, 1],
      [110, 1],
    ],
  );

function run(text, events, more = {}) {
  const told = { alerts: [], notices: [] };
  const listener = { alert: (alert) => told.alerts.push(alert), notice: (notice) => told.notices.push(notice) };
  const trader = new Trader({ strategies: [], alerts: [{ ...parseAlert(text), ...more }] }, listener);
  const pipeline = new Pipeline({ name: "TEST" }, { wallSize: 50, notional: 50 }).observe(trader);
  for (const event of events) pipeline.apply(event);
  return told;
}
const secondsOf = (...given) => run(...given).alerts.map(({ time }) => (time - T0) / 1000);
const messagesOf = (...given) => run(...given).alerts.map(({ message }) => message);

test("a market before a rule confines it, and nothing else is taken for one", () => {
  const markets = {
    "okx:BTC-USDT price > 70000 once": "okx:BTC-USDT",
    "1000PEPE-USDT rsi:14 < 30": "1000PEPE-USDT",
    "ETH 3000 < price": "ETH",
    '"my data" signal entry': "my data",
    "merged sell sweep > $1M": "merged",
    "all price > 1": null,
    "RSI:14 crosses 30": null,
    "rsi:14  <  30": null,
    "macd:12, 26 > 0": null,
    "Trade size > 5": null,
    "SELL SWEEP > 5": null,
    "1 M < cvd": null,
    "price>1 once": null,
    "rsi:14<30 for 5s": null,
  };
  for (const [text, market] of Object.entries(markets)) assert.equal(parseAlert(text).market, market, text);
  const names = ["okx:BTC-USDT", "bybit:BTCUSDT", "okx:ETH-USDT"];
  const reach = (text) => names.filter((name) => appliesTo(parseAlert(text), name));
  assert.deepEqual(reach("okx:btcusdt price > 1"), names.slice(0, 1));
  assert.deepEqual(reach("BTC/USDT price > 1"), names.slice(0, 2));
  assert.match(
    whyStray(parseAlert("okx:BTC-USD price > 1"), names),
    /not among the markets. Did you mean okx:BTC-USDT/,
  );
  assert.equal(whyStray(parseAlert("ETHUSDT price > 1"), names), null);
});

test("a rule that is typed on screen gets the market in sight, whatever that is called", () => {
  for (const name of ["okx:BTC-USDT", "btc", "my data", "price", "X", "7203"]) {
    assert.equal(parseAlert(confineAlert("price > 1", name)).market, name);
  }
  for (const text of ["all price > 1", "ETH price > 1"]) assert.equal(confineAlert(text, "BTC"), text);
});

test("numbers take k, M, B, $, % and bp", () => {
  const values = { "1.1k": 1100, "$1.5M": 1.5e6, "-$2b": -2e9, "$-250 K": -250_000, "$1,200.5": 1200.5 };
  for (const [text, value] of Object.entries(values)) assert.equal(parseAlert(`cvd > ${text}`).right.value, value);
  assert.deepEqual(
    ["0.07%", "7bp"].map((text) => parseAlert(`funding > ${text}`).right.value),
    [0.0007, 0.0007],
  );
});

test("$ counts a size at its price, and leaves a price as it is", () => {
  const trades = [trade(at(0), 100, 9), trade(at(1), 200, 6)];
  assert.deepEqual(messagesOf("trade size > $1k", trades), ["trade size $1.2k is above $1k"]);
  assert.deepEqual(secondsOf("$2k < volume", trades), [1]);
  assert.deepEqual(messagesOf("price > $70k", prices(69_999, 70_000.5)), ["price 70,000.5 is above 70,000"]);
});

test("once fires once, a cooldown drops what comes too soon, and neither counts what came before it was set", () => {
  const events = prices(2, 0, 2, 0, 2, 0, 2, 0, 2);
  assert.deepEqual(secondsOf("price > 1 once", events), [0]);
  assert.deepEqual(secondsOf("price > 1 cooldown 4s", events), [0, 4, 8]);
  assert.deepEqual(secondsOf("price > 1 once", events, { setAt: at(3) }), [0, 4]);
  assert.deepEqual(secondsOf("price > 1 cooldown 5s", events, { setAt: at(1) }), [0, 2, 8]);
});

test("a sweep fires once with its whole size, at the first event after it", () => {
  const sale = [100, 99, 98].map((price, fill) => trade(at(1 + fill / 1000), price, 6, "sell"));
  const events = [book(0), ...sale, book(1.1), trade(at(2), 100, 9), trade(at(3), 100, 11), clock(at(9))];
  assert.deepEqual(
    run("sweep > $1k", events).alerts.map(({ time, value, message }) => [time, value, message]),
    [
      [at(1.1), 1782, "sell sweep of 18 ($1.78k) from 100 to 98 in 3 fills"],
      [at(9), 1100, "buy sweep of 11 ($1.1k) at 100 in 1 fill"],
    ],
  );
  assert.deepEqual(secondsOf("9 <= buy sweep", events), [3, 9]);
});

test("a wall fires when it appears, is pulled or is eaten", () => {
  const events = [
    book(0),
    delta(at(1), [[98, 60]], [[102, 80]]),
    delta(at(2), [[98, 0]], []),
    trade(at(5), 102, 70),
    delta(at(5), [], [[102, 0]]),
    clock(at(9)),
  ];
  assert.deepEqual(messagesOf("wall pulled > $5k", events), ["bid wall of 60 ($5.88k) at 98 was pulled"]);
  assert.deepEqual(messagesOf("ask wall eaten > 50", events), ["ask wall of 80 ($8.16k) at 102 was eaten"]);
  assert.deepEqual(messagesOf("wall pulled > $6k", events), []);
  assert.deepEqual(secondsOf("wall > 55", events), [1, 1]);
  assert.deepEqual(run("wall > 55", events).notices, []);
  assert.deepEqual(
    run("wall > $1k", events).notices.map(({ message }) => /no wall under 50 \(\$5k\)/.test(message)),
    [true],
  );
});

test("each large liquidation fires, and their sum once in a bar", () => {
  const forced = (second, size, side) => liquidation(at(second), 100, size, side);
  const events = [
    book(0),
    forced(1, 30, "sell"),
    forced(2, 30, "buy"),
    forced(3, 1, "buy"),
    book(60),
    forced(61, 70, "sell"),
  ];
  assert.deepEqual(secondsOf("liquidation > $2.5k", events), [1, 2, 61]);
  assert.deepEqual(messagesOf("short liquidation > 2", events), ["short liquidation of 30 ($3k) at 100"]);
  assert.deepEqual(secondsOf("liquidations > $5k", events), [2, 61]);
});

test("features fire at their own values", () => {
  const funded = [book(0), ticker(at(1), { fundingRate: 0.0001 }), ticker(at(2), { fundingRate: 0.0006 })];
  assert.deepEqual(messagesOf("funding > 0.05%", funded), ["funding 0.06% is above 0.05%"]);
  assert.deepEqual(messagesOf("obi_1 > 0.5", [book(0), book(1, 9)]), ["obi_1 0.8 is above 0.5"]);
  assert.deepEqual(messagesOf("obi_2 > 0.5", [book(0), book(1, 9)]), ["obi_2 0.666667 is above 0.5"]);
  assert.deepEqual(secondsOf("ofi > 5", [book(0), book(1, 4), book(2, 7), book(61, 7), book(62, 20)]), [2, 62]);
});

test("every metric has a value on a perpetual", () => {
  const state = { markPrice: 101, indexPrice: 100, fundingRate: 0.001, openInterest: 5 };
  const events = Array.from({ length: 8 }, (_, second) => [
    snapshot(at(second), [[99 - (second % 3), 1]], [[101, 1]]),
    ticker(at(second), state),
    trade(at(second), 100),
    liquidation(at(second), 100, 1, "buy"),
  ]).flat();
  for (const metric of METRICS) assert.equal(secondsOf(`${metric} > -1B`, events).length, 1, metric);
});

test("a rule that can never fire on a source says why", () => {
  const candles = { name: "A", contents: { book: false, trades: false, candles: 60_000 } };
  assert.match(whyIdle(parseAlert("obi_7 > 0"), candles), /needs an order book/);
  assert.match(whyIdle(parseAlert("sweep > 1"), candles), /needs single trades/);
  assert.match(whyIdle(parseAlert("okx:A funding > 0"), { name: "okx:A" }), /needs a perpetual/);
  assert.equal(whyIdle(parseAlert("funding > 0"), { name: "okx:A" }), null);
});

test("a market's alerts on fixed prices are lines", () => {
  const texts = [
    "price > $70k once",
    "ETH price < 3",
    "BTC 60000 crosses mid",
    "price > ema:20",
    "obi > 0.5",
    "./a.ts > 1",
  ];
  assert.deepEqual(
    alertLines(texts, "okx:BTC").map(({ price }) => price),
    [70_000, 60_000],
  );
  assert.deepEqual(alertLines(texts.slice(1), "okx:ETH"), [{ price: 3, text: "ETH price < 3" }]);
});
