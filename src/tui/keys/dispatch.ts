import { isTooSmall } from "../app/screen-state.ts";
import type { KeyInput, UserInput } from "../terminal/input.ts";
import { type Controls, keyLabel } from "./binding.ts";
import { KEY_TABLE } from "./key-table.ts";
import { useMouse } from "./mouse.ts";

const BY_KEY = new Map(
  KEY_TABLE.flatMap(({ actions, isEverywhere }) =>
    actions.flatMap(({ keys, run }) => keys.map((key) => [key, { run, isEverywhere }])),
  ),
);

function pressKey({ name }: KeyInput, controls: Controls): string | null {
  const action = BY_KEY.get(name);
  if (action) return action.run(controls) ?? null;
  if (name !== "escape") return `${keyLabel(name)} does nothing here. ? lists the keys.`;
  controls.state.crosshair = null;
  return null;
}

/** Hands an input to the open dialog, or else to the key table. What can do nothing says why in the status line. */
export function dispatch(input: UserInput, controls: Controls): void {
  const { state, dialogs } = controls;
  // A dialog that the window is too small to show takes no keys.
  const hasDialog = dialogs.top !== undefined && !isTooSmall(state.size);
  let refusal: string | null = null;
  state.status.clear();
  if (input.kind === "mouse") refusal = hasDialog ? null : useMouse(input, state);
  else if (input.kind === "key" && (!hasDialog || BY_KEY.get(input.name)?.isEverywhere)) {
    refusal = pressKey(input, controls);
  } else if (hasDialog) dialogs.handle(input);
  else refusal = "There is nowhere to paste. g takes a time.";
  if (refusal !== null) state.status.say("refusal", refusal);
}
