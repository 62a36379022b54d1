import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { seededRandom } from "../../src/core/random.ts";
import { MINUTE } from "../../src/core/timeframe.ts";
import { openDatabase } from "../../src/io/open-database.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { T0, trade } from "../support/events.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import {
  AS_ORDINARY_USER,
  built,
  eventsOf,
  inDatabase,
  marketEvents,
  readTape,
  startScript,
  writeTape,
} from "./tapes.ts";

const events = marketEvents(10 * MINUTE);

/** A script's start: `tape` is open on `path`, and `numbered(n)` is a trade whose id is n. */
const recorderOn = (path, options = "{}") => `
  const { TapeWriter } = await import(${built("tape/tape-writer")});
  const tape = TapeWriter.open(${JSON.stringify(path)}, ${options});
  const numbered = (n) => ({ kind: "trade", instrument: "TEST", time: ${T0} + n, id: String(n), price: 1 + Math.random(), size: 1, side: "buy" });
`;

const assertCountsFromZero = (trades) => assert.ok(trades.every(({ id }, n) => id === String(n)));

describe("a recorder in trouble", { concurrency: 4 }, () => {
  test("killed at random moments, it leaves a tape that has all it saved, and that the next run adds to", async () => {
    const path = scratchFile("killed.tape");
    const random = seededRandom(7);
    let trades = [];
    for (let run = 1; run <= 6; run++) {
      const { child, output, ended } = startScript(`${recorderOn(path)}
        const { writeSync } = await import("node:fs");
        for (let n = ${trades.length}; ; n++) {
          tape.append(numbered(n));
          if (n % 100 === 99) { tape.save(); writeSync(1, (n + 1) + "\\n"); }
        }`);
      const target = trades.length + 100 + random() * 7000;
      const saved = () => Number(output.stdout.split("\n").at(-2) ?? 0);
      await until(
        () => saved() >= target,
        () => output.stderr,
      );
      child.kill("SIGKILL");
      await ended;

      const back = await readTape(path);
      trades = back.filter(({ kind }) => kind === "trade");
      assert.ok(trades.length >= saved());
      assertCountsFromZero(trades);
      assert.equal(back.length - trades.length, run - 1, "an outage for each restart");
    }
    writeTape([], { path });
    assert.deepEqual(readdirSync(dirname(path)), ["killed.tape"]);
  });

  test("ended by a signal that no one handles, it still saves all and leaves one file", async () => {
    const path = scratchFile("hung-up.tape");
    const script = `tape.append(numbered(0)); process.stdin.resume(); process.kill(process.pid, "SIGHUP");`;
    assert.equal((await startScript(recorderOn(path) + script).ended).signal, "SIGHUP");
    assert.deepEqual([readdirSync(dirname(path)), (await readTape(path)).length], [["hung-up.tape"], 1]);
  });

  test("while another program holds a write lock, events wait, and none is lost", async () => {
    const path = scratchFile("locked.tape");
    const warnings = [];
    const tape = TapeWriter.open(path, { onWarning: (text) => warnings.push(text) });
    const other = startScript(`
      const db = (await import(${built("io/open-database")})).openDatabase(${JSON.stringify(path)});
      db.exec("BEGIN IMMEDIATE");
      console.log("locked");
      process.stdin.resume().on("end", () => db.close());`);
    await until(() => other.output.stdout !== "");
    for (const event of events) tape.append(event);
    await until(() => warnings.length > 0);
    assert.equal(tape.log("TEST").savedLength, 0);
    assert.deepEqual(eventsOf(tape.log("TEST")), events);

    other.child.stdin.end();
    await other.ended;
    await until(() => warnings.length > 1);
    tape.close();
    assert.match(warnings.join("\n"), /locked\.tape: another program keeps it locked.*\n.*is being written again/);
    assert.deepEqual(await readTape(path), events);
  });

  test("if the lock is never let go, the file and the loss are named", async () => {
    const path = writeTape([trade(T0, 1)]);
    const failures = [];
    const tape = TapeWriter.open(path, { patience: 10, onFailure: (error) => failures.push(error.message) });
    const other = openDatabase(path);
    other.exec("BEGIN IMMEDIATE");
    tape.append(trade(T0, 2));
    await until(() => failures.length > 0);
    assert.match(failures[0], /Cannot write .*test\.tape: another program keeps it locked/);
    assert.throws(() => tape.close(), /test\.tape: another program keeps it locked\. The last 2 events are lost/);
    other.close();
    assert.deepEqual(await readTape(path), [trade(T0, 1)]);
  });

  test("on a full disk the tape stays whole, and what it has and what is named as lost add up", async () => {
    const path = scratchFile("full.tape");
    const { stdout, stderr } = await startScript(
      `${recorderOn(path, "{ patience: 0 }")}
      let n = 0;
      try { for (;; n++) tape.append(numbered(n)); } catch (error) { console.log(error.message); }
      try { tape.close(); } catch (error) { console.log(error.message, n); }`,
      { limits: "ulimit -f 500" },
    ).ended;
    assert.match(stdout, /^Cannot write .*full\.tape: the disk is full/, stderr);
    const [lost, appended] = /The last (\d+) events are lost\. (\d+)/.exec(stdout).slice(1).map(Number);
    const back = await readTape(path);
    assertCountsFromZero(back);
    assert.ok(back.length > 0);
    assert.equal(back.length + lost, appended);
  });

  const needsPrlimit = { skip: spawnSync("prlimit", ["--version"]).status === 0 ? false : "there is no prlimit" };
  test("when a full disk has room again, what waited is saved and nothing is lost", needsPrlimit, async () => {
    const path = scratchFile("full.tape");
    const { child, output, ended } = startScript(
      `${recorderOn(path, "{ onWarning: console.log }")}
      for (let n = 0; n < 40_000; n++) tape.append(numbered(n));
      process.stdin.resume().on("end", () => tape.close());`,
      { limits: "ulimit -S -f 200" },
    );
    await until(
      () => output.stdout.includes("the disk is full"),
      () => output.stderr,
    );
    spawnSync("prlimit", [`--pid=${child.pid}`, "--fsize=unlimited"]);
    await until(() => output.stdout.includes("is being written again"));
    child.stdin.end();
    await ended;
    const back = await readTape(path);
    assertCountsFromZero(back);
    assert.equal(back.length, 40_000);
  });

  test("in a read-only folder a tape plays, and recording is refused by name", async () => {
    const path = writeTape(events);
    chmodSync(dirname(path), 0o555);
    const { stdout, stderr } = await startScript(`
      const { TapeSource } = await import(${built("feeds/files/tape-source")});
      const { openRecording } = await import(${built("tape/open-recording")});
      ${AS_ORDINARY_USER}
      let count = 0;
      for await (const batch of new TapeSource(${JSON.stringify(path)}).batches()) count += batch.length;
      console.log(count);
      for (const name of ["test.tape", "new.tape", "days/", ""]) {
        try { openRecording(${JSON.stringify(`${dirname(path)}/`)} + name); } catch (error) { console.log(error.message); }
      }`).ended;
    chmodSync(dirname(path), 0o700);
    const [count, ...refusals] = stdout.trim().split("\n");
    assert.equal(Number(count), events.length, stderr);
    assert.equal(refusals.filter((line) => /^Cannot write .*no permission/.test(line)).length, 4, stdout);
    assert.deepEqual(readdirSync(dirname(path)), ["test.tape"]);
  });

  test("a second recorder on one file is refused, also through a link, and the first goes on", async () => {
    const path = scratchFile("one.tape");
    const link = scratchFile("link.tape");
    symlinkSync(path, link);
    const tape = TapeWriter.open(path);
    for (const name of [path, link]) {
      assert.match((await startScript(recorderOn(name)).ended).stderr, /Another tapedeck is recording to .*\.tape/);
    }
    tape.append(trade(T0, 1));
    tape.close();
    assert.deepEqual(await readTape(path), [trade(T0, 1)]);
  });
});

test("a foreign or damaged file is not recorded to, and is left as it was", () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "notes.csv"), "time,price\n1,2\n".repeat(100));
  writeFileSync(join(folder, "byte.txt"), "x");
  writeFileSync(join(folder, "cut.tape"), readFileSync(writeTape(events)).subarray(0, 50_000));
  inDatabase(join(folder, "other.db"), (db) => db.exec("PRAGMA journal_mode = WAL; CREATE TABLE book (id)"));
  const contents = () => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
  const before = contents();
  for (const [name] of before) {
    assert.throws(
      () => TapeWriter.open(join(folder, name)),
      /(is not a tape|cut short or damaged)\. It is left as it is/,
    );
  }
  assert.deepEqual(contents(), before);
});

test("a missing folder and a folder in the file's place are named", () => {
  const folder = scratchFolder();
  assert.throws(() => TapeWriter.open(join(folder, "no", "a.tape")), /its folder does not exist/);
  mkdirSync(join(folder, "a.tape"));
  assert.throws(() => TapeWriter.open(join(folder, "a.tape")), /is a folder/);
});
