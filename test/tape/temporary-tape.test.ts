import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import { built, startScript } from "./tapes.ts";

async function startRun(folder, then = "process.stdin.resume()") {
  const script = `
    const tape = (await import(${built("tape/temporary-tape")})).openTemporaryTape(60_000);
    tape.append({ kind: "clock", instrument: "TEST", time: 1 });
    console.log(tape.log("TEST").length);
    ${then}`;
  const run = startScript(script, { env: { TMPDIR: folder } });
  await until(
    () => run.output.stdout === "1\n",
    () => run.output.stderr,
  );
  return run;
}

test("a temporary tape is gone after closing, after a crash of the program, and after a signal", async () => {
  const folder = scratchFolder();
  await (await startRun(folder, "tape.close()")).ended;
  assert.deepEqual(readdirSync(folder), []);
  await (await startRun(folder, "throw new Error()")).ended;
  assert.deepEqual(readdirSync(folder), []);
  const { child, ended } = await startRun(folder);
  child.kill("SIGTERM");
  assert.deepEqual([(await ended).signal, readdirSync(folder)], ["SIGTERM", []]);
});

test("the next run removes the tape of one that was killed, and not that of one still running", async () => {
  const folder = scratchFolder();
  const running = await startRun(folder);
  const its = readdirSync(folder);
  const killed = await startRun(folder);
  killed.child.kill("SIGKILL");
  await killed.ended;
  assert.equal(readdirSync(folder).length, 2);
  await (await startRun(folder, "")).ended;
  const left = readdirSync(folder);
  running.child.stdin.end();
  assert.deepEqual(left, its);
});
