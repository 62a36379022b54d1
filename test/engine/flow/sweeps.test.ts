import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { TradedVolume } from "../../../src/engine/flow/traded-volume.ts";
import { clock, T0, trade } from "../../support/events.ts";
import { runPipeline } from "../../support/pipelines.ts";

function sweepsOf(events) {
  const ended = [];
  const { market } = runPipeline(events, [{ onEvent: (_, __, { market }) => ended.push(...market.sweeps.ended) }]);
  return { ended, all: [...ended, ...market.sweeps.open] };
}

const fillsOf = (events) => sweepsOf(events).all.map(({ fills }) => fills);

test("a sweep sums the trades of one side, while the other side's go on beside it", () => {
  const { all } = sweepsOf([trade(T0, 100, 2, "sell"), trade(T0 + 1, 101, 7, "buy"), trade(T0 + 5, 98, 3, "sell")]);
  assert.deepEqual(all, [
    { time: T0, end: T0 + 5, side: "sell", size: 5, notional: 494, fills: 2, firstPrice: 100, lastPrice: 98 },
    { time: T0 + 1, end: T0 + 1, side: "buy", size: 7, notional: 707, fills: 1, firstPrice: 101, lastPrice: 101 },
  ]);
});

test("a pause of over 5 ms, or an age of over 100 ms, starts another", () => {
  assert.deepEqual(fillsOf([0, 5, 11].map((offset) => trade(T0 + offset, 100))), [2, 1]);
  assert.deepEqual(fillsOf(Array.from({ length: 23 }, (_, nth) => trade(T0 + 5 * nth, 100))), [21, 2]);
});

test("a trade with no side stands alone, and so do the members of a merged market", () => {
  assert.deepEqual(fillsOf([trade(T0, 100, 1, null), trade(T0, 100, 1, null)]), [1, 1]);
  const { all } = sweepsOf(["a", "b", "a"].map((member) => ({ ...trade(T0, 100), member })));
  assert.deepEqual(
    all.map(({ member, fills }) => `${member} ${fills}`),
    ["a 2", "b 1"],
  );
});

test("fills that trail other events still join, and a second of quiet ends the sweep", () => {
  const events = [trade(T0, 100), clock(T0 + 900), trade(T0 + 2, 100)];
  assert.deepEqual([fillsOf(events), sweepsOf(events).ended], [[2], []]);
  assert.equal(sweepsOf([...events, clock(T0 + 1008)]).ended.length, 1);
});

test("sweeps, and volume by their size, equal those of a plain pass over all the trades", () => {
  const fill = fc.tuple(
    fc.integer({ min: 0, max: 7 }),
    fc.integer({ min: 1, max: 400 }),
    fc.constantFrom("buy", "sell"),
  );
  const property = fc.property(fc.array(fill, { maxLength: 300, size: "max" }), (fills) => {
    let time = T0;
    const [events, right, latest] = [[], [], {}];
    for (const [pause, size, side] of fills) {
      time += pause;
      events.push(trade(time, 100, size, side));
      const open = latest[side];
      if (open && time - open.end <= 5 && time - open.time <= 100)
        Object.assign(open, { end: time, size: open.size + size });
      else {
        latest[side] = { time, end: time, side, size };
        right.push(latest[side]);
      }
    }
    assert.deepEqual(
      sweepsOf(events).all.map(({ time, end, side, size }) => ({ time, end, side, size })),
      right,
    );

    const [volume, classes] = [new TradedVolume(), new Map()];
    runPipeline(events, [{ onEvent: (event, _, { market }) => volume.addTrade(event, market.sweeps.sizeBefore) }]);
    for (const { side, size } of right) {
      const sums = classes.get(String(size).length - 1) ?? { buy: 0, sell: 0, total: 0 };
      classes.set(String(size).length - 1, { ...sums, [side]: sums[side] + size, total: sums.total + size });
    }
    assert.deepEqual(volume.bySize, classes);
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});
