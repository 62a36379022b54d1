import assert from "node:assert/strict";
import { copyFileSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { HOUR, MINUTE } from "../../src/core/timeframe.ts";
import { TapeSource } from "../../src/feeds/files/tape-source.ts";
import { TapeReader } from "../../src/tape/tape-reader.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { clock, status, T0, trade } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import { bookAfter, built, eventsOf, inDatabase, marketEvents, readTape, startScript, writeTape } from "./tapes.ts";
import { VERSION_1_EVENTS, VERSION_1_INSTRUMENT } from "./version-1.ts";

const hour = marketEvents(HOUR, { bookRate: 1, tradeRate: 1 });
const few = hour.slice(0, 200);
const VERSION_1 = fileURLToPath(new URL("../fixtures/version-1.tape", import.meta.url));

test("a tape gives back each instrument's events in order, with the instruments in step", async () => {
  const other = marketEvents(HOUR, { seed: 2, instrument: "OTHER", bookRate: 0, tradeRate: 2 });
  const source = new TapeSource(writeTape([...hour, ...other], { bulk: true }));
  const back = [];
  for await (const batch of source.batches()) back.push(...batch);
  assert.deepEqual(
    back.filter(({ instrument }) => instrument === "TEST"),
    hour,
  );
  assert.deepEqual(
    back.filter(({ instrument }) => instrument === "OTHER"),
    other,
  );
  assert.ok(back.findIndex(({ instrument }) => instrument === "OTHER") < hour.length);
  assert.deepEqual([source.progress, source.skipped.total], [1, 0]);
});

test("a tape of version 1 opens whole, and can be added to", async () => {
  assert.deepEqual([...TapeReader.open(VERSION_1).instruments.values()], [VERSION_1_INSTRUMENT]);
  assert.deepEqual(await readTape(VERSION_1), VERSION_1_EVENTS);
  const fromKeyframe = await readTape(VERSION_1, { from: VERSION_1_EVENTS.at(-1).time });
  assert.equal(fromKeyframe[0].mode, "keyframe");
  assert.deepEqual(bookAfter(fromKeyframe), bookAfter(VERSION_1_EVENTS));

  const path = scratchFile("old.tape");
  copyFileSync(VERSION_1, path);
  writeTape([clock(T0 + HOUR)], { path });
  assert.equal((await readTape(path)).length, VERSION_1_EVENTS.length + 2);
});

test("the file names its format and version, and a newer version is refused by name", () => {
  const path = writeTape(few);
  assert.equal(readFileSync(path).toString("latin1", 68, 72), "TAPE");
  assert.equal(readFileSync(path).readUInt32BE(60), 1);
  inDatabase(path, (db) => db.pragma("user_version = 2"));
  for (const open of [TapeReader.open, TapeWriter.open]) {
    assert.throws(() => open(path), /test\.tape is a tape of version 2.*Update tapedeck/);
  }
});

test("a tape that has held simulated data stays marked", () => {
  const path = scratchFile("test.tape");
  for (const instrument of [
    { name: "TEST", simulated: true, base: "A" },
    { name: "TEST", tickSize: 0.5 },
  ]) {
    const tape = TapeWriter.open(path);
    tape.declare(instrument);
    tape.append(clock(T0));
    tape.close();
  }
  const expected = { name: "TEST", base: "A", tickSize: 0.5, simulated: true };
  assert.deepEqual(TapeReader.open(path).instruments.get("TEST"), expected);
});

test("a writer's log has every event at its index, saved or not", () => {
  const tape = TapeWriter.open(scratchFile("test.tape"));
  const log = tape.log("TEST");
  for (const [index, event] of hour.entries()) {
    tape.append(event);
    if (index % 700 === 0) tape.save();
    const { first, events } = log.chunkAt(index);
    assert.equal(events[index - first], event);
  }
  assert.deepEqual(eventsOf(log), hour);
  tape.close();
});

test("the small chunks of a live tape are merged, so it ends no larger than an imported one", () => {
  const path = scratchFile("live.tape");
  const tape = TapeWriter.open(path);
  for (const [index, event] of hour.slice(0, 4000).entries()) {
    tape.append(event);
    if (index % 5 === 0) tape.save();
  }
  tape.close();
  assert.ok(statSync(path).size < 1.2 * statSync(writeTape(hour.slice(0, 4000), { bulk: true })).size);
});

test("adding to a tape marks the time between as one outage", async () => {
  const path = writeTape([trade(T0, 1)]);
  const idle = TapeWriter.open(path);
  idle.declare({ name: "TEST" });
  idle.close();
  writeTape([trade(T0 + HOUR, 2)], { path });
  const outage = status(T0, "lost", "the recorder was not running");
  assert.deepEqual(await readTape(path), [trade(T0, 1), outage, trade(T0 + HOUR, 2)]);
});

test("reading from a time starts at the keyframe before it, and misses nothing after it", async () => {
  const from = T0 + 40 * MINUTE;
  const [keyframe, ...rest] = await readTape(writeTape(hour), { from });
  assert.ok(rest[0].time > T0 + 20 * MINUTE && rest[0].time < from);
  assert.deepEqual(rest, hour.slice(-rest.length));
  assert.deepEqual(bookAfter([keyframe]), bookAfter(hour.slice(0, -rest.length)));
});

test("`keep` drops what is older, keeps indexes and the book, and is not fooled by one absurd time", async () => {
  const events = hour.toSpliced(hour.length - 100, 0, clock(T0 * 2));
  const path = writeTape(events, { keep: 10 * MINUTE });
  const log = TapeReader.open(path).log("TEST");
  assert.deepEqual(eventsOf(log), events.slice(log.first));
  const kept = T0 + HOUR - events[log.first].time;
  assert.ok(kept >= 10 * MINUTE && kept < 13 * MINUTE, `${kept}`);
  assert.deepEqual(bookAfter(await readTape(path)), bookAfter(hour));
});

test("a follower gets each event once as it is recorded, and leaves the closed tape as one file", async (t) => {
  const path = scratchFile("live.tape");
  const tape = TapeWriter.open(path);
  const follower = startScript(`
    const { TapeSource } = await import(${built("feeds/files/tape-source")});
    const source = new TapeSource(${JSON.stringify(path)}, { follow: new AbortController().signal });
    for await (const batch of source.batches()) for (const { time } of batch) console.log(time);`);
  t.after(() => follower.child.kill());
  const followed = () => follower.output.stdout.split("\n").slice(0, -1).map(Number);
  for (const end of [10, 20, 3500]) {
    for (const event of hour.slice(followed().length, end)) tape.append(event);
    await until(
      () => followed().length >= end,
      () => follower.output.stderr,
    );
  }
  tape.close();
  assert.deepEqual(
    followed(),
    hour.slice(0, 3500).map(({ time }) => time),
  );
  assert.deepEqual(readdirSync(dirname(path)), ["live.tape"]);
});

test("reading changes no byte and leaves no file", async () => {
  const path = writeTape(few);
  const before = readFileSync(path);
  await readTape(path);
  assert.deepEqual([readFileSync(path), readdirSync(dirname(path))], [before, ["test.tape"]]);
});
