import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { VIEW_NAMES } from "../../../src/tui/views/scene.ts";
import { clock, T0 } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";

const SECONDS = 720;
const DESK = { strategies: [...STRATEGIES, "random:timeframe=15s"], alerts: ["obi > 0.3"] };
const SIZE = { width: 130, height: 40 };

// A clock event each second, as a live feed has, lets a recording end exactly at T.
const MARKETS = ["ONE", "TWO"].map((instrument, index) => {
  const ticks = Array.from({ length: SECONDS }, (_, second) => ({ ...clock(T0 + (second + 1) * 1000), instrument }));
  return [...marketEvents(SECONDS / 60, { seed: index + 1, instrument }), ...ticks].sort((a, b) => a.time - b.time);
});

const timelinesUpTo = (time) =>
  MARKETS.map((events) => events.filter((event) => event.time <= time)).map((past) => simulatedTimeline(past, DESK));

/** Without the scrubber and a live header, which rightly say how much lies ahead, and without the footer. */
async function viewsOf(screen) {
  const top = screen.session.isLive ? 1 : 0;
  const views = [];
  for (const index of VIEW_NAMES.keys()) {
    await screen.press(`${index + 1}`);
    const text = screen.lines.slice(top, -2).join("\n");
    views.push({ text, cells: screen.cells.slice(top * SIZE.width, -2 * SIZE.width) });
  }
  return views;
}

// Each leaves the instrument and the timeframe as it found them.
const MOVES = ["h", "l", "H", "L", ",,,", "...", "n", "N", "0", "$", "r", " ", "+++", "2", "3", "4", "5", "6", "]["];

test("every view at T is the same however the cursor came there, and holds nothing from after T", async (t) => {
  const whole = timelinesUpTo(Infinity);
  const journeys = fc.tuple(
    fc.integer({ min: 1, max: SECONDS - 1 }),
    fc.constantFrom(1000, 5000, 60_000),
    fc.boolean(),
    fc.array(fc.constantFrom(...MOVES, "\t\t"), { minLength: 5, maxLength: 20 }),
  );
  await fc.assert(
    fc.asyncProperty(journeys, async ([second, timeframe, isLive, moves]) => {
      const at = T0 + second * 1000;
      const travelled = await openScreen(t, sessionOf(whole, { isLive }), { ...SIZE, timeframe });
      await travelled.press(...moves, `g${at}\r`);
      const cut = await openScreen(t, sessionOf(timelinesUpTo(at), { isLive }), { ...SIZE, timeframe, at });
      const [actual, expected] = [await viewsOf(travelled), await viewsOf(cut)];
      await Promise.all([travelled.stop(), cut.stop()]);
      for (const [index, view] of VIEW_NAMES.entries()) {
        assert.equal(actual[index].text, expected[index].text);
        assert.ok(JSON.stringify(actual[index].cells) === JSON.stringify(expected[index].cells), `${view}'s colours`);
      }
    }),
    { seed: 2024, numRuns: 6, endOnFailure: true },
  );
});
