import assert from "node:assert/strict";
import { test } from "node:test";
import { ACTIONS } from "../../../src/tui/keys/key-table.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";

const timeline = simulatedTimeline(marketEvents(2), { strategies: STRATEGIES });
const markets = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`okx:COIN${index}-USDT`, []]));
const open = (t, options) => openScreen(t, sessionOf([timeline], { markets }), options);

const LONG_AND_WRONG = `${"x".repeat(300)}\r`;
// Each dialog's title, and the keys that open it at its largest.
const DIALOGS = {
  Keys: "?",
  "Go to": `g${LONG_AND_WRONG}`,
  "Add a market": "/",
  Indicators: "i",
  "Add an indicator": "ia",
  "Bollinger bands": `iaboll\r${LONG_AND_WRONG}`,
  Strategies: "s",
  "Add a strategy": "sa",
  bbrs: "sabbrs\r",
  Alerts: "a",
  "Add an alert": `aa${LONG_AND_WRONG}`,
  Panels: "p",
  Moments: `f${"x".repeat(300)}`,
  Export: "e",
  "Save the workspace": `w${"x".repeat(300)}`,
  "Save a clip": "c",
};

for (const options of [{}, { width: 40, height: 12 }, { depth: 1, ascii: true }]) {
  test(`every dialog is a whole box under the header, with ${JSON.stringify(options)}`, async (t) => {
    const screen = await open(t, options);
    const before = screen.text;
    for (const [title, keys] of Object.entries(DIALOGS)) {
      await screen.press(keys);
      const rows = screen.dialog(title).split("\n");
      assert.match(rows[0], /^[╭.].*[╮.]$/, screen.text);
      assert.match(rows.at(-1), /^[╰'].*Esc.*[╯']$/, screen.text);
      for (const row of rows.slice(1, -1)) assert.match(row, /^[│|] .* [│|]$/, screen.text);
      assert.equal(screen.lines[0], before.split("\n")[0]);
      if (options.ascii) assert.doesNotMatch(rows.join(""), title === "Keys" ? /\?\?/ : /\?(?! )/);
      await screen.press("\x1b\x1b\x1b\x1b[I");
      assert.equal(screen.text, before);
    }
  });
}

test("the help shows every action uncut, and runs the one that is searched for", async (t) => {
  const screen = await open(t, { width: 160, height: 60 });
  await screen.press("?");
  for (const { does } of ACTIONS) assert.ok(screen.text.includes(`${does} `), `${does} in\n${screen.text}`);
  await screen.resize(40, 12);
  assert.doesNotMatch(screen.text, /redraw/);
  await screen.press("up");
  assert.match(screen.text, /›Ctrl\+L +redraw/);
  await screen.press("no such thing");
  assert.match(screen.text, /No action has those words/);
  await screen.press("\x15", "view heat", "enter");
  assert.equal(screen.scene().view, "heatmap");
  assert.doesNotMatch(screen.text, /Keys/);
});

test("without colour, the chosen row shows by a glyph, and a long list follows it", async (t) => {
  const screen = await open(t, { depth: 1 });
  await screen.press("/", "down");
  assert.deepEqual(screen.dialog("Add a market").match(/› \S+/g), ["› okx:COIN1-USDT"]);
  await screen.press("up", "up");
  assert.match(screen.dialog("Add a market"), /40 of 40[\s\S]*› okx:COIN39-USDT/);
});
