import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { UserError } from "../../../src/core/user-error.ts";
import { parseAlert } from "../../../src/engine/alerts/parse-alert.ts";
import { clock, delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { minutes, runTrader, scripted } from "../../support/trader.ts";

const alertsOf = (rule, events, setup = {}) => runTrader(events, { alerts: [parseAlert(rule)], ...setup }).alerts;
const secondsOf = (rule, events, setup = {}) => alertsOf(rule, events, setup).map(({ time }) => (time - T0) / SECOND);
const at = (second) => T0 + second * SECOND;
const prices = (...values) => values.map((price, second) => trade(at(second), price));
const leaning = (second, bidSize) => snapshot(at(second), [[99, bidSize]], [[101, 1]]);

test("an alert fires when it turns true, and again only after it was false", () => {
  assert.deepEqual(secondsOf("price > 100", prices(100, 101, 102, 100, 103)), [1, 4]);
  assert.deepEqual(secondsOf("price<=100", prices(100, 99, 102, 100)), [0, 3]);
  assert.deepEqual(alertsOf("61,000 < price", prices(61_234.5)), [
    { time: T0, rule: "61,000 < price", value: 61_234.5, message: "61,000 is below price 61,234.5" },
  ]);
});

test("`for` waits until it has held that long without a break, in a quiet market too", () => {
  const events = [leaning(0, 9), leaning(4, 1), leaning(5, 9), clock(at(9)), clock(at(10)), clock(at(20))];
  assert.deepEqual(alertsOf("obi > 0.6 for 5s", events), [
    { time: at(10), rule: "obi > 0.6 for 5s", value: 0.8, message: "obi 0.8 is above 0.6, for 5s" },
  ]);
});

test("`crosses` fires each way, but not at the start or on a touch", () => {
  const events = prices(101, 100, 101, 99, 98, 100, 102, 103, 104);
  assert.deepEqual(secondsOf("price crosses 100", events), [3, 6]);
  assert.deepEqual(secondsOf("price crosses above 100", events), [6]);
  assert.deepEqual(secondsOf("price crosses below 100", events), [3]);
  assert.deepEqual(secondsOf("price crosses above 100 for 2s", events), [8]);
});

test("an untrusted book gives no alert, breaks a `for`, and does not arm one again", () => {
  const crossed = delta(at(1), [[102, 50]], []);
  assert.deepEqual(secondsOf("spread < 1", [leaning(0, 1), crossed]), []);
  assert.deepEqual(secondsOf("obi > 0.6", [leaning(0, 1), crossed]), []);
  const outage = [leaning(0, 9), status(at(1), "lost"), clock(at(6)), leaning(7, 9), clock(at(11)), clock(at(12))];
  assert.deepEqual(secondsOf("obi > 0.6 for 5s", outage), [12]);
  assert.deepEqual(secondsOf("obi > 0.6", outage), [0]);
});

test("every metric can be watched", () => {
  const events = [
    leaning(0, 1),
    trade(at(1), 100, 2, "buy"),
    snapshot(at(2), [[99, 1]], [[105, 1]]),
    trade(at(3), 100, 7, "sell"),
    trade(at(4), 100, 1, "sell"),
    trade(at(61), 100, 1, "sell"),
    trade(at(62), 100, 9, "sell"),
  ];
  const expected = {
    "spread > 5": [2],
    "mid > 101": [2],
    "trade size > 5": [3, 62],
    "trade_size > 8": [62],
    "cvd < -6.5": [61],
    "delta < -5.5": [4, 62],
    "volume > 9.5": [4, 62],
  };
  for (const [rule, seconds] of Object.entries(expected)) assert.deepEqual(secondsOf(rule, events), seconds, rule);
  assert.deepEqual(secondsOf("volume > 15", events, { timeframe: 5 * MINUTE }), [62]);
});

test("a low volume is judged when its bar closes, not as it opens", () => {
  const events = [trade(at(0), 100, 1), trade(at(1), 100, 9), trade(at(60), 100, 1), trade(at(120), 100, 1)];
  assert.deepEqual(secondsOf("volume < 5", events), [120]);
});

test("an indicator is read at its last closed bar, by its output's name, on its own timeframe", () => {
  const events = minutes([10, 10, 10, 16, 4]);
  assert.deepEqual(secondsOf("sma:3 > 11", events), [240]);
  assert.deepEqual(secondsOf("bb:3:2.upper > 15", events), [240]);
  assert.deepEqual(secondsOf("sma:2:timeframe=2m > 5", events), [240]);
  assert.equal(alertsOf("price crosses sma:3", events)[0].message, "price 4 crossed below sma:3 10");
});

test("backfill gives no alert, though it warms the indicator up", () => {
  const backfill = minutes([10, 20, 30], { backfill: true });
  const live = [status(at(180), "connected"), clock(at(181)), trade(at(182), 30), clock(at(300))];
  for (const rule of ["price > 5", "volume > 0", "sma:3 > 5", "signal"]) {
    assert.deepEqual(
      alertsOf(rule, [...backfill, ...live.slice(0, 2)], { strategies: [scripted(["entry"])] }),
      [],
      rule,
    );
  }
  assert.deepEqual(secondsOf("price > sma:3", [...backfill, ...live]), [182]);
  assert.deepEqual(secondsOf("sma:3 > 5", [...backfill, ...live.slice(1)]), [300]);
});

test("`signal` fires once for a signal that repeats on successive bars", () => {
  const setup = { strategies: [scripted(["entry", "entry", null, "entry", "exit"])] };
  const events = minutes([1, 1, 1, 1, 1]);
  assert.deepEqual(secondsOf("signal", events, setup), [60, 240, 300]);
  assert.deepEqual(secondsOf("signal > 0", events, setup), [60, 240]);
  assert.deepEqual(secondsOf("signal exit", events, setup), [300]);
  assert.deepEqual(secondsOf("signal crosses 0", events, setup), [300]);
});

test("a mistake in a rule is explained", () => {
  const mistakes = {
    "obi 0.6": /needs >, < or crosses/,
    "obi = 0.6": /needs >, < or crosses/,
    "obi >": /missing after >/,
    "> 3": /missing before >/,
    "pirce > 3": /no metric "pirce". Did you mean "price"/,
    "price > 1,5": /"1,5" is not a number/,
    "price > 60q": /"60q" is not a number/,
    "price > $5%": /is not a number/,
    "obi > $1M": /obi is no price or size, so write the number without \$/,
    "rsi > $70": /rsi is no price or size/,
    "price > 5%": /price is no fraction/,
    "price > 5 onec": /"onec" cannot follow 5. Did you mean "once"/,
    "price > 5 cooldown": /"cooldown" needs a duration/,
    "price > 5 once cooldown 5m": /not both/,
    "price > 5 once more": /"more" cannot follow "once"/,
    "price > 5 for 1s for 2s": /given twice/,
    "btc price > 5": /If btc is a market, write it in capitals/,
    "big sweep > 5": /"big" does not go with sweep/,
    "sweeps > 5": /Did you mean "sweep"/,
    "wall puled > 5": /Did you mean "pulled"/,
    "bid ask wall > 5": /an alert for each/,
    "wall pulled": /least size, as in "wall pulled > \$1M"/,
    "sweep < 5": /least size/,
    "sweep > price": /least size/,
    "sweep > M": /single quotes/,
    "sweep > 5 for 1s": /one instant/,
    "signal for 5s": /one instant/,
    "obi > 0.6 for ever": /"ever" is not a duration/,
    "obi > 0.6 and price > 3": /one comparison/,
    "1 < 2": /Two numbers/,
    "macd.singal > 0": /no output "singal". Did you mean "signal"/,
    "rsi:0 > 70": /period must be/,
    "signal > 3": /"signal entry"/,
  };
  for (const [rule, message] of Object.entries(mistakes)) assert.throws(() => parseAlert(rule), message, rule);
});

test("any text is either refused in words or makes a rule that runs", () => {
  const words =
    'price obi volume trade size signal rsi:2 macd.signal constructor > < >= crosses above for 5s 1 -0.5 1e999 . : = " $1M 5% once cooldown wall sweep ofi A:B';
  const word = fc.oneof(
    { weight: 9, arbitrary: fc.constantFrom(...words.split(" ")) },
    { weight: 1, arbitrary: fc.string() },
  );
  let accepted = 0;
  const property = fc.property(fc.array(word, { maxLength: 5 }), fc.constantFrom(" ", ""), (parts, gap) => {
    try {
      alertsOf(parts.join(gap), [leaning(0, 2), ...prices(1, 2, 3), clock(at(99))]);
      accepted++;
    } catch (error) {
      assert.ok(error instanceof UserError, error);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 9000 });
  assert.ok(accepted > 20);
});
