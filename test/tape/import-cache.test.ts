import assert from "node:assert/strict";
import { appendFileSync, readdirSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { MINUTE } from "../../src/core/timeframe.ts";
import { openImport } from "../../src/tape/import-cache.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { built, eventsOf, inDatabase, marketEvents, startScript } from "./tapes.ts";

const events = marketEvents(6 * MINUTE);
const SKIPPED = [{ cause: "bad row", count: 2, first: "line 3" }];

function sourceFile() {
  const path = scratchFile("source.csv");
  writeFileSync(path, "rows");
  return path;
}

function begin(source, cache, readOptions = {}) {
  const opened = openImport([source], readOptions, cache);
  if (!opened.isWhole) for (const event of events) opened.tape.append(event);
  return opened;
}

/** Opens the source as a replay would, checks what it gives, and says whether that came from the cache. */
function play(source, cache, readOptions) {
  const opened = begin(source, cache, readOptions);
  if (opened.isWhole) assert.deepEqual(opened.skipped, SKIPPED);
  else opened.finish(SKIPPED);
  assert.deepEqual(eventsOf(opened.tape.log("TEST")), events);
  opened.tape.close();
  return opened.isWhole;
}

const tapesIn = ({ folder }) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".tape"))
    .map((name) => join(folder, name));

test("a source is imported once, and again when it, its log or the way to read it changes", () => {
  const [source, cache] = [sourceFile(), { folder: scratchFolder() }];
  assert.deepEqual([play(source, cache), play(source, cache), play(source, cache, { from: 1 })], [false, true, false]);
  utimesSync(source, 1, 1);
  assert.equal(play(source, cache), false);
  writeFileSync(`${source}-wal`, "more rows");
  assert.equal(play(source, cache), false);
});

test("an import that was left, or whose source changed meanwhile, is not kept", () => {
  const [source, cache] = [sourceFile(), { folder: scratchFolder() }];
  begin(source, cache).tape.close();
  const overtaken = begin(source, cache);
  appendFileSync(source, "more");
  overtaken.finish([]);
  overtaken.tape.close();
  assert.deepEqual(readdirSync(cache.folder), []);
});

test("what a killed import left is never taken for a whole one, and is removed", async () => {
  const [source, cache] = [sourceFile(), { folder: scratchFolder() }];
  await startScript(`
    const { openImport } = await import(${built("tape/import-cache")});
    const { tape } = openImport(${JSON.stringify([source])}, {}, ${JSON.stringify(cache)});
    for (let time = 0; time < 7000; time++) tape.append({ kind: "clock", instrument: "TEST", time });
    process.kill(process.pid, "SIGKILL");`).ended;
  assert.equal(readdirSync(cache.folder).length, 2);
  assert.equal(play(source, cache), false);
  assert.deepEqual(
    readdirSync(cache.folder).filter((name) => name.includes(".part")),
    [],
  );
});

test("two imports of one source at once both play, and leave one tape", () => {
  const [source, cache] = [sourceFile(), { folder: scratchFolder() }];
  const both = [begin(source, cache), begin(source, cache)];
  for (const { finish } of both) finish(SKIPPED);
  for (const { tape } of both) {
    assert.deepEqual(eventsOf(tape.log("TEST")), events);
    tape.close();
  }
  assert.deepEqual([tapesIn(cache).length, play(source, cache)], [1, true]);
});

test("past its limit, the cache drops the tape that was used longest ago", () => {
  const [a, b, c] = [sourceFile(), sourceFile(), sourceFile()];
  const cache = { folder: scratchFolder() };
  play(a, cache);
  cache.limit = 2.5 * statSync(tapesIn(cache)[0]).size;
  for (const source of [b, a, c]) play(source, cache);
  assert.deepEqual([play(a, cache), play(c, cache), play(b, cache)], [true, true, false]);
});

test("a cached tape that is cut short is made again", () => {
  const [source, cache] = [sourceFile(), { folder: scratchFolder() }];
  play(source, cache);
  truncateSync(tapesIn(cache)[0], statSync(tapesIn(cache)[0]).size - 5000);
  assert.deepEqual([play(source, cache), play(source, cache)], [false, true]);
});

test("a cached tape in which a damaged chunk is met is made again the next time", () => {
  const [source, cache] = [sourceFile(), { folder: scratchFolder() }];
  play(source, cache);
  inDatabase(tapesIn(cache)[0], (db) => db.exec("UPDATE chunks SET data = x'00' WHERE first = 0"));
  const { tape } = begin(source, cache);
  assert.equal(tape.log("TEST").chunkAt(0).events[0].status, "gap");
  tape.close();
  assert.equal(play(source, cache), false);
});

test("where the cache folder cannot be made, the import goes to a temporary tape", () => {
  const source = sourceFile();
  const cache = { folder: join(source, "cache") };
  assert.deepEqual([play(source, cache), play(source, cache)], [false, false]);
});
