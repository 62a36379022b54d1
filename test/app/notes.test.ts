import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openNotes } from "../../src/app/notes.ts";
import { T0 } from "../support/events.ts";
import { scratchFolder } from "../support/scratch.ts";

const note = (second, text, instrument = null) => ({ instrument, time: T0 + 1000 * second, text });

function sourceIn(folder = scratchFolder(), name = "day.csv") {
  process.env.HOME = process.env.XDG_DATA_HOME = scratchFolder();
  writeFileSync(join(folder, name), "the source");
  return join(folder, name);
}

test("notes are there the next time, in order, and the source is as it was", () => {
  const source = sourceIn();
  const notes = openNotes([source]);
  for (const each of [note(9, "late"), note(1, "first"), note(5, ""), note(1, 'said "again"', "BTC")]) notes.set(each);
  notes.remove(note(9).time);
  assert.deepEqual(openNotes([source]).all, [note(1, 'said "again"', "BTC"), note(5, "")]);
  assert.equal(readFileSync(source, "utf8"), "the source");
  assert.match(readFileSync(`${source}.notes`, "utf8"), /"time": "2024-01-01T00:00:01.000Z"/);
});

test("a folder's notes lie beside it, and include those of its files", () => {
  const parent = scratchFolder();
  mkdirSync(join(parent, "days"));
  const file = sourceIn(join(parent, "days"));
  openNotes([file]).set(note(1, "on the file"));
  const notes = openNotes([`${join(parent, "days")}/`, file]);
  notes.set(note(2, "on the folder"));
  notes.set(note(1, "changed"));
  assert.deepEqual(notes.all, [note(1, "changed"), note(2, "on the folder")]);
  assert.deepEqual(openNotes([file]).all, [note(1, "changed")]);
  assert.deepEqual(readdirSync(parent), ["days", "days.notes"]);
});

test("two screens on one source lose none of each other's notes", () => {
  const source = sourceIn();
  const [one, other] = [openNotes([source]), openNotes([source])];
  one.set(note(1, "one"));
  other.set(note(2, "other"));
  assert.deepEqual(openNotes([source]).all, [note(1, "one"), note(2, "other")]);
});

// Permissions do not stop root, but a name with no room for an ending stops everyone.
const unwritableBeside = () => sourceIn(scratchFolder(), "x".repeat(253));

test("where nothing can be written beside the source, notes are kept in the data folder", () => {
  const source = unwritableBeside();
  openNotes([source]).set(note(1, "kept"));
  assert.deepEqual(openNotes([source]).all, [note(1, "kept")]);
  assert.equal(readdirSync(join(source, "..")).length, 1);
});

test("where nothing can be written at all, it says so, and the notes hold for the run", () => {
  const source = unwritableBeside();
  process.env.HOME = process.env.XDG_DATA_HOME = source;
  const notes = openNotes([source]);
  for (const second of [1, 2]) assert.throws(() => notes.set(note(second, "")), /Cannot write.*until you quit/);
  assert.deepEqual(notes.all, [note(1, ""), note(2, "")]);
});

test("a clip's own notes can be changed and removed for good", () => {
  const [source, inside] = [sourceIn(), [note(1, "a"), note(2, "b"), note(3, "c")]];
  const notes = openNotes([source], undefined, inside);
  notes.set(note(1, "mine"));
  notes.set(note(2, "mine too"));
  notes.remove(note(2).time);
  assert.deepEqual(openNotes([source], undefined, inside).all, [note(1, "mine"), note(3, "c")]);
});

test("a file that cannot be read is reported and set aside, never written over", () => {
  const [source, warnings] = [sourceIn(), []];
  writeFileSync(`${source}.notes`, '{ "notes": [{ "text": "precious');
  openNotes([source], (warning) => warnings.push(warning)).set(note(1, "new"));
  assert.match(warnings.join("\n"), /cannot be read.*\n.*day\.csv\.notes\.damaged/);
  assert.match(readFileSync(`${source}.notes.damaged`, "utf8"), /precious/);
  assert.deepEqual(openNotes([source]).all, [note(1, "new")]);
});

test("a file that was edited by hand is read, and its text cannot steer a terminal", () => {
  const source = sourceIn();
  const notes = [{ time: "2024-01-01 00:00:01", text: "a\u001b[2J\nb" }];
  writeFileSync(`${source}.notes`, `\uFEFF${JSON.stringify({ notes })}\r\n`);
  assert.deepEqual(openNotes([source]).all, [note(1, "a[2J b")]);
});

test("with no source, notes last for the run", () => {
  const notes = openNotes([]);
  notes.set(note(1, "a"));
  notes.set(note(2, "b"));
  notes.remove(note(1).time);
  assert.deepEqual([notes.all, notes.areKept], [[note(2, "b")], false]);
});
