import assert from "node:assert/strict";
import { test } from "node:test";
import { T0, trade } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { sessionOf } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

// Three days, with a trade every ten minutes.
const timeline = timelineOf(Array.from({ length: 432 }, (_, index) => trade(T0 + index * 600_000, 100)));
const open = (t, options) => openScreen(t, sessionOf([timeline]), { at: "2024-01-02T12:00", ...options });

async function timeAfter(screen, text) {
  await screen.press("g", text, "enter");
  return new Date(screen.scene().player.time).toISOString().slice(5, 19);
}

test("g takes a time of day near the cursor, a date, ISO 8601, an epoch and a distance", async (t) => {
  const screen = await open(t);
  const times = {
    "14:30": "01-02T14:30:00",
    "-5m": "01-02T14:25:00",
    "+1.5h": "01-02T15:55:00",
    "2024-01-03": "01-03T00:00:00",
    "2024-01-01T09:00+02:00": "01-01T07:00:00",
    [`${T0 / 1000 + 90}.0`]: "01-01T00:01:30",
    "-2d": "01-01T00:00:00",
  };
  for (const [text, time] of Object.entries(times)) assert.equal(await timeAfter(screen, text), time, text);
});

test("a time is typed in the zone that the screen shows, unless it names another", async (t) => {
  const screen = await open(t, { zone: "Asia/Kolkata" });
  assert.equal(await timeAfter(screen, "20:00"), "01-02T14:30:00");
  assert.match(screen.lines[0], /20:00:00\S* UTC\+5:30/);
  assert.equal(await timeAfter(screen, "20:00Z"), "01-02T20:00:00");
  assert.equal(await timeAfter(screen, "2024-01-03"), "01-02T18:30:00");
});

test("a wrong time is explained under the field, which keeps it for mending", async (t) => {
  const screen = await open(t);
  await screen.press("g", "12:75", "enter");
  assert.match(screen.dialog("Go to"), /> 12:75 [\s\S]*"12:75" is not a time/);
  await screen.press("left", "backspace");
  assert.doesNotMatch(screen.text, /not a time/);
  await screen.press("4", "enter");
  assert.match(screen.lines[0], /12:45:00/);
  await screen.press("g", "2025-01-01", "enter");
  assert.match(screen.dialog("Go to"), /outside the data, which runs from 2024-01-01/);
});

test("a field edits as a shell does, takes a paste as text, and scrolls when it is full", async (t) => {
  const screen = await open(t);
  const field = () => /> (.*?) *│/.exec(screen.dialog("Go to"))[1];
  await screen.press("g", "one two three", "ctrl+w", "home", "delete", "\x1b[200~q\x1b[31m\x07\n\x1b[201~");
  assert.equal(field(), "q[31mne two");
  await screen.press("ctrl+k", "left", "ctrl+u", "end", `${"x".repeat(80)}END`);
  assert.match(field(), /^x+END$/);
});

test("Esc alone closes the dialog, and leaves the screen as it was", async (t) => {
  const screen = await open(t);
  const before = screen.text;
  await screen.press("g", "q", "\x1b");
  await screen.shows(/\? help/);
  assert.equal(screen.text, before);
});
