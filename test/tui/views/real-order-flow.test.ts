// What a trader came for, on two real Binance captures, in the smallest window that must show all.
import assert from "node:assert/strict";
import { test } from "node:test";
import { SECOND } from "../../../src/core/timeframe.ts";
import { readCaptureFile } from "../../support/captures.ts";
import { appOf, screenOf } from "../../support/scenes.ts";
import { needsSharedData, sharedData } from "../../support/shared-data.ts";
import { timelineOf } from "../../support/timelines.ts";

async function timelineIn(venue) {
  const { events, instruments } = await readCaptureFile(sharedData(`ws/${venue}-btcusdt-2024-08-08.ndjson.gz`));
  return timelineOf(events, { instrument: [...instruments.values()][0] });
}

test("a sweep, walls, CVD's swing and who moved first all show at 80×24", needsSharedData, async () => {
  const [perp, spot] = [await timelineIn("binance-usdm"), await timelineIn("binance-spot")];
  const shown = (timelines, view, time, timeframe = 5 * SECOND) =>
    screenOf(appOf(timelines, { view, timeframe, at: Date.parse(`2024-08-${time}Z`) }), 80, 24).text;
  assert.match(shown(perp, "dashboard", "08T23:58:22.357"), /●23:58:22 ▼ +167 \$10\.3M 61,596/);
  assert.match(shown(perp, "dashboard", "08T23:59:00"), /top 23:58:22 SELL 167 \$10\.3M/);
  const heatmap = shown(perp, "heatmap", "08T23:58:45");
  assert.match(heatmap, /SELL \$10\.3M/);
  assert.match(heatmap, /↑ wall 50\d at 61,[89]00\.0, \d more above/);
  assert.match(shown(spot, "heatmap", "09T00:01:40"), /11\.6 eaten/);
  assert.match(
    shown([spot, perp], "compare", "08T23:58:30"),
    /23:58:22\.322 binance-usdm sold \$10\.\dM first, binance 3 ms later/,
  );
});
