import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { RecentIds } from "../../../src/engine/flow/recent-ids.ts";

test("among rising, repeated and unordered ids, exactly the repeats of the last 8,192 are found", () => {
  const [ids, random, seen] = [new RecentIds(), seededRandom(1), []];
  for (let count = 0; count < 60_000; count++) {
    // Every other long stretch only rises, so that whole generations pass with nothing hashed.
    const chance = Math.floor(count / 10_000) % 2 === 0 ? 1 : random();
    if (chance < 0.01) assert.equal(ids.isRepeat(seen.at(-1 - Math.floor(random() * 8192))), true);
    seen.push(chance < 0.1 ? `0${count}`.slice(-3) + String.fromCharCode(256 + count / 1000) : String(count));
    assert.equal(ids.isRepeat(seen.at(-1)), false);
  }
  assert.equal(ids.isRepeat(seen[0]), false);
});

test("a used id is a repeat with the same time, or with the same size soon after, and otherwise another trade", () => {
  const isRepeat = (time, size) => {
    const [ids, restored] = [new RecentIds(), new RecentIds()];
    ids.isRepeat("501", 1000, 5);
    restored.restore(ids.save()());
    assert.equal(restored.isRepeat("501", time, size), ids.isRepeat("501", time, size));
    return ids.save()()[0].length === 1;
  };
  assert.deepEqual([isRepeat(1000, 5), isRepeat(9000, 5)], [true, true]);
  assert.deepEqual([isRepeat(9000, 700), isRepeat(86_400_000, 5)], [false, false]);
});
