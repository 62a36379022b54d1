// Makes the README's pictures again: the demo's first market at a fixed time, drawn by the application itself.

import { mkdirSync, writeFileSync } from "node:fs";
import { DEFAULT_CHART } from "../src/config/built-in-charts.ts";
import { SECOND } from "../src/core/timeframe.ts";
import { instrumentOf, listingAt, symbolOf } from "../src/feeds/simulator/listings.ts";
import { openMarket } from "../src/feeds/simulator/market-past.ts";
import { Grid } from "../src/render/draw/grid.ts";
import { TimeZone } from "../src/render/draw/time-zone.ts";
import { gridSvg } from "../src/render/svg/grid-svg.ts";
import { App } from "../src/tui/app/app.tsx";
import type { LookOptions } from "../src/tui/app/options.ts";
import { sessionOf } from "../test/support/screen-session.ts";
import { timelineOf } from "../test/support/timelines.ts";

const SEED = 3;
const NOW = Date.UTC(2025, 0, 14, 14, 32, 47);
const SIZE = { width: 160, height: 48 };
const FOLDER = new URL("../docs/pictures/", import.meta.url);

const listing = listingAt(0);
const instrument = instrumentOf(listing, `okx:${symbolOf(listing)}`);
const { past } = openMarket({ listing, instrument: instrument.name, seed: SEED, now: NOW, direction: 1 });
const timeline = timelineOf(past, { instrument, strategies: ["orderflow", "bbrs", "meta-trend"] });
// There is no socket here, and so no lag to show.
const messagesPerSecond = past.filter(({ time }) => time > NOW - 10 * SECOND).length / 10;
const health = () => ({ state: "live", detail: "", messagesPerSecond, lag: null, age: 0 });
const session = sessionOf([timeline], { isLive: true, health });

const look: Omit<LookOptions, "view"> = {
  timeframe: null,
  grouping: null,
  chart: DEFAULT_CHART,
  theme: "dark",
  depth: 24,
  lightBackground: false,
  ascii: false,
  zone: new TimeZone(),
};

mkdirSync(FOLDER, { recursive: true });
for (const view of ["dashboard", "heatmap", "footprint"] as const) {
  const grid = new Grid(SIZE.width, SIZE.height);
  const app = new App(session, { ...look, view }, SIZE);
  app.paint(grid);
  app.unmount();
  const svg = gridSvg(grid, app.state.theme, `The ${view} of tapedeck, on a simulated market`);
  writeFileSync(new URL(`${view}.svg`, FOLDER), svg);
  console.log(`docs/pictures/${view}.svg  ${Math.round(svg.length / 1024)} KB`);
}
