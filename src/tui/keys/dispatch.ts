import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { timeAtColumn } from "../panels/scrubber.ts";
import type { DialogInput, KeyInput, MouseInput, UserInput } from "../terminal/input.ts";
import { type Controls, keyLabel } from "./binding.ts";
import { KEY_TABLE } from "./key-table.ts";

const BY_KEY = new Map(
  KEY_TABLE.flatMap(({ actions, isEverywhere }) =>
    actions.flatMap(({ keys, run }) => keys.map((key) => [key, { run, isEverywhere }])),
  ),
);

function pressKey({ name }: KeyInput, controls: Controls): Refusal {
  const action = BY_KEY.get(name);
  if (action) return action.run(controls) ?? null;
  if (name !== "escape") return `${keyLabel(name)} does nothing here. ? lists the keys.`;
  controls.state.crosshair = null;
  return null;
}

/** A hand that drags does not keep to one row. */
const DRAG_SLACK_ROWS = 2;

/** The wheel steps by bars, and a click or a drag on the scrubber seeks. */
function onMouse({ action, x, y }: MouseInput, state: ScreenState): Refusal {
  if (action === "wheel-up" || action === "wheel-down") return state.stepBars(action === "wheel-up" ? -1 : 1);
  const scrubber = state.layout().canvases.find(({ id }) => id === "scrubber")?.rect;
  if (!scrubber || Math.abs(y - scrubber.y) > (action === "drag" ? DRAG_SLACK_ROWS : 0)) return null;
  const time = timeAtColumn(state.scene(), scrubber.width, x - scrubber.x);
  if (time !== null) state.player.goTo(time);
  return null;
}

/** Hands an input to the open dialog, or else to the key table. What can do nothing says why in the status line. */
export function dispatch(input: UserInput, controls: Controls, toDialog: ((input: DialogInput) => void) | null): void {
  const { state } = controls;
  let refusal: Refusal = null;
  state.status.clear();
  if (input.kind === "mouse") refusal = toDialog ? null : onMouse(input, state);
  else if (input.kind === "key" && (!toDialog || BY_KEY.get(input.name)?.isEverywhere)) {
    refusal = pressKey(input, controls);
  } else if (toDialog) toDialog(input);
  else refusal = "There is nowhere to paste. g takes a time.";
  if (refusal !== null) state.status.show("refusal", refusal);
}
