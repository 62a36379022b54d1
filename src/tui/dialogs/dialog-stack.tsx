import { createContext, type ReactElement, use, useLayoutEffect } from "react";
import type { Size } from "../../render/draw/surface.ts";
import type { ScreenState } from "../app/screen-state.ts";
import { Box } from "../ink/ink.ts";
import { type DialogInput, keyName } from "../terminal/input.ts";
import { isTooSmall, MINIMUM_SIZE } from "../views/scene.ts";

export interface StackListener {
  /** What is on screen may look different. */
  change(): void;
  /** A dialog has begun work that may close it. The promise never rejects. */
  busy(work: Promise<void>): void;
}

/** What a dialog's components can reach. */
export interface Dialog extends StackListener {
  readonly state: ScreenState;
  /** Opens another dialog over this one. */
  open(element: ReactElement): void;
  /** Closes it and those that it opened. */
  close(): void;
  isOpen(): boolean;
  onInput?(input: DialogInput): void;
}

/** The open dialogs. Only the top one is seen, and Esc goes back to the one beneath, which has kept its state. */
export class DialogStack {
  readonly entries: { readonly key: number; readonly element: ReactElement; readonly dialog: Dialog }[] = [];
  private opened = 0;

  constructor(
    private readonly state: ScreenState,
    private readonly listener: StackListener,
  ) {}

  get isOpen(): boolean {
    return this.entries.length > 0;
  }

  open(element: ReactElement): void {
    const { entries, listener, state } = this;
    const depth = entries.length;
    const isOpen = (): boolean => entries[depth]?.dialog === dialog;
    const close = (): void => {
      if (isOpen()) entries.length = depth;
      listener.change();
    };
    const dialog: Dialog = { ...listener, state, isOpen, close, open: (next) => this.open(next) };
    entries.push({ key: this.opened++, element, dialog });
    listener.change();
  }

  onInput(input: DialogInput): void {
    if (keyName(input) === "escape") this.entries.pop();
    else this.entries.at(-1)?.dialog.onInput?.(input);
    this.listener.change();
  }
}

const DialogContext = createContext<{ readonly dialog: Dialog; readonly room: Size } | null>(null);

/** `room` is the most that the dialog may cover. */
export function useDialog(): Dialog & { readonly room: Size } {
  const context = use(DialogContext);
  if (!context) throw new Error("useDialog needs a DialogLayer above it.");
  return { ...context.dialog, room: context.room };
}

/** Gets the keys while its dialog is on top. Ink's `useInput` cannot tell a paste or a terminal's reply from keys. */
export function useKeys(handle: (key: string, input: DialogInput) => void): void {
  const context = use(DialogContext);
  useLayoutEffect(() => {
    if (context) context.dialog.onInput = (input) => handle(keyName(input), input);
  });
}

/** Over the view, between the header and the footer. A dialog's top stays put while it has room to grow below. */
export function DialogLayer({ stack, size }: { readonly stack: DialogStack; readonly size: Size }): ReactElement {
  const { width, height } = isTooSmall(size) ? MINIMUM_SIZE : size;
  const room = { width, height: height - 2 };
  const top = isTooSmall(size) ? null : stack.entries.at(-1)?.dialog;
  return (
    <Box position="absolute" marginTop={1} {...room} flexDirection="column" alignItems="center">
      <Box height={Math.floor(height / 5) - 1} />
      {stack.entries.map(({ key, element, dialog }) => (
        <Box key={key} display={dialog === top ? "flex" : "none"} flexShrink={0}>
          <DialogContext value={{ dialog, room }}>{element}</DialogContext>
        </Box>
      ))}
    </Box>
  );
}
