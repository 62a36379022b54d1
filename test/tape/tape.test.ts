import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { LIVE_CONTENTS } from "../../src/core/instrument.ts";
import { seededRandom } from "../../src/core/random.ts";
import { HOUR, MINUTE } from "../../src/core/timeframe.ts";
import { TapeSource } from "../../src/feeds/files/tape-source.ts";
import { TapeReader } from "../../src/tape/tape-reader.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { candle, clock, snapshot, status, T0, trade } from "../support/events.ts";
import { scratchFile } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import { bookAfter, built, drain, eventsOf, marketEvents, readTape, startScript, writeTape } from "./tapes.ts";

const hour = marketEvents(HOUR, { bookRate: 1, tradeRate: 1 });
const few = hour.slice(0, 200);

test("a tape gives back its instruments' events in the order of recording, over restarts and whatever their times", async () => {
  const random = seededRandom(1);
  const names = ["A", "B", "C"];
  const events = hour.map((event) => ({
    ...event,
    instrument: names[Math.floor(random() ** 2 * 3)],
    time: event.time - Math.floor(random() * 5000),
  }));
  const path = scratchFile("test.tape");
  const expected = [];
  for (const run of [events.slice(0, 5000), events.slice(5000)]) {
    const tape = TapeWriter.open(path);
    for (const name of names.toReversed()) {
      tape.declare({ name });
      expected.push(...eventsOf(tape.log(name)).slice(-1));
    }
    for (const [index, event] of run.entries()) {
      tape.append(event);
      if (index % 700 === 0) tape.save();
    }
    expected.push(...run);
    tape.close();
  }
  const source = new TapeSource(path);
  assert.equal(expected.length, events.length + names.length);
  assert.deepEqual(await drain(source), expected);
  assert.deepEqual([source.progress, source.skipped.total], [1, 0]);
  assert.deepEqual(
    await readTape(path, { wants: (name) => name !== "B" }),
    expected.filter(({ instrument }) => instrument !== "B"),
  );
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
  const expected = { name: "TEST", base: "A", tickSize: 0.5, simulated: true, contents: LIVE_CONTENTS };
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

test("a follower has the markets in the order of recording, also when they grow while it reads", async () => {
  const events = hour.map((event, n) => ({ ...event, instrument: n % 7 < 5 ? "A" : "B" }));
  const tape = TapeWriter.open(scratchFile("live.tape"));
  let recorded = 0;
  const recordMore = (count) => {
    for (const event of events.slice(recorded, recorded + count)) tape.append(event);
    recorded += count;
    tape.save();
  };
  recordMore(4500);
  const followed = [];
  for await (const batch of new TapeSource(tape.path, { follow: new AbortController().signal }).batches()) {
    followed.push(...batch);
    if (followed.length >= events.length) break;
    recordMore(600);
  }
  tape.close();
  assert.deepEqual(followed, events);
});

test("reading changes no byte and leaves no file", async () => {
  const path = writeTape(few);
  const before = readFileSync(path);
  await readTape(path);
  assert.deepEqual([readFileSync(path), readdirSync(dirname(path))], [before, ["test.tape"]]);
});

const contentsIn = (path) => TapeReader.open(path).instruments.get("TEST").contents;

test("stated contents are kept, and grow when a live market is recorded onto an import", () => {
  const path = scratchFile("test.tape");
  const contents = { book: false, trades: true, candles: HOUR };
  const imported = TapeWriter.open(path, { bulk: true });
  imported.declare({ name: "TEST", contents });
  imported.append(snapshot(T0, [], []));
  imported.close();
  assert.deepEqual(contentsIn(path), contents);
  const live = TapeWriter.open(path);
  live.declare({ name: "TEST" });
  live.close();
  assert.deepEqual(contentsIn(path), { book: true, trades: true, candles: HOUR });
});

test("contents that a tape does not state are worked out from it, also where a kind starts late", () => {
  const trades = Array.from({ length: 50_000 }, (_, n) => trade(T0 + n, 100));
  const bar = (more) => candle(T0, MINUTE, [1, 2, 1, 2], more);
  const cases = [
    [trades, { book: false, trades: true, candles: null }],
    [[...trades, snapshot(T0 + HOUR, [], [])], { book: true, trades: true, candles: null }],
    [[snapshot(T0, [], [])], { book: true, trades: false, candles: null }],
    [[bar()], { book: false, trades: false, candles: MINUTE }],
    [[bar({ backfill: true })], LIVE_CONTENTS],
  ];
  for (const [events, contents] of cases) assert.deepEqual(contentsIn(writeTape(events, { bulk: true })), contents);
});
