import type { DialogStack } from "../dialogs/dialog-stack.ts";
import type { Grid } from "../draw/grid.ts";
import { finishGrid } from "../draw/print.ts";
import { Surface } from "../draw/surface.ts";
import { layoutScreen, MINIMUM_SIZE, paintScreen } from "../views/views.ts";
import { paintFooter } from "./footer.ts";
import type { InkLayers } from "./ink/ink-layers.tsx";
import { isTooSmall, type ScreenState } from "./screen-state.ts";

/** One frame, from the back: Ink's borders, the canvases, the footer, and Ink's dialog. Ink may not have loaded yet. */
export function paintFrame(grid: Grid, state: ScreenState, ink: InkLayers | null, dialogs?: DialogStack): void {
  const screen = new Surface(grid);
  if (isTooSmall(grid)) {
    screen.spans(0, 0, [[`Too small: needs ${MINIMUM_SIZE.width}×${MINIMUM_SIZE.height}. q quits.`]]);
  } else {
    const scene = state.scene();
    const layout = layoutScreen(scene, grid);
    ink?.paintBorders(grid, layout.panels, state.theme);
    paintScreen(screen, scene, layout);
    paintFooter(screen.area(layout.footer.x, layout.footer.y, layout.footer.width, 1), state, Boolean(dialogs?.top));
    if (dialogs) ink?.paintDialog(grid, dialogs, state.theme);
  }
  finishGrid(grid, state.theme);
}
