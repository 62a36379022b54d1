import type { Refusal } from "../../history/player.ts";
import type { ScreenState } from "../app/screen-state.ts";

export type DialogName =
  "help" | "go-to" | "market" | "markets" | "indicators" | "strategies" | "alerts" | "export" | "save";

/** What a key can reach. */
export interface Controls {
  readonly state: ScreenState;
  openDialog(name: DialogName): void;
  redraw(): void;
  suspend(): void;
  quit(): void;
}

export interface Action {
  /** Names as the input decoder gives them, the usual one first. */
  readonly keys: readonly string[];
  /** Returns the reason when it could do nothing. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most actions cannot be refused, and return nothing.
  run(controls: Controls): Refusal | void;
}

export interface FooterHint {
  readonly keys: string;
  readonly does: string;
  /** Where the footer is short of room, the lowest are kept. */
  readonly rank: number;
}

export const KEY_GROUPS = ["Time", "Look", "Set up", "Program"] as const;

/** One row of the key table: a key, or a few that belong together. */
export interface Binding {
  readonly group: (typeof KEY_GROUPS)[number];
  readonly actions: readonly Action[];
  /** In place of the list of its keys. */
  readonly label?: string;
  /** Short enough for the help. */
  readonly does: string;
  /** What the manual adds to that. */
  readonly more?: string;
  /** It works while a dialog is open too. */
  readonly isEverywhere?: true;
  /** Null while it is of no use. */
  hint?(state: ScreenState): FooterHint | null;
}

const KEY_LABELS: Readonly<Record<string, string>> = { left: "←", right: "→", up: "↑", down: "↓", escape: "Esc" };

export function keyLabel(name: string): string {
  if (name.length === 1) return name;
  return KEY_LABELS[name] ?? name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
}

/** The usual key of each action, and then their second ones: `← →`, `h l`. */
export function keyLabels({ actions, label }: Binding): string[][] {
  if (label) return [[label]];
  const rows = Math.max(...actions.map(({ keys }) => keys.length));
  return Array.from({ length: rows }, (_, row) =>
    actions.flatMap(({ keys }) => keys.slice(row, row + 1).map(keyLabel)),
  );
}
