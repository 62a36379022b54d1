import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { CaptureWriter } from "../../../src/feeds/venues/capture-writer.ts";
import { scratchFile } from "../../support/scratch.ts";

const LINE = { t: 1, kind: "ws", data: '{"a":\n1}' };

test("a capture is added to, also after a torn line", () => {
  const path = scratchFile("raw.ndjson");
  writeFileSync(path, '{"t":0,"kind":"ws","da');
  const writer = new CaptureWriter(path, assert.fail);
  writer.write(LINE);
  writer.close();
  assert.deepEqual(readFileSync(path, "utf8").split("\n"), ['{"t":0,"kind":"ws","da', JSON.stringify(LINE), ""]);
});

test("a file that is no capture is left as it is", () => {
  const path = scratchFile("notes.txt");
  writeFileSync(path, "mine");
  assert.throws(() => new CaptureWriter(path, assert.fail), /is no raw capture/);
  assert.equal(readFileSync(path, "utf8"), "mine");
  assert.throws(() => new CaptureWriter(scratchFile("missing/raw"), assert.fail), /its folder does not exist/);
});

test("a full disk ends the capture with one warning", {
  skip: process.platform !== "linux" && "needs /dev/full",
}, () => {
  const warnings = [];
  const writer = new CaptureWriter("/dev/full", (text) => warnings.push(text));
  for (const _ of [1, 2]) writer.write({ ...LINE, data: "x".repeat(2 ** 20) });
  writer.close();
  assert.deepEqual(warnings, [
    "Cannot write /dev/full: the disk is full. The raw capture ends here, and the feed goes on.",
  ]);
});
