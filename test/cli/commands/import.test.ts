import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { TapeWriter } from "../../../src/tape/tape-writer.ts";
import { tapedeck } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { scratchFile } from "../../support/scratch.ts";
import { fileOf, readAll } from "../../support/sources.ts";

test("an imported tape has its source's events, and stays marked as simulated", async () => {
  const events = [...simulatedEvents({ seed: 1, start: T0, duration: 30_000 })];
  const tape = TapeWriter.open(scratchFile("first.tape"), { bulk: true });
  tape.declare(SIMULATED_INSTRUMENT);
  for (const event of events) tape.append(event);
  tape.close();
  const out = scratchFile("second.tape");
  const { stderr } = await tapedeck(["import", tape.path, "--out", out]);
  assert.match(stderr, /Wrote \d+ events of .* \(simulated\)/);
  assert.deepEqual((await readAll(out)).events, events);
  assert.deepEqual(readdirSync(dirname(out)), ["second.tape"]);
  assert.match((await tapedeck(["info", out])).stdout, /SIMULATED/);
});

test("import never writes over a source, and a failure leaves no file", async () => {
  const text = `time,price,size\n${T0},none,1\n`;
  const path = fileOf(text);
  assert.match((await tapedeck(["import", dirname(path), "--out", path, "--force"])).stderr, /source/);
  const { status, stderr } = await tapedeck(["import", path, "--out", `${path}.tape`]);
  assert.equal(status, 2);
  assert.match(stderr, /has no good row/);
  assert.deepEqual([readdirSync(dirname(path)), readFileSync(path, "utf8")], [["TEST.csv"], text]);
});
