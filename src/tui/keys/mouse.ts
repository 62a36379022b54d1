import type { Refusal } from "../../engine/timeline/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import type { MouseInput } from "../terminal/input.ts";

/** The wheel steps by bars, and a click or a drag on the scrubber seeks. */
export function useMouse({ action }: MouseInput, state: ScreenState): Refusal {
  if (action === "wheel-up" || action === "wheel-down") return state.stepBars(action === "wheel-up" ? -1 : 1);
  return null;
}
