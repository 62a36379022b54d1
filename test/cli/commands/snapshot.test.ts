import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { writeSqliteExport } from "../../../src/export/sqlite-export.ts";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { tapeOf } from "../../support/tapes.ts";

const tape = tapeOf(
  [
    snapshot(
      T0,
      [
        [99, 3],
        [98, 4],
      ],
      [[101, 1]],
    ),
    trade(T0 + 1000, 101, 2),
    trade(T0 + MINUTE, 103, 1),
    delta(T0 + MINUTE + 1, [[99, 0]], []),
    status(T0 + 2 * MINUTE, "lost"),
  ],
  { TEST: { simulated: true } },
);

test("the JSON holds the state at the moment, and nothing after it", async () => {
  const state = await tapedeckJson([
    "snapshot",
    tape,
    "--at",
    "00:01",
    "--levels",
    "1",
    "-i",
    "sma:2",
    "-s",
    "none",
    "--json",
  ]);
  assert.deepEqual(state.book, {
    status: "ok",
    bids: [[99, 3]],
    asks: [[101, 1]],
    mid: 100,
    spread: 2,
    microprice: 100.5,
  });
  assert.deepEqual(
    [state.instrument, state.simulated, state.timestamp, state.obi, state.cvd],
    ["TEST", true, T0 + MINUTE, 0.75, 3],
  );
  assert.deepEqual([state.bar.close, state.bar.closed, state.indicators], [103, false, { "sma:2": 102 }]);
  assert.deepEqual([state.strategies[0].strategy, state.signals], ["none", []]);
});

test("a stale book gives no mid and no OBI", async () => {
  const { book, obi } = await tapedeckJson(["snapshot", tape, "--json"]);
  assert.deepEqual([book.status, book.mid, obi], ["stale", null, null]);
});

test("a frame has the size that was asked for, and says that it is simulated", async () => {
  const lines = (await tapedeck(["snapshot", tape, "--size", "90x26"])).stdout.trimEnd().split("\n");
  assert.ok(lines.length <= 26 && lines.length > 22);
  assert.equal(Math.max(...lines.map((line) => line.length)), 90);
  assert.match(lines[0], /TEST.*SIM/);
});

test("a moment before the data is refused, with the time at which it starts", async () => {
  const { status: exit, stderr } = await tapedeck(["snapshot", tape, "--at", "2023-12-31", "--json"]);
  assert.equal(exit, 2);
  assert.match(stderr, /It starts at 2024-01-01T00:00:00/);
});

test("an alert that the source can never feed is pointed out", async () => {
  const { stderr } = await tapedeck(["snapshot", tapeOf([trade(T0, 100)]), "--alert", "obi > 0.5", "--json"]);
  assert.match(stderr, /"obi > 0.5" needs an order book/);
});

test("a source whose trades come long before its first book gets the book's strategies, cached or not", async () => {
  const path = scratchFile("late-book.db");
  const trades = Array.from({ length: 20_000 }, (_, index) => trade(T0 + index * 10, 100 + (index % 7)));
  await writeSqliteExport(path, {}, (add) => add([...trades, snapshot(T0 + 200_000, [[99, 1]], [[107, 1]])]));
  const env = { XDG_CACHE_HOME: scratchFolder() };
  const stateAt = async (...flags) => {
    const state = await tapedeckJson(["snapshot", path, "--json", ...flags], { env });
    return { ...state, strategies: state.strategies.map(({ latency, ...rest }) => rest) };
  };
  const fresh = await stateAt("--at", "00:01:30");
  assert.ok(fresh.strategies.some(({ strategy, mode }) => strategy === "orderflow" && mode !== "unfit"));
  await stateAt();
  assert.deepEqual(await stateAt("--at", "00:01:30"), fresh);
});
