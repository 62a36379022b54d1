import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { HOUR, MINUTE } from "../../src/core/timeframe.ts";
import { TapeSource } from "../../src/feeds/files/tape-source.ts";
import { TapeReader } from "../../src/tape/tape-reader.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { delta, snapshot, T0, trade } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";
import { bookAfter, drain, eventsOf, inDatabase, marketEvents, writeTape } from "./tapes.ts";

const PAGE = 1024;
// Two chunks and a bit between keyframes.
const events = Array.from({ length: 20_000 }, (_, n) => {
  const time = T0 + 130 * n;
  if (n === 0) return snapshot(time, [[100, 1]], [[101, 1]]);
  return n % 3 ? trade(time, 100) : delta(time, [[1 + (n % 97), n % 5]], [[102 + (n % 89), n % 7]]);
});
const bytes = readFileSync(writeTape(events));

function tapeOf(content) {
  const path = scratchFile("damaged.tape");
  writeFileSync(path, content);
  return path;
}

const chunkIn = (path, endsAtKeyframe) =>
  inDatabase(path, (db) => {
    const ending = `first + count ${endsAtKeyframe ? "" : "NOT"} IN (SELECT position FROM keyframes)`;
    return db.prepare(`SELECT id, first, count FROM chunks WHERE first > 0 AND ${ending}`).get();
  });

const HARMS = {
  "a chunk with wrong bytes":
    "UPDATE chunks SET data = unhex(hex(substr(data, 1, 99)) || 'FF' || hex(substr(data, 101)))",
  "a chunk that is gone": "DELETE FROM chunks",
};

for (const [harm, sql] of Object.entries(HARMS)) {
  for (const endsAtKeyframe of [true, false]) {
    const place = endsAtKeyframe ? "just before a keyframe" : "between keyframes";
    test(`${harm}, ${place}, is a gap: indexes stay, and the next keyframe mends the book`, async () => {
      const path = tapeOf(bytes);
      const { id, first, count } = chunkIn(path, endsAtKeyframe);
      inDatabase(path, (db) => db.exec(`${sql} WHERE id = ${id}`));

      const log = TapeReader.open(path).log("TEST");
      const back = eventsOf(log);
      const mended = log.keyframeAfter(first).position;
      assert.deepEqual(back.slice(0, first), events.slice(0, first));
      assert.equal(back[first].status, "gap");
      assert.deepEqual(back.slice(mended), events.slice(mended));
      assert.deepEqual(bookAfter(back.slice(0, mended)), bookAfter(events.slice(0, mended)));

      const source = new TapeSource(path);
      assert.deepEqual(await drain(source), back);
      assert.deepEqual(source.skipped.toJSON(), { "event in a damaged part of the tape": count });
    });
  }
}

test("a tape that is cut short plays as far as it goes, says so, and is unchanged", async () => {
  // A page lists up to ten chunks and lies after them, so those before the cut may be lost too: this has forty.
  const trades = Array.from({ length: 120_000 }, (_, n) => trade(T0 + n, 100 + ((n * n) % 1009)));
  const whole = readFileSync(writeTape(trades, { bulk: true }));
  const half = whole.subarray(0, whole.length / 2 + 123);
  const path = tapeOf(half);
  const source = new TapeSource(path);
  const back = await drain(source);
  assert.deepEqual(back.slice(0, 30_000), trades.slice(0, 30_000));
  assert.match(source.skipped.entries[0].cause, /cut short/);
  assert.deepEqual(readFileSync(path), half);
});

test("every event of a live tape is found, once, when the tree of pages that led to them is gone", async () => {
  const names = Array.from({ length: 20 }, (_, n) => `M${n}`);
  const trades = marketEvents(MINUTE, { bookRate: 0, tradeRate: 5 });
  const tape = TapeWriter.open(scratchFile("live.tape"));
  for (const [n, trade] of trades.entries()) {
    for (const instrument of names) tape.append({ ...trade, instrument });
    if (n % 10 === 0) tape.save();
  }
  // These pages stand for the free ones of a real tape, which may still hold the pieces that whole chunks replaced.
  inDatabase(tape.path, (db) => db.pragma("wal_checkpoint"));
  const withPieces = readFileSync(tape.path);
  tape.close();
  const sql = "SELECT rootpage FROM sqlite_schema WHERE name = 'chunks'";
  const root = inDatabase(tape.path, (db) => db.prepare(sql).pluck().get());
  const rootless = readFileSync(tape.path).fill(0, (root - 1) * PAGE, root * PAGE);

  const back = await drain(new TapeSource(tapeOf(Buffer.concat([rootless, withPieces]))));
  for (const name of names) {
    const expected = trades.map((trade) => ({ ...trade, instrument: name }));
    assert.deepEqual(
      back.filter(({ instrument }) => instrument === name),
      expected,
    );
  }
});

test("a tape with next to nothing left is refused by name", () => {
  for (const length of [100, PAGE, 3 * PAGE]) {
    assert.throws(
      () => TapeReader.open(tapeOf(bytes.subarray(0, length))),
      /damaged\.tape: it is cut short or damaged/,
    );
  }
});

test("whichever page is overwritten, the trades are all there or the loss is named, and none is wrong", async () => {
  const small = marketEvents(HOUR / 2, { bookRate: 0, tradeRate: 6 });
  const sound = readFileSync(writeTape(small));
  const byId = new Map(small.map((trade) => [trade.id, trade]));
  let refused = 0;
  for (let at = 0; at < sound.length; at += PAGE) {
    try {
      const source = new TapeSource(tapeOf(Buffer.from(sound).fill(0xa5, at, at + PAGE)));
      const trades = (await drain(source)).filter(({ kind }) => kind === "trade");
      assert.ok(trades.every((trade, i) => i % 50 > 0 || isDeepStrictEqual(trade, byId.get(trade.id))));
      assert.ok(trades.length === small.length || source.skipped.total > 0, `page at ${at}`);
    } catch (error) {
      if (error.name !== "UserError") throw error;
      refused++;
    }
  }
  assert.ok(refused <= 2, `${refused} refusals: only the header and the list of instruments should be fatal`);
});
