import assert from "node:assert/strict";
import { test } from "node:test";
import { SECOND } from "../../../src/core/timeframe.ts";
import { LogMerger } from "../../../src/engine/merge/log-merger.ts";
import { mergedInstrument } from "../../../src/engine/merge/merged-instrument.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { clock, snapshot, status, T0, trade } from "../../support/events.ts";
import { appOf, pressed, screenOf } from "../../support/scenes.ts";
import { arrayLog, timelineOf } from "../../support/timelines.ts";

const SPOT = { name: "kraken:BTC/USD" };
const PERP = { name: "okx:BTC-USDT-SWAP", perpetual: { liquidations: "all" } };
const theme = createTheme({ depth: 1 });
const words = (line) => line.trim().replace(/ +/g, " ");
const seconds = (from, to) => Array.from({ length: to - from }, (_, nth) => clock(T0 + (from + nth) * SECOND));

// The perpetual is sold at 00:00:05.100, and spot 40 ms later.
const LOGS = [
  [
    SPOT,
    [
      snapshot(T0, [[9999, 1]], [[10_001, 1]]),
      trade(T0, 10_000, 1),
      ...seconds(1, 6),
      trade(T0 + 5140, 9990, 2, "sell"),
      ...seconds(6, 9),
    ],
  ],
  [
    PERP,
    [
      snapshot(T0, [[9999, 3]], [[10_001, 3]]),
      trade(T0, 10_000, 1),
      ...seconds(1, 6),
      trade(T0 + 5100, 9980, 8, "sell"),
      ...seconds(6, 9),
    ],
  ],
];
const timelinesOf = (logs) => logs.map(([instrument, events]) => timelineOf(events, { instrument }));
const shown = (timelines, options, ...keys) =>
  screenOf(
    pressed(appOf(timelines, { theme, timeframe: 5 * SECOND, ...options }), ...keys),
    ...(options.size ?? [160, 48]),
  );

for (const size of [
  [80, 24],
  [160, 48],
]) {
  test(`Compare says who moved first, the basis, each CVD and each share, at ${size.join("×")}`, () => {
    const { panel } = shown(timelinesOf(LOGS), { view: "compare", size });
    assert.match(words(panel("prices")[0]), /kraken -0\.10% okx -0\.20%/);
    assert.match(panel("prices")[1], /00:00:05\.100 okx sold \$79\.8k first, kraken 40 ms later \$20\.0k/);
    assert.match(words(panel("basis")[0]), /against kraken okx -10 bp/);
    assert.match(words(panel("cvd")[0]), /kraken -1\.00 okx -7\.00/);
    assert.match(panel("shares").map(words).join("\n"), /kraken .*\$30\.0k 25%.*\n. okx perp .*\$89\.8k 75%/);
    assert.match(panel("sweeps").slice(1, 3).join("\n"), /kraken .*2\.00[^\n]*\n.*okx .*8\.00/);
  });
}

test("Compare has nothing from after the cursor", () => {
  assert.doesNotMatch(shown(timelinesOf(LOGS), { view: "compare", at: T0 + 5000 }).text, /sold|SELL|-0\.20%/);
});

test("different coins have no basis, and their CVDs are in money", () => {
  const { panels, panel } = shown(
    timelinesOf([LOGS[0], [{ name: "okx:ETH-USDT" }, [trade(T0, 2000, 3), clock(T0 + 8000)]]]),
    { view: "compare" },
  );
  assert.ok(!panels.some(({ id }) => id === "basis"));
  assert.match(words(panel("cvd")[0]), /BTC\/USD -\$9\.98k ETH-USDT \+\$6\.00k/);
});

test("a perpetual under its spot is a basis, and no warning", () => {
  const book = (bid) => [snapshot(T0, [[bid, 1]], [[bid + 1, 1]])];
  const { text } = shown(
    timelinesOf([
      [{ name: "a:BTCUSDT" }, book(10_000)],
      [{ ...PERP, name: "b:BTCUSDT" }, book(9979)],
    ]),
    { view: "watchlist" },
  );
  assert.match(text, /basis 20 bp/);
  assert.doesNotMatch(text, /crossed/);
});

function withMerged(logs) {
  const members = logs.map(([instrument, events]) => ({
    instrument,
    log: arrayLog(events.map((event) => ({ ...event, instrument: instrument.name }))),
  }));
  const [instrument, events] = [mergedInstrument(logs.map(([each]) => each)), []];
  new LogMerger(instrument, members, (event) => events.push(event)).end();
  return [timelineOf(events, { instrument }), ...timelinesOf(logs)];
}

test("a merged market shows each member's part in the tape, the ladder, the heatmap and the footprint", () => {
  const timelines = withMerged(LOGS);
  const { lines, panel } = shown(timelines, {});
  assert.match(lines[0], /merged of 2 USD=USDT/);
  assert.match(panel("trades").slice(1, 3).join("\n"), /kraken .*2\.00[^\n]*\n.*okx .*8\.00/);
  assert.match(panel("ladder").at(-1), /■ kraken +▒ okx/);
  const count = (line, glyph) => line.split(glyph).length - 1;
  const bid = panel("ladder").find((line) => line.includes("9,999 "));
  assert.equal(Math.round(count(bid, "▒") / count(bid, "█")), 3);
  assert.match(
    shown(timelines, { view: "heatmap", grouping: 1 }, "x", ..."kkkkkkkk").lines.join("\n"),
    /■ kraken +▒ okx/,
  );
  // In the second bar, kraken has 2 of 10.
  assert.match(shown(timelines, { view: "footprint" }).text, /─██▒{9}─/);
});

test("a member whose feed is lost is named, and is no part of the ladder", () => {
  const lost = [PERP, [...LOGS[1][1].slice(0, 4), status(T0 + 2500, "lost")]];
  const { lines, panel } = shown(withMerged([LOGS[0], lost]), {});
  assert.match(lines[0], /WITHOUT okx/);
  assert.doesNotMatch(panel("ladder").slice(0, -1).join(), /▒/);
});
