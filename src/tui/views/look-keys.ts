// The key table's rows for panels. Each action is a pure function from what is on screen to a change of the look.
import type { Look } from "./look.ts";
import type { KeyTargets, Scene } from "./scene.ts";

export interface LookAction {
  /** What the configuration calls it. */
  readonly name: string;
  readonly key: string;
  /** A string says why it can do nothing. */
  change(scene: Scene, targets: KeyTargets): Partial<Look> | string;
}

export interface LookBinding {
  readonly actions: readonly LookAction[];
  readonly does: string;
  readonly more?: string;
  /** For the footer, where the lowest ranks are kept. Null while it is of no use. */
  hint?(scene: Scene): { readonly does: string; readonly rank: number } | null;
}

export const LOOK_KEYS: readonly LookBinding[] = [];
