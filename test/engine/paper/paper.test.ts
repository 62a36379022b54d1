import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { entry, exit } from "../../../src/engine/strategies/strategy.ts";
import { clock, delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { minutes, runTrader, scripted } from "../../support/trader.ts";

const NO_FEE = { feeBps: 0 };
const run = (events, answers, paper = NO_FEE) => runTrader(events, { strategies: [scripted(answers)], paper });
const brief = (fills) => fills.map(({ time, side, price, reason }) => [(time - T0) / MINUTE, side, price, reason]);

test("on candles a signal fills at the next open, with everything, and pays a fee each way", () => {
  const rows = [90, [100, 106, 100, 105], 107, [110, 120, 110, 120], 130];
  const { fills, accounts } = run(minutes(rows), ["entry", "entry", "exit", "exit"], {});
  assert.deepEqual(brief(fills), [
    [1, "buy", 100, "signal"],
    [3, "sell", 110, "signal"],
  ]);
  const size = 10_000 / (100 * 1.001);
  assertNear(fills[0].size, size);
  assertNear(fills[0].fee, size * 0.1);
  assertNear(fills[1].pnl, size * 110 * 0.999 - 10_000);
  assertNear(accounts.filter(({ isClose }) => isClose)[1].equity, size * 105);
  assert.deepEqual([accounts.at(-1).trades, accounts.at(-1).wins, accounts.at(-1).size], [1, 1, 0]);
});

test("a stop is checked on the candle of the entry", () => {
  const { fills } = run(minutes([100, [100, 101, 95, 99]]), [entry("", { stopLoss: 0.03 })]);
  assert.deepEqual(brief(fills), [
    [1, "buy", 100, "signal"],
    [1, "sell", 97, "stop"],
  ]);
});

test("a market that gaps past a stop fills it at the open", () => {
  const { fills } = run(minutes([100, 100, [90, 99, 89, 98]]), [entry("", { stop: 97 })]);
  assert.deepEqual(brief(fills).at(-1), [2, "sell", 90, "stop"]);
});

test("a target fills at its price or a better open, and a candle that reaches both takes the stop", () => {
  const closing = (row) => brief(run(minutes([100, 100, row]), [entry("", { stop: 97, target: 104 })]).fills)[1];
  assert.deepEqual(closing([100, 104, 99, 100]), [2, "sell", 104, "target"]);
  assert.deepEqual(closing([108, 109, 99, 100]), [2, "sell", 108, "target"]);
  assert.deepEqual(closing([100, 110, 90, 100]), [2, "sell", 97, "stop"]);
});

test("a bar that closes only with a candle after a hole fills at that candle's open", () => {
  const strategies = [scripted(["entry"], { timeframe: "3m" })];
  const { fills } = runTrader(minutes([100, 100, null, null, 105, 110]), { strategies });
  assert.deepEqual(brief(fills), [[4, "buy", 105, "signal"]]);
});

test("with shorts, an exit reverses the position, and its stop and target are the other way round", () => {
  const paper = { feeBps: 100, short: true };
  const { fills } = run(minutes([100, 100, 80, 80]), ["exit", "entry"], paper);
  assert.deepEqual(
    fills.map(({ side }) => side),
    ["sell", "buy", "buy"],
  );
  const size = 10_000 / 101;
  assertNear(fills[0].size, size);
  assertNear(fills[1].pnl, size * (20 - 1 - 0.8));
  assertNear(fills[2].size, (10_000 + fills[1].pnl) / 80.8);

  const closing = (row) =>
    brief(run(minutes([100, 100, row]), [exit("", { stopLoss: 0.25, target: 90 })], paper).fills)[1];
  assert.deepEqual(closing([100, 130, 100, 100]), [2, "buy", 125, "stop"]);
  assert.deepEqual(closing([85, 100, 80, 100]), [2, "buy", 85, "target"]);
});

test("an account that a short has ruined trades no more", () => {
  const { fills, accounts } = run(minutes([100, 100, 300, 300, 300]), ["exit", "entry", "exit"], {
    feeBps: 0,
    short: true,
  });
  assert.deepEqual([fills.length, accounts.at(-1).equity], [2, 0]);
});

test("drawdown is the largest fall from a peak of the closes, the starting cash being the first", () => {
  const drawdown = (rows) => run(minutes([100, 100, ...rows]), ["entry"]).accounts.at(-1).maxDrawdown;
  assertNear(drawdown([[100, 100, 10, 90], 95]), 0.1);
  assertNear(drawdown([90, 200, 150, 300]), 0.25);
});

// The first bar is known to have closed at T1, by a trade.
const T1 = T0 + MINUTE;
const opening = (bids, asks) => [snapshot(T0, bids, asks), trade(T0, 100), trade(T1, 100)];

test("on a book an order walks the levels as they stand 100 ms after its signal", () => {
  const events = [
    ...opening([[99, 500]], [[100, 1000]]),
    delta(
      T1 + 100,
      [],
      [
        [100, 0],
        [101, 50],
        [110, 500],
      ],
    ),
    delta(T1 + 101, [], [[101, 0]]),
  ];
  const [fill] = run(events, ["entry"]).fills;
  assert.deepEqual([fill.time, fill.size, fill.beyondBook], [T1 + 100, 50 + 4950 / 110, 0]);
  assertNear(fill.price, 10_000 / 95);
  assertNear(fill.slippage, 10_000 - 95 * 100);
});

test("what the book cannot fill is priced at its last level", () => {
  const [fill] = run(
    [
      ...opening(
        [[99, 1]],
        [
          [100, 10],
          [200, 5],
        ],
      ),
      clock(T1 + 1000),
    ],
    ["entry"],
  ).fills;
  assert.deepEqual([fill.size, fill.beyondBook], [55, 40]);
});

test("an order waits while the book is stale or crossed", () => {
  for (const spoil of [status(T1 + 50, "gap"), delta(T1 + 50, [[101, 1]], [])]) {
    const events = [
      ...opening([[99, 500]], [[100, 500]]),
      spoil,
      trade(T1 + 2000, 100),
      snapshot(T1 + 5000, [[120, 500]], [[125, 500]]),
    ];
    assert.deepEqual(run(events, ["entry"]).fills, []);
    const [fill] = run([...events, clock(T1 + 6000)], ["entry"]).fills;
    assert.deepEqual([fill.time, fill.price], [T1 + 5000, 125]);
  }
});

test("a stop triggers on a trade, once, and fills on the book after the latency", () => {
  const events = [
    ...opening(
      [
        [96, 40],
        [90, 500],
      ],
      [[100, 500]],
    ),
    trade(T1 + 1000, 97.5),
    trade(T1 + 2000, 97),
    trade(T1 + 2050, 96),
    clock(T1 + 9000),
  ];
  const [, ...closing] = run(events, [entry("", { stop: 97 })]).fills;
  assert.deepEqual(
    closing.map(({ time, price, reason }) => [time, price, reason]),
    [[T1 + 2100, 92.4, "stop"]],
  );
});

test("a reversal's second half meets the book that its first half left", () => {
  const events = [
    ...opening(
      [
        [100, 100],
        [50, 1000],
      ],
      [[100.0000001, 500]],
    ),
    trade(T1 + MINUTE, 100),
    clock(T1 + MINUTE + 500),
  ];
  const { fills } = run(events, ["entry", "exit"], { feeBps: 0, short: true });
  assertNear(fills[1].price, 100);
  assertNear(fills[2].price, 50, 1e-6);
});

test("on trades alone an order fills at the first trade after the latency, and equity is taken each minute and fill", () => {
  const events = [
    trade(T0, 90),
    trade(T1, 95),
    trade(T1 + 99, 98),
    trade(T1 + 400, 100),
    trade(T1 + 900, 110),
    trade(T1 + MINUTE, 50),
  ];
  const { fills, accounts } = run(events, ["entry"]);
  assert.deepEqual(
    fills.map(({ time, price, slippage }) => [time, price, slippage]),
    [[T1 + 400, 100, null]],
  );
  const samples = accounts.filter(({ isClose }) => isClose).map(({ time, equity }) => [time, equity]);
  assert.deepEqual(samples, [
    [T1, 10_000],
    [T1 + 400, 10_000],
    [T1 + MINUTE, 11_000],
  ]);
});

test("backfill makes no fill, neither from its signals nor on its prices", () => {
  const [first, second, third, fourth] = minutes([100, 100, 100, 50]);
  const asBackfill = (event) => ({ ...event, backfill: true });
  assert.deepEqual(run([asBackfill(first), second, third], ["entry"]).fills, []);
  assert.equal(run([first, second, third, asBackfill(fourth)], [entry("", { stop: 97 })]).fills.length, 1);
});
