import { recordingListener } from "../../src/engine/records.ts";
import { Grid } from "../../src/render/draw/grid.ts";
import { gridText } from "../../src/render/draw/print.ts";
import { Surface } from "../../src/render/draw/surface.ts";
import { screenOptions } from "./screen.ts";
import { sessionOf } from "./screen-session.ts";

// After `screen.ts` has chosen React's production build.
const { App } = await import("../../src/tui/app/app.tsx");

/**
 * The application on one timeline or several, paused at a time or at the end. A live one without a time is at its edge.
 * Options that are not named here are set on its pane, or else on its state.
 */
export function appOf(timelines, options = {}) {
  const { at, isLive = false, progress = null, recording = null, health = () => null, ...look } = options;
  const { view = "dashboard", grouping = null, ...rest } = look;
  const session = sessionOf([timelines].flat(), { isLive, progress, recording, health });
  const app = new App(session, screenOptions({ view, grouping }), { width: 120, height: 40 });
  const { player, pane } = app.state;
  for (const [key, value] of Object.entries(rest)) (key in pane ? pane : app.state)[key] = value;
  if (at !== undefined || !isLive) {
    player.goTo(at ?? Infinity);
    player.isPaused = true;
  }
  return app;
}

/** Puts made-up signals, fills and accounts at a timeline's edge, as if its trader had reported them. */
export const reportsOf = (timeline) =>
  recordingListener(
    () => timeline.edge,
    (record) => timeline.traderHistory.add(record),
  );

/** What a painter draws on a blank grid. */
export function painted(width, height, paint) {
  const grid = new Grid(width, height);
  paint(new Surface(grid));
  return { grid, lines: gridText(grid).split("\n") };
}

/** An application's last frame, which unmounts it. `panel(id)` gives the lines inside a panel, after its title's. */
export function screenOf(app, width = 120, height = 40) {
  const grid = new Grid(width, height);
  const { canvases, bars } = app.paint(grid);
  app.unmount();
  const panels = canvases.filter(({ id }) => id && id !== "scrubber");
  const text = gridText(grid);
  const lines = text.split("\n");
  const panel = (id) => {
    const { x, y, width, height } = panels.find((each) => each.id === id).rect;
    const inside = lines.slice(y, y + height).map((line) => line.slice(x + 1, x + width - 1));
    const withoutBorder = (line, row) => (row === 0 || row === height - 1 ? line.replaceAll("─", " ") : line);
    return inside.map(withoutBorder).map((line) => line.trimEnd());
  };
  return { grid, panels, bars, text, lines, panel };
}

/** The application after some keys, by their names. */
export function pressed(app, ...keys) {
  for (const name of keys) app.onInput({ kind: "key", name, text: name.length === 1 ? name : null });
  app.state.status.clear();
  return app;
}
