import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { beforeEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import { configFolder, usualConfigFile } from "../../src/app/config/config-folder.ts";
import { workspaceFile } from "../../src/app/config/workspaces.ts";
import { layoutOf } from "../../src/app/openings.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { DEFAULT_LOOK } from "../../src/config/pane-look.ts";
import { screenSchema } from "../../src/config/schema.ts";
import { labelsOf, MINIMAL, validate } from "../config/support.ts";
import { T0 } from "../support/events.ts";
import { needsOwnHome, newHome, replayScreen } from "../support/replay-screen.ts";
import { scratchFile } from "../support/scratch.ts";
import { until } from "../support/until.ts";

beforeEach(newHome);

/** Two markets of one coin, with so many trades at even steps. */
function tradesFile(seconds = 600, count = 300) {
  const path = scratchFile("trades.csv");
  const rows = Array.from({ length: count + 1 }, (_, nth) => T0 + (nth * seconds * 1000) / count).flatMap((time, nth) =>
    ["BTC-USDT", "BTC-USDC"].map((name, which) => `${time},${name},${1000 * (which + 1) + (nth % 50)},1,buy`),
  );
  writeFileSync(path, ["time,symbol,price,size,side", ...rows].join("\n"));
  return path;
}

function configure(configuration) {
  mkdirSync(configFolder(), { recursive: true });
  writeFileSync(usualConfigFile(), JSON.stringify({ ...MINIMAL, ...configuration }));
}

async function save(screen, name = "") {
  await screen.press("w", `\x15${name}\r`);
  await screen.shows(/Saved to/);
  await screen.press("enter");
}

test("a replay opens a few bars in, on a timeframe that suits its span, unless it is told", needsOwnHome, async (t) => {
  const opening = async (seconds, flags) => {
    const screen = await replayScreen(t, [tradesFile(seconds)], flags);
    const { timeframe, player } = screen.scene();
    await screen.quit();
    return [timeframe / 1000, (player.time - T0) / 1000];
  };
  assert.deepEqual(await opening(360), [5, 60]);
  assert.deepEqual(await opening(86_400), [60, 3600]);
  assert.deepEqual(await opening(360, { timeframe: 60_000 }), [60, 60]);
  configure({ timeframes: ["5m"] });
  assert.deepEqual([(await opening(86_400))[0], (await opening(360))[0]], [300, 5]);
});

test(
  "a file reopens where it was left, flags win, and one that was played out starts over",
  needsOwnHome,
  async (t) => {
    const path = tradesFile();
    const first = await replayScreen(t, [path]);
    await first.press("tab", "3", "]", "g00:07\r", "|", "\\", "6");
    const left = first.lines.slice(0, -3);
    await first.quit();

    const second = await replayScreen(t, [path]);
    assert.deepEqual(second.lines.slice(0, -3), left);
    assert.match(second.text, /This is where you left it/);
    await second.quit();

    const third = await replayScreen(t, [path], { at: "00:02", view: "dashboard", timeframe: 1000 });
    const { view, timeframe, player } = third.scene();
    assert.deepEqual([view, timeframe, player.time], ["dashboard", 1000, T0 + 120_000]);
    await third.press("end");
    await third.quit();
    assert.equal((await replayScreen(t, [path])).scene().player.time, T0 + 60_000);
  },
);

test("w saves panes, look, theme and the want of strategies for every later start", needsOwnHome, async (t) => {
  const first = await replayScreen(t, [tradesFile()], { theme: "light" }, { width: 120 });
  await first.press("s", "down");
  for (let left = first.session.strategies.length - 1; left >= 0; left--) {
    await first.press("d");
    await until(() => first.session.strategies.length === left && first.session.progress === null);
  }
  await first.press("escape");
  await first.press("A", "F", "|", "\\", "3", "z");
  await save(first);
  const second = await replayScreen(t, [tradesFile()], {}, { width: 120 });
  assert.deepEqual(second.session.strategies, []);
  assert.equal(second.text, first.text);
  assert.equal(second.scene().chart.style.theme, "light");
  assert.equal(JSON.parse(readFileSync(usualConfigFile(), "utf8")).screen.bell, false);
});

test("a named workspace opens on screen and by --config, with the keys of config.json", needsOwnHome, async (t) => {
  configure({ timeframes: ["5s"], keys: { split: "ctrl+s" }, paper: { fee_bps: 4 } });
  const before = readFileSync(usualConfigFile(), "utf8");
  const screen = await replayScreen(t, [tradesFile()]);
  await screen.press("w", "../out\r");
  await screen.shows(/A name has up to 60 letters/);
  await screen.press("escape", "3");
  await save(screen, "Flow desk");
  await screen.press("1", "]", "W", "flow\r");
  await screen.shows(/This is the workspace "Flow desk"/);
  assert.deepEqual([screen.scene().view, screen.scene().timeframe], ["footprint", 5000]);
  assert.equal(readFileSync(usualConfigFile(), "utf8"), before);

  const { keys, paper, screen: saved, savePath } = await resolveSettings({ config: "Flow desk" });
  assert.deepEqual([keys, paper, saved.panes[0].view], [{ split: ["ctrl+s"] }, { feeBps: 4 }, "footprint"]);
  assert.ok(savePath === workspaceFile("Flow desk") && existsSync(savePath));
});

test("a market is removed and added again, and a merge is there at the next opening", needsOwnHome, async (t) => {
  const path = tradesFile();
  const screen = await replayScreen(t, [path]);
  const names = ({ session }) => session.timelines.map(({ instrument }) => instrument.name);
  await screen.press("M", "down", "d", "d");
  await screen.shows(/BTC-USDC is the only market/);
  await screen.press("escape", "/", "usdt\r");
  await screen.shows(/Watching BTC-USDT/);
  await screen.press("&", "space", "enter");
  await screen.shows(/Merging takes two markets/);
  await screen.press("space", "enter");
  await screen.shows(/^ merged /);
  await screen.quit();
  const again = await replayScreen(t, [path]);
  await again.shows(/^ merged /);
  assert.deepEqual(names(again), ["merged", "BTC-USDT", "BTC-USDC"]);
});

test("a rebound key works and is named in the footer, and its old one is free", needsOwnHome, async (t) => {
  configure({ keys: { play: "g", "go-to": ["ctrl+g", "é".normalize("NFD")], quit: [] } });
  const screen = await replayScreen(t, [tradesFile()]);
  assert.match(screen.footer, /^g play /);
  await screen.press("q");
  assert.match(screen.footer, /^q does nothing/);
  await screen.press("é");
  assert.ok(screen.dialog("Go to"));
});

test("a wrong key or pane is explained at its place in the file", async () => {
  const cases = [
    [{ keys: { splt: "f" } }, 'error keys.splt There is no action "splt". Did you mean "split"?'],
    [{ keys: { split: "Ctrl-S" } }, 'error keys.split "Ctrl-S" is no key that a terminal reports. Write "ctrl+s".'],
    [{ keys: { split: ["é", "ctrl+m"] } }, 'error keys.split.1 "ctrl+m" is no key'],
    [{ keys: { split: "é", zoom: "é" } }, 'error keys.zoom "é" is given to "split" too.'],
    [{ keys: { split: "ctrl+c" } }, "error keys.split ctrl+c always quits."],
    [{ keys: { split: 5 } }, 'error keys.split keys.split must be a key like "f", or a list of keys, not 5.'],
    [{ keys: { split: "g" } }, 'warning keys.split "g" was the key of "go-to", which now has none.'],
    [
      { screen: { panes: [{ view: "heatmpa" }] } },
      'error screen.panes.0.view There is no view "heatmpa". Did you mean "heatmap"?',
    ],
    [
      { screen: { panes: [{ hidden: { dash: ["log"] } }] } },
      'error screen.panes.0.hidden.dash There is no view "dash".',
    ],
    [{ screen: { panes: [{ hidden: { dashboard: [1] } }] } }, "error screen.panes.0.hidden.dashboard.0 "],
    [
      { screen: { panes: [{ contrast: 9 }] } },
      "error screen.panes.0.contrast screen.panes[0].contrast must be a whole number",
    ],
    [{ screen: { panes: [{}, {}, {}] } }, "error screen.panes screen.panes must be a list of one or two panes"],
    [{ screen: { panes: [{}], focus: 2 } }, "error screen.focus There is no pane 2."],
    // A note of its owner's in an older file, which resembles a key that came later.
    [{ key: "mine" }, 'warning key Unknown key "key".'],
  ];
  for (const [wrong, expected] of cases) {
    const { findings } = await validate({ ...MINIMAL, ...wrong });
    const said = findings.flatMap(({ level, path, message, suggestion }) =>
      level === "info" || path[0] === "main_chart_height" ? [] : `${level} ${path.join(".")} ${message} ${suggestion}`,
    );
    assert.deepEqual(
      said.map((text) => text.slice(0, expected.length)),
      [expected],
    );
  }
});

test("the demo's markets, as a monitor saves them, are valid in a configuration", async () => {
  assert.notEqual((await validate({ ...MINIMAL, markets: ["demo", "demo:REEL-SIM"] })).value, null);
});

test("the schema has every part of a pane's look that lasts", () => {
  const { scroll_back: _rows, crosshair_row: _row, ...look } = DEFAULT_LOOK;
  assert.deepEqual(screenSchema.parse({ panes: [look] }).panes, [look]);
});

test("a clip's view that is wrong is named, and left out", async () => {
  const said = [];
  const settings = { screen: { panes: [{ groupings: { heatmap: { A: -1 } } }] } };
  const opening = await layoutOf({ instrument: "A", time: T0, settings }, (message) => said.push(message));
  assert.deepEqual(opening, { timeframe: null, screen: null });
  assert.match(said.join(), /groupings.heatmap.A must be a number above 0/);
});

test("a configuration that the first release saved opens whole", needsOwnHome, async () => {
  const config = fileURLToPath(new URL("../fixtures/config-1.0-saved.json", import.meta.url));
  const { chart, timeframe, strategies, alerts, markets } = await resolveSettings({ config }, assert.fail);
  assert.deepEqual(
    [labelsOf(chart), timeframe, strategies, alerts, markets],
    [
      ["VWAP", "RSI 7"],
      15_000,
      ["bbrs:squeeze=true"],
      ["price crosses ema:20", "trade size > 5"],
      ["okx:BTC-USDT", "kraken:BTC/USD"],
    ],
  );
});
