import { DEFAULT_CHART } from "../../src/config/default-chart.ts";
import { MINUTE } from "../../src/core/timeframe.ts";
import { Player } from "../../src/history/player.ts";
import { Grid } from "../../src/render/draw/grid.ts";
import { finishGrid, gridText } from "../../src/render/draw/print.ts";
import { Surface } from "../../src/render/draw/surface.ts";
import { createTheme } from "../../src/render/draw/theme.ts";
import { TimeZone } from "../../src/render/draw/time-zone.ts";
import { layoutScreen, paintScreen } from "../../src/tui/views/views.ts";

/** A scene of one timeline or several, paused at a time or at the end. A live one without a time is at its edge. */
export function sceneOf(timelines, { at = undefined, isLive = false, ...rest } = {}) {
  const player = new Player({ timelines: [timelines].flat(), isLive, progress: null });
  if (at !== undefined || !isLive) {
    player.goTo(at ?? Infinity);
    player.isPaused = true;
  }
  return {
    view: "dashboard",
    player,
    cursor: player.cursor,
    timeframe: MINUTE,
    grouping: null,
    crosshair: null,
    obiStyle: "line",
    chart: DEFAULT_CHART,
    theme: createTheme(),
    zone: new TimeZone(),
    isLive,
    isRecording: false,
    progress: null,
    health: () => null,
    ...rest,
  };
}

/** What a painter draws on a blank grid. */
export function painted(width, height, paint) {
  const grid = new Grid(width, height);
  paint(new Surface(grid));
  return { grid, lines: gridText(grid).split("\n") };
}

/** A whole screen but its borders. `panel(id)` gives the lines inside one panel, after that of its title. */
export function screenOf(scene, width = 120, height = 40) {
  const layout = layoutScreen(scene, { width, height });
  const { grid } = painted(width, height, (surface) => paintScreen(surface, scene, layout));
  finishGrid(grid, scene.theme);
  const text = gridText(grid);
  const lines = text.split("\n");
  const panel = (id) => {
    const { x, y, width, height } = layout.panels.find((each) => each.id === id).rect;
    return lines.slice(y, y + height).map((line) => line.slice(x + 1, x + width - 1).trimEnd());
  };
  return { grid, layout, text, lines, panel };
}
