import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { timeAtColumn } from "../panels/scrubber.ts";
import type { MouseInput } from "../terminal/input.ts";

/** A hand that drags does not keep to one row. */
const DRAG_SLACK_ROWS = 2;

/** The wheel steps by bars, and a click or a drag on the scrubber seeks. */
export function useMouse({ action, x, y }: MouseInput, state: ScreenState): Refusal {
  if (action === "wheel-up" || action === "wheel-down") return state.stepBars(action === "wheel-up" ? -1 : 1);
  const scrubber = state.layout()?.scrubber;
  if (!scrubber || Math.abs(y - scrubber.y) > (action === "drag" ? DRAG_SLACK_ROWS : 0)) return null;
  const time = timeAtColumn(state.scene(), scrubber.width, x - scrubber.x);
  if (time !== null) state.player.goTo(time);
  return null;
}
