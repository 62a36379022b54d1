// Opens a source as `replay` does, and measures one thing: `read`, `seek`, `moments`, `split`, or the first frame
// of a view of a whole day.
import { Replay } from "../../dist/app/replay.js";
import { sessionOf } from "../../dist/app/screen.js";
import { resolveSettings } from "../../dist/app/settings.js";
import { lookOptions } from "../../dist/cli/screen-options.js";
import { indicatorsOf } from "../../dist/config/chart.js";
import { seededRandom } from "../../dist/core/random.js";
import { HOUR, MINUTE } from "../../dist/core/timeframe.js";
import { Player } from "../../dist/history/player.js";

const SEEKS = 1000;
const FRAMES = 1200;
// At 160 columns, these are the shortest that hold a day.
const TIMEFRAMES = { heatmap: 4 * HOUR, footprint: 4 * HOUR };

const [what, source] = process.argv.slice(2);
const settings = await resolveSettings({});
const replay = new Replay({}, settings);
await replay.open([source]);
const session = sessionOf(replay.timelines, replay.source);
const [timeline] = session.timelines;

async function read() {
  await replay.timelines.until(() => replay.progress === null);
  const { user, system } = process.cpuUsage();
  return { cpuMs: (user + system) / 1000 };
}

/** Each with all that the dashboard asks a cursor. */
function seek() {
  const player = new Player(session);
  const timeSeek = (time) => {
    const start = performance.now();
    player.goTo(time);
    const { cursor } = player;
    const columns = cursor.columns(MINUTE, 120);
    for (const { spec } of indicatorsOf(settings.chart)) cursor.indicator(spec, columns);
    cursor.log(8);
    cursor.signalsSince(columns[0].start);
    cursor.recentEvents(500);
    if (cursor.time > time || cursor.market.book.status !== "ok") throw new Error(`The seek to ${time} went wrong.`);
    return performance.now() - start;
  };
  const { startTime, endTime } = timeline;
  // The first frame at the end has worked the indicators out.
  timeSeek(endTime);
  const random = seededRandom(1);
  // Nine in ten fall in the last day, which is the heavy one.
  const from = () => (random() < 0.1 ? startTime : Math.max(startTime, endTime - 24 * HOUR));
  const timeFrom = (start) => Math.ceil(start + random() * (endTime - start));
  return { seekMs: Array.from({ length: SEEKS }, () => timeSeek(timeFrom(from()))) };
}

async function frame() {
  const { renderFrame } = await import("../../dist/tui/app/render-frame.js");
  const draw = (view, timeframe) =>
    renderFrame(session, lookOptions({ view }, { ...settings, timeframe }), { width: 160, height: 48 }, null);
  await draw("dashboard", MINUTE);
  const start = performance.now();
  await draw(what, TIMEFRAMES[what]);
  return { ms: performance.now() - start };
}

const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

/** A screen at noon that has drawn its first frame. */
async function screenAtNoon(screen) {
  const { App } = await import("../../dist/tui/app/app.js");
  const app = new App(session, lookOptions({ color: "true" }, { ...settings, screen }), { width: 160, height: 48 });
  app.state.player.goTo(timeline.startTime + 12 * HOUR);
  app.text();
  return app;
}

/** From the key to the whole list. */
async function moments() {
  const app = await screenAtNoon(null);
  const start = cpuMs();
  app.onInput({ kind: "key", name: "f", text: "f" });
  if (!/largest first, 1 of \d{3}/.test(app.text())) throw new Error("The list of moments is not whole.");
  const ms = cpuMs() - start;
  app.unmount();
  return { ms };
}

/** Two minutes at 1× and ten frames a second, after as many to warm up. */
async function split() {
  const { Compositor } = await import("../../dist/tui/terminal/compositor.js");
  const app = await screenAtNoon({ panes: [{ view: "dashboard" }, { view: "heatmap" }] });
  const compositor = new Compositor();
  const play = () => {
    const start = cpuMs();
    for (let count = 0; count < FRAMES; count++) {
      app.state.player.tick(100);
      compositor.compose(app.state.size, (grid) => app.paint(grid));
    }
    return (cpuMs() - start) / FRAMES;
  };
  play();
  const ms = play();
  app.unmount();
  return { ms };
}

if (what !== "read") await replay.timelines.until(() => timeline.edge === timeline.past.log.length);
console.log(JSON.stringify(await ({ read, seek, moments, split }[what] ?? frame)()));
await replay.close();
