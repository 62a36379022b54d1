import type { ScreenState } from "../app/screen-state.ts";
import type { DialogStack } from "./dialog-stack.ts";

/** What a dialog can reach. */
export interface DialogContext {
  readonly state: ScreenState;
  readonly dialogs: DialogStack;
  /** The screen behind the dialog, as plain text. */
  frameText(): string;
}
