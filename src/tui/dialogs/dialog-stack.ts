import { type Dialog, type DialogInput, keyName } from "./dialog.ts";

export interface StackListener {
  change(): void;
  /** A dialog has begun work that may close it. */
  busy(work: Promise<void>): void;
  /** Work failed after the dialog that started it was closed. */
  lateError(message: string): void;
}

/** The open dialogs. Only the top one is seen, and Esc goes back to the one beneath. */
export class DialogStack {
  /** Goes up whenever the top dialog may look different. */
  version = 0;
  private readonly dialogs: Dialog[] = [];

  constructor(readonly listener: StackListener) {}

  get top(): Dialog | undefined {
    return this.dialogs.at(-1);
  }

  open(dialog: Dialog): void {
    this.dialogs.push(dialog);
    this.changed();
  }

  isOpen(dialog: Dialog): boolean {
    return this.dialogs.includes(dialog);
  }

  /** Closes it and those that it opened. */
  close(dialog: Dialog): void {
    if (this.isOpen(dialog)) this.dialogs.length = this.dialogs.indexOf(dialog);
    this.changed();
  }

  handle(input: DialogInput): void {
    if (keyName(input) === "escape") this.dialogs.pop();
    else this.top?.handle(input);
    this.changed();
  }

  changed(): void {
    this.version++;
    this.listener.change();
  }
}
