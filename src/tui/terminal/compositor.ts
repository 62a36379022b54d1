import { RESET } from "../../render/draw/escape-codes.ts";
import { Grid } from "../../render/draw/grid.ts";
import type { Size } from "../../render/draw/surface.ts";
import { changedCells } from "./changed-cells.ts";

const BEGIN_UPDATE = "\x1b[?2026h";
const END_UPDATE = "\x1b[?2026l";
// Not `3J`, which would wipe the scrollback too.
const CLEAR = `${RESET}\x1b[2J`;

/** Keeps what the terminal shows, and turns each new frame into the few bytes that change it. */
export class Compositor {
  private shown = new Grid(0, 0);
  private next = new Grid(0, 0);
  private isKnown = false;

  /** The next frame starts from a cleared terminal. */
  invalidate(): void {
    this.isKnown = false;
  }

  /** Has a frame painted on an empty grid, and returns one synchronized write: empty when no cell changed. */
  compose({ width, height }: Size, paint: (grid: Grid) => void): string {
    if (width !== this.next.width || height !== this.next.height) {
      [this.shown, this.next, this.isKnown] = [new Grid(width, height), new Grid(width, height), false];
    }
    if (!this.isKnown) this.shown.clear();
    this.next.clear();
    paint(this.next);
    const changes = (this.isKnown ? "" : CLEAR) + changedCells(this.shown, this.next);
    [this.shown, this.next, this.isKnown] = [this.next, this.shown, true];
    return changes === "" ? "" : BEGIN_UPDATE + changes + END_UPDATE;
  }
}
