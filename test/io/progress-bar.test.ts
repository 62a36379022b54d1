import assert from "node:assert/strict";
import { test } from "node:test";
import { ProgressBar } from "../../src/io/progress-bar.ts";

function writtenAfter(milliseconds, isTTY) {
  const written = [];
  let now = 0;
  const bar = new ProgressBar("Reading", { isTTY, columns: 39, write: (text) => written.push(text) }, () => now);
  now = milliseconds;
  bar.update(0.2);
  bar.update(0.21);
  bar.clear();
  return written;
}

test("long work on a terminal gets a bar that is cleared afterwards", () => {
  assert.deepEqual(writtenAfter(2000, true), ["\r\x1b[KReading [##........]  20%  8 s left", "\r\x1b[K"]);
});

test("short work, or a pipe, gets none", () => {
  assert.deepEqual([...writtenAfter(100, true), ...writtenAfter(2000, false)], []);
});
