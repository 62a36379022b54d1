import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { TapeWriter } from "../../../src/tape/tape-writer.ts";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { scratchFile } from "../../support/scratch.ts";
import { readAll } from "../../support/sources.ts";

// A table cannot tell two updates of one millisecond apart, so the times are made distinct.
const events = [...simulatedEvents({ seed: 4, start: T0, duration: 4 * MINUTE, instrument: "SIM" })].map(
  (event, i) => ({
    ...event,
    time: event.time + i,
    ...(event.kind === "trade" && i % 7 === 0 && { id: `=${event.id}` }),
  }),
);
const tape = TapeWriter.open(scratchFile("SIM.tape"), { bulk: true });
for (const event of events) tape.append(event);
tape.close();

async function exported(what, name, ...flags) {
  const out = scratchFile(name);
  const { status, stderr } = await tapedeck(["export", tape.path, "--what", what, "--out", out, ...flags]);
  assert.equal(status, 0, stderr);
  return out;
}

test("exports of the book and the trades read back as the events that they came from", async () => {
  const files = await Promise.all([exported("book", "SIM.csv"), exported("trades", "SIM.csv")]);
  const changesSomething = ({ kind, bids, asks }) =>
    kind === "trade" || (kind === "book" && bids.length + asks.length > 0);
  assert.deepEqual((await readAll(files)).events, events.filter(changesSomething));
});

test("an export of candles reads back to the same candles, the open one included, and the same signals", async () => {
  const file = await exported("candles", "SIM.json", "-t", "5s");
  const both = (...flags) =>
    Promise.all([tape.path, file].map((path) => tapedeckJson(["export", path, "--format", "json", ...flags])));
  const essence = ({ timestamp, open, high, low, close, volume, buy_volume, closed }) => [
    timestamp,
    open,
    high,
    low,
    close,
    volume,
    buy_volume,
    closed,
  ];
  const [candles, again] = await both("--what", "candles", "-t", "5s");
  assert.equal(candles.at(-1).closed, false);
  assert.deepEqual(again.map(essence), candles.map(essence));
  const [signals, signalsAgain] = await both("--what", "signals", "-s", "random:timeframe=5s");
  assert.ok(signals.length > 0);
  assert.deepEqual(signalsAgain, signals);
});
