import assert from "node:assert/strict";
import { TrackedBook } from "../../../src/engine/book/tracked-book.ts";

const digitsOf = (step) => Math.round(-Math.log10(step));

/** Fails unless the events make one sound market: in order, never crossed, on the grid, and trading what rests. */
export function auditMarket(events, { tickSize, lotSize }) {
  const book = new TrackedBook();
  const resting = { buy: new Map(), sell: new Map() };
  const isOn = (value, step) => Number(value.toFixed(digitsOf(step))) === value;
  let [time, id] = [-Infinity, null];
  for (const event of events) {
    if (event.kind !== "book" && event.kind !== "trade") continue;
    assert.ok(Number.isInteger(event.time) && event.time >= time);
    time = event.time;
    if (event.kind === "trade") {
      const { price, size, side } = event;
      const levels = resting[side];
      assert.ok(size > 0 && isOn(size, lotSize) && size <= levels.get(price), `${size} did not rest at ${price}`);
      const better = side === "buy" ? price - tickSize : price + tickSize;
      assert.ok(!levels.get(Number(better.toFixed(digitsOf(tickSize)))), "a trade passed over a better price");
      levels.set(price, Number((levels.get(price) - size).toFixed(digitsOf(lotSize))));
      assert.equal(Number(event.id), (id ?? event.id - 1) + 1);
      id = Number(event.id);
      continue;
    }
    book.apply(event);
    assert.ok(book.status === "ok", `crossed at ${time}`);
    for (const [levels, changes] of [
      [resting.sell, event.bids],
      [resting.buy, event.asks],
    ]) {
      for (let at = 0; at < changes.length; at += 2) {
        assert.ok(isOn(changes[at], tickSize) && isOn(changes[at + 1], lotSize));
        levels.set(changes[at], changes[at + 1]);
      }
    }
  }
}
