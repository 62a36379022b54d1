import type { Pen } from "../../render/draw/color.ts";
import type { Grid } from "../../render/draw/grid.ts";
import { finishGrid } from "../../render/draw/print.ts";
import { type Rect, Surface } from "../../render/draw/surface.ts";
import type { DialogStack } from "../dialogs/dialog-stack.ts";
import { layoutScreen, MINIMUM_SIZE, paintScreen } from "../views/views.ts";
import { paintFooter } from "./footer.ts";
import type { InkLayers } from "./ink/ink-layers.tsx";
import { isTooSmall, type ScreenState } from "./screen-state.ts";

/** What Ink's border looks like. Loading Ink takes longer than all else, so the first frames and snapshots do without. */
function paintOutline(screen: Surface, { x, y, width, height }: Rect, pen: Pen): void {
  const across = "─".repeat(Math.max(0, width - 2));
  screen.text(x, y, `╭${across}╮`, pen);
  for (let row = y + 1; row < y + height - 1; row++) {
    screen.put(x, row, "│", pen);
    screen.put(x + width - 1, row, "│", pen);
  }
  screen.text(x, y + height - 1, `╰${across}╯`, pen);
}

/** One frame, from the back: the borders, the canvases, the footer and the dialog. */
export function paintFrame(grid: Grid, state: ScreenState, ink: InkLayers | null, dialogs?: DialogStack): void {
  const screen = new Surface(grid);
  if (isTooSmall(grid)) {
    screen.spans(0, 0, [[`Too small: needs ${MINIMUM_SIZE.width}×${MINIMUM_SIZE.height}. q quits.`]]);
  } else {
    const scene = state.scene();
    const layout = layoutScreen(scene, grid);
    if (ink) ink.paintBorders(grid, layout.panels, state.theme);
    else for (const { rect } of layout.panels) paintOutline(screen, rect, state.theme.border);
    paintScreen(screen, scene, layout);
    paintFooter(screen, layout.footer.y, state, Boolean(dialogs?.top));
    if (dialogs) ink?.paintDialog(grid, dialogs, state.theme);
  }
  finishGrid(grid, state.theme);
}
