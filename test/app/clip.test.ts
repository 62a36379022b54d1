import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { readClips, saveClip } from "../../src/app/clip.ts";
import { openNotes } from "../../src/app/notes.ts";
import { tapedeck } from "../support/cli.ts";
import { delta, keyframe, snapshot, T0, trade } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";
import { fileOf, readAll } from "../support/sources.ts";
import { tapeOf } from "../support/tapes.ts";
import { timelineOf } from "../support/timelines.ts";

const at = (second) => T0 + 1000 * second;
const on = (instrument, events) => events.map((event) => ({ ...event, instrument }));
const note = (second, text, instrument = null) => ({ instrument, time: at(second), text });
const A = on("A", [
  snapshot(at(0), [[99, 1]], [[101, 1]]),
  delta(at(5), [[98, 7]], []),
  ...[9, 10, 20, 21, 200].map((second) => trade(at(second), 100 + second)),
]);
const B = on("B", [trade(at(1), 5), trade(at(15), 6)]);
const timelines = [A, B].map((events) => timelineOf(events, { instrument: { name: events[0].instrument } }));
const view = { instrument: "B", time: at(15), settings: { view: "heatmap" } };

test("a clip has its markets' books and events in order, its view, and the notes that belong to it", async () => {
  const notes = [note(9, "before"), note(12, "on all"), note(13, "on B", "B"), note(14, "on another", "C")];
  const saved = await saveClip({ timelines, from: at(10), to: at(20), view, notes }, scratchFile("a.clip"));
  const [book] = on("A", [
    keyframe(
      at(10),
      [
        [99, 1],
        [98, 7],
      ],
      [[101, 1]],
    ),
  ]);
  assert.deepEqual((await readAll(saved.path)).events, [book, A[3], B[1], A[4]]);
  assert.deepEqual(readClips([saved.path]), { notes: notes.slice(1, 3), view });
  assert.deepEqual([saved.events, saved.notes], [3, 2]);
});

test("of candles, the command takes those that start from --from and before --to", async () => {
  const rows = [0, 1, 2, 3, 4].map((minute) => `${at(60 * minute)},1,1,1,1,${minute}`);
  const [source, out] = [fileOf(["time,open,high,low,close,volume", ...rows].join("\n")), scratchFile("a.clip")];
  await tapedeck(["clip", source, "--from", "00:02", "--to", "00:04", "--out", out]);
  assert.deepEqual(
    (await readAll(out)).events.map(({ volume }) => volume),
    [2, 3],
  );
});

test("a stretch in which nothing happened makes no file", async () => {
  const path = scratchFile("a.clip");
  await assert.rejects(saveClip({ timelines, from: at(30), to: at(40), view, notes: [] }, path), /Nothing happened/);
  assert.equal(existsSync(path), false);
});

test("the command clips a minute around a moment with the source's notes, and never writes over the source", async () => {
  const [source, out] = [tapeOf(A), scratchFile("a.clip")];
  const before = readFileSync(source);
  openNotes([source]).set(note(9, "kept"));
  const clip = (...flags) => tapedeck(["clip", source, ...flags]);
  assert.match((await clip("--at", "00:00:20", "--note", "typed", "--out", out)).stderr, /6 events and 2 notes/);
  assert.deepEqual(readClips([out]).notes, [note(9, "kept"), note(20, "typed")]);
  assert.equal(readClips([out]).view.time, at(20));
  assert.match((await clip("--at", "00:00:20", "--out", source, "--force")).stderr, /a source is never changed/);
  assert.deepEqual(readFileSync(source), before);
});
