import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { adjust, entry, flat, long, short } from "../../../src/engine/strategies/strategy.ts";
import { simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { candleWalk } from "../../support/candle-walk.ts";
import { candle, clock, delta, snapshot, status, T0, ticker, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { minutes, runTrader, scripted, testStrategy } from "../../support/trader.ts";

const run = (events, answers, paper = {}) =>
  runTrader(events, { strategies: [scripted(answers)], paper: { feeBps: 0, ...paper } });
const brief = ({ fills }) =>
  fills.map(({ time, side, price, reason }) => `${(time - T0) / MINUTE} ${side} ${Number(price.toFixed(6))} ${reason}`);
const fillsOn = (rows, answers, paper) => brief(run(minutes(rows), answers, paper));

/** What `onBar` is told on each bar. */
function contexts(events, answers, options = {}) {
  const seen = [];
  const create = () => ({ onBar: (_bar, _book, context) => answers[seen.push(context) - 1] });
  runTrader(events, { strategies: [testStrategy({ create, ...options })], paper: { feeBps: 0 } });
  return seen;
}

test("long and short reverse at one price with a share of the equity, and do nothing when already there", () => {
  const result = run(
    minutes([100, 100, 110, 120, 90, 90]),
    [long("", { size: 0.5 }), long(""), short("", { size: 2 }), flat("")],
    { feeBps: 100, leverage: 2 },
  );
  assert.deepEqual(brief(result), ["1 buy 100 signal", "3 sell 120 signal", "3 sell 120 signal", "4 buy 90 signal"]);
  const [opened, closed, reversed] = result.fills;
  assertNear(opened.size, 5000 / 101);
  assertNear(closed.pnl, (5000 / 101) * 118.8 - 5000);
  assertNear(reversed.size, (2 * (10_000 + closed.pnl)) / 121.2);
  assert.deepEqual(
    result.signals.map(({ action, intent }) => `${action} ${intent}`),
    ["entry long", "entry long", "exit short", "entry flat"],
  );
});

test("a strategy sees its position age, and its order until the bar that it expires with", () => {
  const held = contexts(minutes([100, 100, 110]), [short("", { stopLoss: 0.2 })]).map(({ position }) => position);
  assert.deepEqual([held[0], held[1].bars, held[2].bars], [null, 1, 2]);
  const { return: gain, ...rest } = held[2];
  assert.deepEqual(rest, {
    side: "short",
    size: 100,
    entryPrice: 100,
    entryTime: T0 + MINUTE,
    stop: 120,
    target: null,
    bars: 2,
  });
  assertNear(gain, -0.1);
  const waiting = contexts(minutes([100, 100, 100, 80]), [long("", { limit: 90, expires: 2 })]);
  assert.deepEqual(
    waiting.map(({ order, position }) => order?.barsLeft ?? position),
    [null, 1, null, null],
  );
});

test("a limit fills at its price or a better open, and only a resting one pays the maker's fee", () => {
  const fillOf = (...rows) =>
    run(minutes([100, ...rows]), [long("", { limit: 95 })], { feeBps: 10, makerFeeBps: -2 }).fills[0];
  const terms = ({ price, size, fee, maker }) => [price, maker, Math.round((1e4 * fee) / (price * size))];
  assert.equal(fillOf([100, 100, 95.01, 96]), undefined);
  assert.deepEqual(terms(fillOf([100, 100, 95, 96])), [95, true, -2]);
  assert.deepEqual(terms(fillOf(94)), [94, false, 10]);
  assert.deepEqual(terms(fillOf(100, 94)), [94, true, -2]);
});

test("after a limit fill inside a candle only the stop counts", () => {
  const answers = [long("", { limit: 95, stop: 90, target: 99 })];
  assert.deepEqual(fillsOn([100, [100, 105, 94, 96], [96, 99, 96, 97]], answers), [
    "1 buy 95 signal",
    "2 sell 99 target",
  ]);
  assert.deepEqual(fillsOn([100, [100, 105, 89, 96]], answers), ["1 buy 95 signal", "1 sell 90 stop"]);
});

test("a new order replaces the working one, and flat cancels it", () => {
  const rows = [100, 100, [100, 106, 80, 100]];
  assert.deepEqual(fillsOn(rows, [long("", { limit: 95 }), short("", { limit: 105 })]), ["2 sell 105 signal"]);
  assert.deepEqual(fillsOn(rows, [long("", { limit: 95 }), flat("")]), []);
});

test("an open past the target closes there, though the candle then reaches the stop", () => {
  assert.equal(fillsOn([100, 100, [112, 113, 94, 96]], [entry("", { stop: 95, target: 110 })])[1], "2 sell 112 target");
});

test("a trailing stop follows each candle's best price from the next candle on, and never loosens", () => {
  const rows = [100, [100, 120, 91, 115], [115, 116, 109, 110], [110, 110, 100, 101]];
  assert.equal(fillsOn(rows, [long("", { trailingStop: 0.1 })])[1], "3 sell 108 stop");
  assert.equal(
    fillsOn([100, [100, 100, 80, 85], [85, 90, 84, 85]], [short("", { trailingStop: 0.1 })])[1],
    "2 buy 88 stop",
  );
});

test("adjust moves or removes a level from the next candle on, and is no signal", () => {
  const rows = [100, [100, 104, 96, 100], [100, 104, 90, 100]];
  const result = run(minutes(rows), [long("", { stop: 95, takeProfit: 0.1 }), adjust({ stop: null, target: 103 })]);
  assert.deepEqual([brief(result)[1], result.signals.length], ["2 sell 103 target", 1]);
});

test("slippage moves market fills and stops against the trader, and leaves limits and targets alone", () => {
  const rows = [100, [100, 110, 90, 100]];
  const paper = { slippageBps: 100 };
  assert.deepEqual(fillsOn(rows, [long("", { stop: 95 })], paper), ["1 buy 101 signal", "1 sell 94.05 stop"]);
  assert.deepEqual(fillsOn(rows, [short("", { limit: 100, target: 95 })], paper), [
    "1 sell 100 signal",
    "1 buy 95 target",
  ]);
});

test("an account is ruined where its equity reaches zero, or at an open past that, unless a stop comes first", () => {
  const closing = (row, details = {}) =>
    run(minutes([100, 100, row, 100, 100]), [long("", { size: 4, ...details }), null, long("")], { leverage: 4 });
  const ruined = closing([100, 100, 60, 99], { stop: 70 });
  assert.deepEqual(brief(ruined), ["1 buy 100 signal", "2 sell 75 ruin"]);
  assert.deepEqual([ruined.fills[1].return, ruined.accounts.at(-1).equity], [-1, 0]);
  assert.equal(brief(closing(50, { stop: 80 }))[1], "2 sell 50 ruin");
  assert.equal(brief(closing([100, 100, 60, 99], { stop: 80 }))[1], "2 sell 80 stop");
});

test("a strategy is flat through backfill, and onFill hears of each fill", () => {
  const backfilled = contexts(minutes([100, 100], { backfill: true }), [long("", { limit: 100 })]);
  assert.deepEqual([backfilled[1].position, backfilled[1].order], [null, null]);
  const heard = [];
  const create = () => ({ onBar: () => long("", { takeProfit: 0.01 }), onFill: (fill) => heard.push(fill) });
  const { fills } = runTrader(minutes([100, [100, 102, 100, 100]]), { strategies: [testStrategy({ create })] });
  assert.deepEqual([heard.length, heard], [2, fills]);
});

test("a senseless answer stops the strategy at once, and says what to write", () => {
  const faults = [
    [long("", { stoploss: 0.1 }), /long has no detail "stoploss". Did you mean "stopLoss"\?/],
    [entry("", { target: 0.05 }), /0.05 looks like a fraction.*takeProfit/],
    [long("", { size: 2 }), /size 2 is past the leverage of 1.*--leverage/],
    [long("", { size: 0 }), /size must be a share above 0/],
    [long("", { expires: 3 }), /no limit/],
    [long("", { limit: 99, expires: 0.5 }), /whole bars/],
    [short("", { trailingStop: 5 }), /trailingStop must be a fraction/],
    [short("", { stop: 90 }), /closed at once by its stop/],
    [flat("", { limit: 101 }), /flat has no detail "limit"/],
    [adjust({ stopLoss: 0.1 }), /adjust has no detail "stopLoss"/],
  ];
  for (const [answer, message] of faults) {
    const { reports, fills } = run(minutes([100, 100, 100]), [answer, long("")]);
    assert.deepEqual([reports.at(-1).mode, fills], ["unfit", []]);
    assert.match(reports.at(-1).detail, message);
  }
  assert.equal(fillsOn([0.07, 0.07], [long("", { stop: 0.05, size: undefined, stoploss: undefined })]).length, 1);
});

// The first bar is known to have closed at T1, and an order given then arrives 100 ms later.
const T1 = T0 + MINUTE;
const opening = [
  snapshot(
    T0,
    [
      [99, 5],
      [98, 500],
    ],
    [
      [100, 40],
      [101, 10],
      [102, 500],
    ],
  ),
  trade(T0, 100),
  trade(T1, 100),
];
const sale = (after, size, price = 99) => trade(T1 + after, price, size, "sell");
const bidding = (events, details = {}) => run([...opening, ...events], [long("", { limit: 99, ...details })]);

test("a resting order waits behind its level, which trades and cancellations shorten", () => {
  const queue = [
    sale(50, 9),
    sale(200, 3),
    delta(T1 + 300, [[99, 1]], []),
    delta(T1 + 350, [[99, 50]], []),
    sale(400, 1),
  ];
  assert.deepEqual(bidding(queue).fills, []);
  const [fill] = bidding([...queue, sale(500, 0.001)]).fills;
  assert.deepEqual([fill.time, fill.price, fill.size, fill.maker], [T1 + 500, 99, 10_000 / 99, true]);
  assert.equal(bidding([clock(T1 + 200)]).accounts.at(-1).order.ahead, 5);
});

test("a resting order fills when a trade prints beyond it or the other side reaches it, but not on a stale book", () => {
  const reach = delta(T1 + 300, [[99, 0]], [[99, 1]]);
  for (const event of [sale(300, 0.1, 98), reach]) assert.equal(bidding([event]).fills[0].price, 99);
  assert.deepEqual(bidding([status(T1 + 200, "gap"), reach]).fills, []);
});

test("the trade that closes an order's last bar comes too late for it", () => {
  assert.deepEqual(bidding([sale(1000, 1, 100), sale(MINUTE, 1, 98)], { expires: 1 }).fills, []);
});

test("a limit that can trade walks the book no further than its price", () => {
  const [fill] = bidding([clock(T1 + 200)], { limit: 101.5 }).fills;
  assertNear(fill.size, 50 + (10_000 - 5010) / 101.5);
  assertNear(fill.beyondBook, fill.size - 50);
  assert.equal(fill.maker, false);
});

test("on trades alone a limit needs a trade beyond its price", () => {
  const events = [trade(T0, 100), trade(T1, 100), trade(T1 + 200, 100), sale(300, 1000)];
  assert.deepEqual(run(events, [long("", { limit: 99 })]).fills, []);
  assert.equal(run([...events, sale(400, 1, 98)], [long("", { limit: 99 })]).fills[0].price, 99);
});

test("on ticks a trailing stop follows each trade", () => {
  const prices = [100, 120, 109, 107, 106].map((price, nth) => trade(T1 + 1000 * (nth + 1), price));
  const { fills } = run([trade(T0, 100), trade(T1, 100), ...prices], [long("", { trailingStop: 0.1 })]);
  assert.deepEqual([fills[1].price, fills[1].reason], [106, "stop"]);
});

test("funding is settled once, at the mark, by whoever holds a position at that time", () => {
  const due = T0 + 2 * MINUTE;
  const news = (time, fundingRate) => ticker(time, { fundingRate, nextFundingTime: due, markPrice: 110 });
  const events = [
    trade(T0, 100),
    news(T0, 0.5),
    trade(T1, 100),
    trade(T1 + 200, 100),
    news(due - 1000, 0.01),
    news(due + 50, 0.01),
    trade(due + MINUTE, 100),
  ];
  assertNear(run(events, [long("")]).accounts.at(-1).equity, 10_000 - 110);
  assertNear(run(events, [short("")]).accounts.at(-1).equity, 10_000 + 110);
});

test("on candles, funding is paid by a position that ends at the settlement, and not by one that begins there", () => {
  const rate = (minute) =>
    ticker(T0 + minute * MINUTE + 3, { fundingRate: minute / 100, nextFundingTime: T0 + minute * MINUTE + 3 });
  const [a, b, c, d] = minutes([100, 100, 100, 100]);
  const { fills } = run([a, rate(1), b, c, rate(3), d], [long(""), null, flat("")]);
  assertNear(fills[1].funding, 300);
  assertNear(fills[1].pnl, -300);

  const hours = [0, 1].map((hour) => candle(T0 + hour * HOUR, HOUR, [100, 100, 100, 100]));
  const inside = runTrader([hours[0], rate(90), hours[1]], {
    strategies: [scripted([long("")], { timeframe: "1h" })],
    paper: { feeBps: 0 },
  });
  assertNear(inside.accounts.at(-1).funding, 9000);
});

test("the book's history is kept for a strategy that asks for it", () => {
  const mids = [];
  const create = () => ({ onBar: (_, book) => void mids.push(...book.history.mids()) });
  const events = [
    opening[0],
    delta(T0 + 1, [], [[100, 0]]),
    delta(T0 + 2, [], [[101, 0]]),
    trade(T0 + 3, 100),
    trade(T1, 100),
  ];
  runTrader(events, { strategies: [testStrategy({ bookHistory: 2, create })] });
  assert.deepEqual(mids, [100, 100.5]);
});

/** Every kind of answer, at random. */
function anything(seed, timeframe, scale) {
  const create = () => {
    const random = seededRandom(seed);
    const maybe = (value) => (random() < 0.4 ? value : undefined);
    const fraction = () => scale * (0.1 + random());
    return {
      onBar({ close }) {
        const draw = random();
        if (draw > 0.45) return null;
        if (draw > 0.4) return flat("");
        if (draw > 0.3)
          return adjust({ stop: maybe(close * (1 - fraction())), target: maybe(close * (1 + fraction())) });
        const limit = random() < 0.7 ? close * (1 + fraction() - fraction()) : undefined;
        const exits = { stopLoss: maybe(fraction()), takeProfit: maybe(fraction()), trailingStop: maybe(fraction()) };
        return (draw > 0.15 ? long : short)("", {
          size: 3 * random() + 0.01,
          limit,
          expires: limit && maybe(2),
          ...exits,
        });
      },
    };
  };
  return testStrategy({ timeframe, create });
}

test("whatever is answered, no fill precedes its signal or betters its limit's market, and the profits add up", () => {
  const candles = [...candleWalk(600)];
  const ticks = [...simulatedEvents({ seed: 1, start: T0, duration: 8 * MINUTE, bookRate: 2, tradeRate: 4 })];
  const sources = [
    [candles, "1m", 0.003],
    [ticks, "2s", 0.0003],
    [ticks.filter(({ kind }) => kind === "trade"), "2s", 0.0003],
  ];
  for (const [events, timeframe, scale] of sources) {
    for (let seed = 1; seed <= 3; seed++) {
      const paper = { leverage: 4, feeBps: 3, makerFeeBps: -1, slippageBps: seed % 2 };
      const { fills, signals, accounts } = runTrader(events, { strategies: [anything(seed, timeframe, scale)], paper });
      assert.ok(fills.some(({ maker }) => maker) && fills.length > 30, `only ${fills.length} fills`);
      for (const { time, price, side, maker } of fills.filter(({ pnl }) => pnl === null)) {
        const known = signals.filter((signal) => signal.time + (events === candles ? 0 : 100) <= time);
        const sign = side === "buy" ? 1 : -1;
        const cause = known.findLast(({ intent }) => intent === (sign === 1 ? "long" : "short"));
        assert.ok(cause, `no signal before ${time}`);
        if (!maker) continue;
        const { limit } = known
          .slice(-2)
          .findLast(
            (signal) => signal.intent === cause.intent && signal.limit && sign * (price / signal.limit - 1) < 1e-12,
          );
        const range = events === candles ? candles.find(({ start }) => start === time) : { low: limit, high: limit };
        assert.ok(price >= range.low * (1 - 1e-12) && price <= range.high * (1 + 1e-12));
      }
      const lastFlat = accounts.findLast(({ size }) => size === 0);
      assertNear(10_000 + fills.reduce((sum, { pnl }) => sum + (pnl ?? 0), 0), lastFlat.equity);
      const closed = fills.slice(0, 2 * lastFlat.trades);
      assertNear(
        10_000 +
          closed.reduce((sum, { side, price, size, fee }) => sum + (side === "buy" ? -1 : 1) * price * size - fee, 0),
        lastFlat.equity,
      );
    }
  }
});
