import assert from "node:assert/strict";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DAY, HOUR, MINUTE } from "../../src/core/timeframe.ts";
import { openRecording } from "../../src/tape/open-recording.ts";
import { candle, clock, status, T0, trade } from "../support/events.ts";
import { scratchFolder } from "../support/scratch.ts";
import { bookAfter, eventsOf, marketEvents, readTape } from "./tapes.ts";

const overMidnight = (instrument) => marketEvents(2 * MINUTE, { start: T0 - MINUTE, instrument });
const events = overMidnight("TEST");
const [evening, morning] = [events.filter(({ time }) => time < T0), events.filter(({ time }) => time >= T0)];

function record(folder, recorded, listener) {
  const recording = openRecording(`${folder}/`, listener);
  for (const event of recorded) recording.append(event);
  const logged = eventsOf(recording.log("TEST"));
  recording.close();
  return logged;
}

const dayIn = (folder, day) => readTape(join(folder, `${day}.tape`), { wants: (name) => name === "TEST" });

test("each UTC day has a tape, which starts with the book as it stood", async () => {
  const folder = join(scratchFolder(), "new", "days");
  const logged = record(
    folder,
    [...events, ...overMidnight("OTHER")].sort((a, b) => a.time - b.time),
  );
  assert.deepEqual(readdirSync(folder), ["2023-12-31.tape", "2024-01-01.tape"]);
  assert.deepEqual(await dayIn(folder, "2023-12-31"), evening);
  const [keyframe, ...rest] = await dayIn(folder, "2024-01-01");
  assert.deepEqual([keyframe.mode, keyframe.time, rest], ["keyframe", T0, morning]);
  assert.deepEqual(bookAfter([keyframe]), bookAfter(evening));
  assert.deepEqual(logged, [...evening, keyframe, ...morning]);
});

test("yesterday's tape is closed, as one file, while today's goes on", () => {
  const folder = scratchFolder();
  const recording = openRecording(folder);
  for (const event of events) recording.append(event);
  assert.deepEqual(
    readdirSync(folder).filter((name) => name.startsWith("2023")),
    ["2023-12-31.tape"],
  );
  assert.throws(() => openRecording(folder), /Another tapedeck is recording/);
  recording.close();
});

test("when yesterday's tape is moved away, the log goes on from today's", () => {
  const folder = scratchFolder();
  const recording = openRecording(folder);
  for (const event of events) recording.append(event);
  rmSync(join(folder, "2023-12-31.tape"));
  const log = recording.log("TEST");
  assert.throws(() => log.chunkAt(0), /2023-12-31\.tape does not exist/);
  assert.deepEqual([log.first, eventsOf(log).slice(1)], [evening.length, morning]);
  recording.close();
});

test("backfill, a late event and one absurd time make no tape of their own", async () => {
  const folder = scratchFolder();
  const backfill = candle(T0 - 3 * DAY, DAY, [1, 1, 1, 1], { backfill: true });
  const odd = [backfill, status(T0, "connected"), trade(T0, 1), trade(T0 - 5, 2), clock(T0 + 900 * DAY), clock(T0 + 1)];
  assert.deepEqual(record(folder, odd), odd);
  assert.deepEqual(readdirSync(folder), ["2024-01-01.tape"]);
  assert.deepEqual(await dayIn(folder, "2024-01-01"), odd);
});

test("a restart, that day or a later one, goes on from the same indexes after one outage", async () => {
  const folder = scratchFolder();
  const trades = [T0, T0 + HOUR, T0 + 2 * DAY].map((time) => trade(time, 1));
  const outage = ({ time }) => status(time, "lost", "the recorder was not running");
  const logged = trades.map((event) => record(folder, [event])).at(-1);
  assert.deepEqual(logged, [trades[0], outage(trades[0]), trades[1], outage(trades[1]), trades[2]]);
  assert.deepEqual([...(await dayIn(folder, "2024-01-01")), ...(await dayIn(folder, "2024-01-03"))], logged);
});

test("if the next day's tape cannot be made, the recording goes on in the last one", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "2024-01-01.tape"), "something else");
  const warnings = [];
  record(folder, events, { onWarning: (text) => warnings.push(text) });
  assert.match(warnings[0], /2024-01-01\.tape is not a tape.*goes on in .*2023-12-31\.tape/);
  assert.deepEqual(await dayIn(folder, "2023-12-31"), events);
});

test("each day's tape has its markets in the order of recording", async () => {
  const folder = scratchFolder();
  const both = [...events, ...overMidnight("OTHER")].sort((a, b) => a.time - b.time);
  record(folder, both);
  const days = await Promise.all(readdirSync(folder).map((name) => readTape(join(folder, name))));
  assert.deepEqual(
    days.flat().filter(({ mode }) => mode !== "keyframe"),
    both,
  );
});
