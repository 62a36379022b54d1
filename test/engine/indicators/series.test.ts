import assert from "node:assert/strict";
import { test } from "node:test";
import { Series } from "../../../src/engine/indicators/series.ts";

test("a series looks back as far as its length, and says so past that", () => {
  const series = new Series(2);
  assert.equal(series.ago(0), null);
  series.add(1).add(null);
  assert.deepEqual(
    [0, 1, 2].map((bars) => series.ago(bars)),
    [null, 1, null],
  );
  series.add(3).add(4).add(0);
  assert.deepEqual(
    [0, 1, 2].map((bars) => series.ago(bars)),
    [0, 4, 3],
  );
  for (const bars of [3, -1, 0.5]) assert.throws(() => series.ago(bars), /looks back 0 to 2 whole bars/);
});

test("a crossing needs both bars of both sides, and touching is none", () => {
  const [fast, slow] = [new Series(), new Series()];
  const seen = [null, 6, 4, 5, 6, 7, 5, 4].map((value) => {
    fast.add(value);
    slow.add(5);
    assert.equal(fast.crossedAbove(5), fast.crossedAbove(slow));
    return fast.crossedAbove(slow) ? "up" : fast.crossedBelow(slow) ? "down" : "";
  });
  assert.deepEqual(seen, ["", "", "down", "", "up", "", "", "down"]);
});
