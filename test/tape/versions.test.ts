import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { LIVE_CONTENTS } from "../../src/core/instrument.ts";
import { HOUR } from "../../src/core/timeframe.ts";
import { TapeSource } from "../../src/feeds/files/tape-source.ts";
import { TapeReader } from "../../src/tape/tape-reader.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { clock, status, T0, trade } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";
import { bookAfter, drain, inDatabase, readTape, writeTape } from "./tapes.ts";
import { VERSION_1_EVENTS, VERSION_1_INSTRUMENT } from "./version-1.ts";
import {
  VERSION_2_DERIVED,
  VERSION_2_EVENTS,
  VERSION_2_INSTRUMENTS,
  VERSION_2_NOTES,
  VERSION_2_VIEW,
} from "./version-2.ts";

const PAGE = 1024;
const fixture = (version) => fileURLToPath(new URL(`../fixtures/version-${version}.tape`, import.meta.url));

function copyOf(version) {
  const path = scratchFile("old.tape");
  copyFileSync(fixture(version), path);
  return path;
}

/** Wipes the page that leads SQLite to the chunks, so that only salvaging finds them. */
function wreck(path) {
  const sql = "SELECT rootpage FROM sqlite_schema WHERE name = 'chunks_in_order'";
  const root = inDatabase(path, (db) => db.prepare(sql).pluck().get());
  writeFileSync(path, readFileSync(path).fill(0, (root - 1) * PAGE, root * PAGE));
  assert.ok(TapeReader.open(path).isSalvaged);
  return path;
}

test("a tape of version 1 opens whole", async () => {
  const { instruments, extras } = TapeReader.open(fixture(1));
  assert.deepEqual([...instruments.values()], [{ ...VERSION_1_INSTRUMENT, contents: LIVE_CONTENTS }]);
  assert.deepEqual([extras.notes(), extras.openingView(), extras.derivedKeys("TEST", "example")], [[], null, []]);
  assert.deepEqual(await readTape(fixture(1)), VERSION_1_EVENTS);
  const fromKeyframe = await readTape(fixture(1), { from: VERSION_1_EVENTS.at(-1).time });
  assert.equal(fromKeyframe[0].mode, "keyframe");
  assert.deepEqual(bookAfter(fromKeyframe), bookAfter(VERSION_1_EVENTS));
});

test("a tape of version 1 is salvaged", async () => {
  const source = new TapeSource(wreck(copyOf(1)));
  assert.deepEqual(await drain(source), VERSION_1_EVENTS);
  assert.match(source.choices[0], /version 1/);
});

test("recording onto a tape of version 1 makes it version 2, with its own events first", async () => {
  const path = writeTape(VERSION_2_EVENTS, { path: copyOf(1) });
  const outage = status(VERSION_1_EVENTS.at(-1).time, "lost", "the recorder was not running");
  const expected = [...VERSION_1_EVENTS, outage, ...VERSION_2_EVENTS];
  assert.equal(TapeReader.open(path).version, 2);
  assert.deepEqual(await readTape(path), expected);
  assert.deepEqual(await readTape(wreck(path)), expected);
});

test("a tape of version 2 opens whole, and all but its derived data is salvaged", async () => {
  const [instrument, kind, key, data] = VERSION_2_DERIVED;
  for (const path of [fixture(2), wreck(copyOf(2))]) {
    const { instruments, extras, isSalvaged } = TapeReader.open(path);
    assert.deepEqual([...instruments.values()], VERSION_2_INSTRUMENTS);
    assert.deepEqual(await readTape(path), VERSION_2_EVENTS);
    assert.deepEqual([extras.notes(), extras.openingView()], [VERSION_2_NOTES, VERSION_2_VIEW]);
    assert.deepEqual(extras.readDerived(instrument, kind, key), isSalvaged ? null : data);
  }
});

test("the file names its format and version, and a newer version is refused by name", () => {
  const path = writeTape([clock(T0)]);
  assert.equal(readFileSync(path).toString("latin1", 68, 72), "TAPE");
  assert.equal(readFileSync(path).readUInt32BE(60), 2);
  inDatabase(path, (db) => db.pragma("user_version = 3"));
  for (const open of [TapeReader.open, TapeWriter.open]) {
    assert.throws(() => open(path), /test\.tape is a tape of version 3.*Update tapedeck/);
  }
});

test("unknown sections and kinds are skipped and counted, and every event keeps its index", async () => {
  // Written out from docs/tape.md: a trade, an event of kind 7, and a trade, at 10, 11 and 12 ms.
  const section = (type, ...bytes) => [type, bytes.length, ...bytes];
  const column = (...steps) => [steps.length, 0, 1, ...steps, 0];
  const chunk = [
    0,
    ...section(7, 0, 9, 9, 9),
    ...section(1, 0, 0, ...column(2 * 50, 2 * 1 + 1), ...column(3, 4), 0),
    ...section(100, 255, 255),
    ...section(64, ...column(16 + 1, 16 * 7 + 5, 16 + 2), ...column(2 * 10, 2, 2)),
  ];
  const path = writeTape([clock(10), clock(11), clock(12)]);
  inDatabase(path, (db) => db.prepare("UPDATE chunks SET data = ?").run(gzipSync(Buffer.from(chunk))));
  const source = new TapeSource(path);
  assert.deepEqual(await drain(source), [trade(10, 50, 3, "buy"), clock(11), trade(12, 49, 4, "sell")]);
  assert.deepEqual(source.skipped.toJSON(), {
    "section that a newer tapedeck wrote": 2,
    "event of a kind that only a newer tapedeck knows": 1,
  });
});

test("recording onto a tape keeps the facts of an instrument that a later release stored", () => {
  const path = copyOf(2);
  inDatabase(path, (db) => db.exec("UPDATE instruments SET facts = json_set(facts, '$.expiry', 7)"));
  const tape = TapeWriter.open(path);
  tape.declare({ name: "OTHER" });
  tape.append({ ...clock(T0 + HOUR), instrument: "OTHER" });
  tape.close();
  const facts = inDatabase(path, (db) =>
    db.prepare("SELECT facts FROM instruments WHERE name = 'OTHER'").pluck().get(),
  );
  assert.deepEqual(JSON.parse(facts), { contents: { book: true, trades: true, candles: 60_000 }, expiry: 7 });
});
