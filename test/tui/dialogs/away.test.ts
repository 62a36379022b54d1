import assert from "node:assert/strict";
import { test } from "node:test";
import { MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { snapshot, T0, trade } from "../../support/events.ts";
import { appOf, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

const at = (minutes, seconds = 0) => T0 + minutes * MINUTE + seconds * SECOND;
const book = (time) => snapshot(time, [[99, 1]], [[101, 1]]);
const before = [book(T0), trade(at(0, 1), 90), trade(at(0, 2), 106), trade(at(9), 100)];
const meanwhile = [
  trade(at(20, 1), 100),
  trade(at(20, 2), 110),
  { kind: "status", instrument: "TEST", time: at(30), status: "lost", detail: "closed by the venue" },
  book(at(32, 5)),
  trade(at(40, 1), 99, 30, "sell"),
  trade(at(40, 2), 99, 10),
  trade(at(69), 102),
];

function returnTo(events, seenUntil) {
  const app = appOf(timelineOf(events, { alerts: ["price > 105"] }), { isLive: true });
  const visit = { seenUntil: new Map([["TEST", seenUntil]]), traderProgress: () => null };
  Object.assign(app.state.session, { visit });
  app.greet();
  return app;
}
const press = (app, name) => app.onInput({ kind: "key", name });

test("on return, a panel tells the move, alerts, gaps and largest moments since the screen left, and none from before", () => {
  const { text } = screenOf(returnTo([...before, ...meanwhile], before.length));
  for (const line of [
    /While you were away: 1h 0m, since 00:09:00/,
    /TEST +100 → 102 \+2\.00% +range 99–110/,
    /1 alert, no signal, 1 gap/,
    /00:20:02 +alert +price > 105: price 110 is above 105/,
    /00:30:00 +gap +for 2m 5s: closed by the venue/,
    /00:20:0\d +move +\+10\.00% in .* 100→110/,
    /00:40:01 +sweep +SELL 30 \$2\.97k 99/,
  ]) {
    assert.match(text, line);
  }
});

test("Enter goes to the chosen line, and another key closes the panel and does what it always does", () => {
  const [one, other] = [0, 1].map(() => returnTo([...before, ...meanwhile], before.length));
  for (const key of ["down", "enter"]) press(one, key);
  press(other, "2");
  assert.deepEqual(
    [one.state.player.time, one.state.player.isPaused, other.state.pane.view],
    [at(30), true, "heatmap"],
  );
  for (const app of [one, other]) assert.doesNotMatch(screenOf(app).text, /away/);
});

test("a few quiet seconds are worth no panel", () => {
  assert.doesNotMatch(screenOf(returnTo([...before, trade(at(9, 3), 101)], before.length)).text, /away/);
});
