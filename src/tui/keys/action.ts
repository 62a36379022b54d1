import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";
import type { ViewName } from "../views/scene.ts";

export type DialogName =
  | "help"
  | "go-to"
  | "market"
  | "markets"
  | "indicators"
  | "strategies"
  | "alerts"
  | "panels"
  | "export"
  | "moments"
  | "merge"
  | "save"
  | "workspaces"
  | "clip"
  | "note";

/** What an action can reach. */
export interface Controls {
  readonly state: ScreenState;
  openDialog(name: DialogName): void;
  redraw(): void;
  suspend(): void;
  quit(): void;
}

export interface FooterHint {
  /** Where the footer is short of room, the lowest are kept. */
  readonly rank: number;
  readonly does: string | ((state: ScreenState) => string);
  /** The name of an action whose key is shown after this one's. */
  readonly with?: string;
  when?(state: ScreenState): boolean;
}

/** One row of the key table. */
export interface Action {
  /** Users rebind it by this, so it never changes. */
  readonly name: string;
  /** As the input decoder names them, with spaces between and the usual one first. With none, the help runs it. */
  readonly keys: string;
  /** Up to 28 characters, for the help. */
  readonly does: string;
  /** What the manual and the help add to that. */
  readonly more?: string;
  /** Where it works, if not everywhere. Its keys may do something else in other views. */
  readonly views?: readonly ViewName[];
  /** While this holds, it takes its keys from any other action. Otherwise it has none. */
  when?(state: ScreenState): boolean;
  /** It works while a dialog is open too. */
  readonly worksInDialogs?: true;
  readonly hint?: FooterHint;
  /** Returns the reason when it could do nothing. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most actions cannot be refused, and return nothing.
  run(controls: Controls): Refusal | void;
}
