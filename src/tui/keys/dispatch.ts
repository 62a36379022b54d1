import { UserError } from "../../core/user-error.ts";
import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { timeAtColumn } from "../panels/scrubber.ts";
import type { DialogInput, KeyInput, MouseInput, UserInput } from "../terminal/input.ts";
import type { Action, Controls } from "./action.ts";
import { ACTIONS } from "./key-table.ts";
import { keyLabel } from "./keymap.ts";

export const fitsView = ({ views }: Action, { pane }: ScreenState): boolean => views?.includes(pane.view) ?? true;

/** Of the actions that share a key, the one for the present state, or else one that can say why it is not. */
function actionFor({ name }: KeyInput, state: ScreenState): Action | undefined {
  const bound = ACTIONS.filter((action) => state.keys.of(action.name).includes(name));
  const fitting = bound.filter((action) => fitsView(action, state));
  return fitting.find(({ when }) => when?.(state)) ?? fitting.find(({ when }) => !when) ?? bound[0];
}

function refusalOf(action: Action, controls: Controls): Refusal {
  const { state } = controls;
  if (fitsView(action, state)) {
    return action.when?.(state) === false
      ? `"${action.does}" has nothing to act on now.`
      : (action.run(controls) ?? null);
  }
  const views = action.views?.map((view) => `${view} (${state.keys.label(view)})`) ?? [];
  return `"${action.does}" is for the ${views.join(" or ")} view.`;
}

/** What can do nothing says why in the status line. */
export function runAction(action: Action, controls: Controls): void {
  const { status } = controls.state;
  try {
    const refusal = refusalOf(action, controls);
    if (refusal !== null) status.show("refusal", refusal);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    status.show("refusal", error.message);
  }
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

/** Hands an input to the open dialog, or else to the key table. */
export function dispatch(input: UserInput, controls: Controls, toDialog: ((input: DialogInput) => void) | null): void {
  const { state } = controls;
  const { status, keys } = state;
  const action = input.kind === "key" ? actionFor(input, state) : undefined;
  let refusal: Refusal = null;
  status.clear();
  if (input.kind === "mouse") refusal = toDialog ? null : onMouse(input, state);
  else if (action && (!toDialog || (action.worksInDialogs && input.text === ""))) runAction(action, controls);
  else if (toDialog) toDialog(input);
  else if (input.kind === "key")
    refusal = `${keyLabel(input.name)} does nothing here. ${keys.label("help")} lists the keys.`;
  else refusal = `There is nowhere to paste. ${keys.label("go-to")} takes a time.`;
  if (refusal !== null) status.show("refusal", refusal);
}
