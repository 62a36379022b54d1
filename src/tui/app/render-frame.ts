import type { Moment } from "../../core/time.ts";
import { Grid } from "../../render/draw/grid.ts";
import { gridText } from "../../render/draw/print.ts";
import type { Size } from "../../render/draw/surface.ts";
import type { LookOptions } from "./options.ts";
import { paintFrame } from "./paint-frame.ts";
import { ScreenState } from "./screen-state.ts";
import type { Session } from "./session.ts";

/** The screen paused at a moment, or at the end, as text. */
export async function renderFrame(
  session: Session,
  options: LookOptions,
  size: Size,
  at: Moment | null,
): Promise<string> {
  const state = new ScreenState(session, options, size);
  if (at) state.player.goToMoment(at);
  else state.player.toEnd();
  state.player.isPaused = true;
  const grid = new Grid(size.width, size.height);
  paintFrame(grid, state, null);
  return gridText(grid, options.depth > 1);
}
