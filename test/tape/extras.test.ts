import assert from "node:assert/strict";
import { test } from "node:test";
import { TapeReader } from "../../src/tape/tape-reader.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { T0, trade } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";
import { inDatabase, readTape } from "./tapes.ts";

function tapeWith(work) {
  const tape = TapeWriter.open(scratchFile("test.tape"));
  tape.append(trade(T0, 1));
  work(tape.extras, tape);
  tape.close();
  return tape.path;
}

test("notes come back in order of time, the last opening view counts, and malformed ones are left out", () => {
  const notes = [T0, T0 + 1].map((time) => ({ instrument: "TEST", time, text: "'); DROP TABLE chunks; --" }));
  const views = [T0, T0 + 1].map((time) => ({ instrument: "TEST", time, settings: { timeframe: "5s" } }));
  const path = tapeWith((extras) => {
    for (const note of notes.toReversed()) extras.addNote(note);
    for (const view of views) extras.setOpeningView(view);
  });
  inDatabase(path, (db) =>
    db.exec("INSERT INTO annotations (kind, json) VALUES ('note', '{'), ('note', 'null'), ('view', '{}')"),
  );
  const { extras } = TapeReader.open(path);
  assert.deepEqual([extras.notes(), extras.openingView()], [notes, views[1]]);
});

test("derived blobs are kept apart by instrument, kind and key, and are replaced and cleared in order", () => {
  const path = tapeWith((extras, tape) => {
    for (const key of [T0, -1, 5, 9]) extras.writeDerived("TEST", "bars", key, Buffer.from(`bars ${key}`));
    extras.writeDerived("TEST", "books", 5, Buffer.from("book"));
    extras.writeDerived("OTHER", "bars", 5, Buffer.alloc(0));
    tape.save();
    assert.deepEqual(extras.derivedKeys("TEST", "bars", 5, T0), [5, 9]);
    extras.clearDerived("TEST", "books");
    extras.writeDerived("TEST", "books", 6, Buffer.from("anew"));
    extras.clearDerived("TEST", "bars", 5, 9);
    extras.writeDerived("TEST", "bars", 9, Buffer.from("replaced"));
  });
  const { extras } = TapeReader.open(path);
  const all = (...of) => extras.derivedKeys(...of).map((key) => `${key}: ${extras.readDerived(...of, key)}`);
  assert.deepEqual(all("TEST", "bars"), ["-1: bars -1", "9: replaced", `${T0}: bars ${T0}`]);
  assert.deepEqual([all("TEST", "books"), all("OTHER", "bars")], [["6: anew"], ["5: "]]);
});

test("a damaged blob reads as missing", () => {
  const path = tapeWith((extras) => extras.writeDerived("TEST", "bars", 1, Buffer.from([1, 2])));
  inDatabase(path, (db) => db.exec("UPDATE derived SET data = x'0103'"));
  assert.equal(TapeReader.open(path).extras.readDerived("TEST", "bars", 1), null);
});

test("a blob that cannot be saved does not stop the recording", async () => {
  const path = tapeWith((extras, tape) => {
    extras.writeDerived("TEST", "bars", Number.NaN, Buffer.from([1]));
    tape.flush();
    tape.append(trade(T0, 2));
  });
  assert.deepEqual(await readTape(path), [trade(T0, 1), trade(T0, 2)]);
});
