import { RecentlyUsed } from "../../../core/recently-used.ts";
import { BLANK, type Grid } from "../../../render/draw/grid.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import type { DialogStack } from "../../dialogs/dialog-stack.ts";
import type { Panel } from "../../views/layout.ts";
import { Canvases } from "./canvases.tsx";
import { inkCells } from "./ink-cells.ts";

const LAYOUTS_KEPT = 12;

/** Ink's part of a frame. A render costs as much as dozens of frames, so its cells are kept until they would differ. */
export class InkLayers {
  private readonly borders = new RecentlyUsed<string, Grid>(LAYOUTS_KEPT);
  private dialog: { readonly key: string; readonly theme: Theme; readonly cells: Grid } | null = null;

  paintBorders(grid: Grid, panels: readonly Panel[], theme: Theme): void {
    const { width, height } = grid;
    const key = [width, height, theme.border, ...panels.flatMap(({ rect }) => Object.values(rect))].join();
    let cells = this.borders.get(key);
    if (!cells) {
      cells = inkCells(<Canvases panels={panels} width={width} height={height} />, width, theme, theme.border);
      this.borders.set(key, cells);
    }
    grid.copyFrom(cells);
  }

  paintDialog(grid: Grid, { top: dialog, version }: DialogStack, theme: Theme): void {
    if (!dialog) return;
    // The header and the footer stay in sight.
    const room = { width: Math.min(dialog.width, grid.width), height: grid.height - 2 };
    const key = [version, room.width, room.height].join();
    if (this.dialog?.key !== key || this.dialog.theme !== theme) {
      this.dialog = { key, theme, cells: inkCells(dialog.render(room), room.width, theme, theme.accent) };
    }
    const { cells } = this.dialog;
    // Its top stays put while it grows, for as long as there is room below.
    const top = Math.max(1, Math.min(Math.floor(grid.height / 5), grid.height - 1 - cells.height));
    stamp(grid, cells, Math.floor((grid.width - cells.width) / 2), top);
  }
}

/** With a blank column on each side, which sets it off from what is behind. */
function stamp(grid: Grid, cells: Grid, left: number, top: number): void {
  for (let y = 0; y < Math.min(cells.height, grid.height - top); y++) {
    for (let x = Math.max(-1, -left); x <= cells.width && left + x < grid.width; x++) {
      const from = x >= 0 && x < cells.width ? y * cells.width + x : -1;
      grid.set((top + y) * grid.width + left + x, cells.glyphs[from] ?? BLANK, cells.pens[from] ?? 0, 0);
    }
  }
}
