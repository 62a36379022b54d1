import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { mergeByTime } from "../../../src/feeds/files/merge.ts";
import { sortOnDisk } from "../../../src/feeds/files/sort-on-disk.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function* inBatches(items, size) {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

async function collect(batches) {
  const items = [];
  for await (const batch of batches) items.push(...batch);
  return items;
}

const random = seededRandom(3);
const items = Array.from({ length: 4000 }, (_, id) => ({ time: Math.floor(random() * 300), id }));
const byTime = (a, b) => a.time - b.time;

test("a sort that spills to disk is stable, after reversing what runs newest first", async () => {
  // Batches of one make so many runs that they are merged in two rounds.
  for (const size of [1, 20]) {
    assert.deepEqual(await collect(sortOnDisk(inBatches(items, size), false)), items.toSorted(byTime));
    assert.deepEqual(await collect(sortOnDisk(inBatches(items, size), true)), items.toReversed().sort(byTime));
  }
});

test("what is spilled comes back as it was", async () => {
  const rich = items.map(({ time, id }) => ({
    time,
    text: id % 3 ? `"é\n${id}` : null,
    size: id / 7,
    isOpen: id % 2 === 0,
    levels: Float64Array.of(id, Number.NaN),
    extras: id % 5 ? undefined : { a: id },
  }));
  assert.deepEqual(await collect(sortOnDisk(inBatches(rich, 5), false)), rich.toSorted(byTime));
});

test("leaving a sort early removes its temporary file", async () => {
  process.env.TMPDIR = scratchFolder();
  for await (const batch of sortOnDisk(inBatches(items, 5), false)) {
    if (batch.length === 0) continue;
    assert.equal(readdirSync(process.env.TMPDIR).length, 1);
    break;
  }
  assert.deepEqual(readdirSync(process.env.TMPDIR), []);
});

test("a merge opens a run only when its time has come", async () => {
  let [open, mostOpen] = [0, 0];
  const day = (first) => ({
    earliest: first,
    async *open() {
      mostOpen = Math.max(mostOpen, ++open);
      yield [{ time: first }, { time: first + 5 }];
      open--;
    },
  });
  const times = (await collect(mergeByTime([30, 10, 0, 20].map(day)))).map(({ time }) => time);
  assert.deepEqual(times, [0, 5, 10, 15, 20, 25, 30, 35]);
  assert.equal(mostOpen, 1);
});
