import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { writeSqliteExport } from "../../src/export/sqlite-export.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { candle, delta, keyframe, snapshot, status, T0, trade } from "../support/events.ts";
import { readBars } from "../support/pipelines.ts";
import { scratchFile } from "../support/scratch.ts";
import { drain, inDatabase, marketEvents } from "../tape/tapes.ts";

async function exported(events, path = scratchFile("out.db")) {
  await writeSqliteExport(path, {}, (add) => add(events));
  return path;
}

const rowsOf = (path, sql) => inDatabase(path, (db) => db.prepare(sql).raw().all());

function played(events) {
  const { bars, market } = readBars(events, 5 * SECOND);
  const { bids, asks } = market.book.levels;
  return { bars, bids: bids.top(), asks: asks.top() };
}

test("the three tables hold deltas, trades once each, and a metric row for each book row", async () => {
  const path = await exported([
    snapshot(
      T0,
      [
        [100, 3],
        [99, 1],
      ],
      [[101, 4]],
    ),
    trade(T0 + 1, 101, 2, "buy", "7"),
    trade(T0 + 1, 101, 2, "buy", "7"),
    snapshot(T0 + 2, [[100, 3]], [[101, 1]]),
    trade(T0 + 3, 100, 0.5, "sell"),
  ]);
  assert.deepEqual(rowsOf(path, "SELECT * FROM book"), [
    [1, "TEST", "[[100,3],[99,1]]", "[[101,4]]", `${T0}`],
    [2, "TEST", "[[99,0]]", "[[101,1]]", `${T0 + 2}`],
  ]);
  assert.deepEqual(rowsOf(path, "SELECT * FROM trades"), [
    [1, "TEST", "7", 101, 2, "buy", `${T0 + 1}`],
    [2, "TEST", null, 100, 0.5, "sell", `${T0 + 3}`],
  ]);
  assert.deepEqual(rowsOf(path, "SELECT * FROM metrics"), [
    [1, 1, `${T0}`, 0, 2, 100, 101],
    [2, 2, `${T0 + 2}`, 0.5, 1.5, 100, 101],
  ]);
  const indexes = rowsOf(path, "SELECT name FROM sqlite_schema WHERE type = 'index'").flat();
  assert.deepEqual(indexes, ["idx_metrics_timestamp", "idx_metrics_snapshot_id"]);
  assert.deepEqual(rowsOf(path, "PRAGMA application_id"), [[0x54444c54]]);
});

test("with two instruments, each metric row points at its own book row", async () => {
  const both = [...marketEvents(5000), ...marketEvents(5000, { seed: 2, instrument: "B" })];
  const path = await exported(both.sort((a, b) => a.time - b.time));
  const joined =
    "SELECT count(DISTINCT book.id) FROM metrics JOIN book ON book.id = snapshot_id AND book.timestamp = metrics.timestamp";
  assert.deepEqual(rowsOf(path, joined), [[both.filter(({ kind }) => kind === "book").length]]);
});

test("an export reads back to the same bars and book", async () => {
  const events = marketEvents(2 * MINUTE);
  assert.deepEqual(played(await drain(await openSource([await exported(events)], {}))), played(events));
});

test("the book reads back right after a keyframe, a gap and a cross, and deltas that remove nothing", async () => {
  const start = [
    keyframe(
      T0,
      [[100, 1]],
      [
        [101, 1],
        [103, 1],
      ],
    ),
    delta(T0 + 1, [[99, 2]], [[104, 2]]),
  ];
  const gap = [status(T0 + 2, "gap"), delta(T0 + 3, [[50, 5]], []), snapshot(T0 + 4, [[98, 1]], [[101, 7]])];
  const cross = [delta(T0 + 2, [[102, 1]], []), delta(T0 + 3, [[102, 0]], [])];
  for (const events of [start, [...start, ...gap], [...start, ...cross]]) {
    const back = played(await drain(await openSource([await exported(events)], {})));
    assert.deepEqual([back.bids, back.asks], [played(events).bids, played(events).asks]);
  }
});

test("candles alone are refused, and leave no file", async () => {
  const path = scratchFile("out.db");
  await assert.rejects(exported([candle(T0, MINUTE, [1, 1, 1, 1])], path), /no book and no trade/);
  assert.equal(existsSync(path), false);
});
