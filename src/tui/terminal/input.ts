/** `name` is the character itself, or a word such as `left`, `space`, `shift+tab` or `ctrl+c`. */
export interface KeyInput {
  readonly kind: "key";
  readonly name: string;
  /** What it types into a field, if anything. */
  readonly text: string;
}

/** Cells are counted from 0. */
export interface MouseInput {
  readonly kind: "mouse";
  readonly action: "press" | "drag" | "wheel-up" | "wheel-down";
  readonly x: number;
  readonly y: number;
}

export interface PasteInput {
  readonly kind: "paste";
  readonly text: string;
}

export type DialogInput = KeyInput | PasteInput;
export type UserInput = DialogInput | MouseInput;

export const keyName = (input: DialogInput): string => (input.kind === "key" ? input.name : "paste");

/** The terminal's answers to our questions. */
export type Reply = { readonly kind: "status" } | { readonly kind: "background"; readonly isLight: boolean };

export type Input = UserInput | Reply;
