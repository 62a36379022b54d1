// Reads the tape that it is given, then times seeks to random moments, each with all that the dashboard asks a cursor.

import { ReplaySession } from "../../dist/app/session/replay-session.js";
import { resolveSettings } from "../../dist/cli/options/config-options.js";
import { indicatorsOf } from "../../dist/config/chart.js";
import { seededRandom } from "../../dist/core/random.js";
import { Player } from "../../dist/history/player.js";

const SEEKS = 1000;

const settings = await resolveSettings({});
const session = new ReplaySession({}, settings);
const started = performance.now();
await session.open([process.argv[2]]);
await session.until(() => session.progress === null);
const readMs = performance.now() - started;

const player = new Player(session);
const { startTime, endTime, edge } = player.timeline;

function seek(time) {
  const start = performance.now();
  player.goTo(time);
  const { cursor } = player;
  const columns = cursor.columns(60_000, 120);
  for (const { spec } of indicatorsOf(settings.chart)) cursor.indicator(spec, columns);
  cursor.log(8);
  cursor.signalsSince(columns[0].start);
  cursor.recentEvents(500);
  if (cursor.time > time || cursor.market.book.status !== "ok") throw new Error(`The seek to ${time} went wrong.`);
  return performance.now() - start;
}

// Indicators are worked out on the first visit to the end, which counts as reading.
seek(endTime);
const random = seededRandom(1);
const seekMs = Array.from({ length: SEEKS }, () => seek(Math.ceil(startTime + random() * (endTime - startTime))));
console.log(JSON.stringify({ events: edge, readMs, seekMs }));
await session.close();
