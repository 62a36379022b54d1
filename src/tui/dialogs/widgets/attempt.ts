import { ParameterError } from "../../../core/parameters.ts";
import { messageOf } from "../../../core/user-error.ts";
import type { Toned } from "../../app/ink/tone.tsx";
import type { Dialog } from "../dialog.ts";
import type { DialogStack } from "../dialog-stack.ts";
import { errorLines } from "./lines.ts";

/** Work that a dialog starts, and that may fail or take a while. Its fault is shown in the dialog. */
export class Attempt {
  isBusy = false;
  error: string | null = null;

  constructor(
    private readonly stack: DialogStack,
    private readonly dialog: Dialog,
    private readonly onFaultyParameter?: (name: string) => void,
  ) {}

  /** Work that is not async is done before the next key is read. */
  run(work: () => void | Promise<void>): void {
    if (this.isBusy) return;
    this.error = null;
    try {
      const result = work();
      if (!(result instanceof Promise)) return;
      this.isBusy = true;
      this.stack.listener.busy(result.catch((error) => this.fail(error)).finally(() => this.end()));
    } catch (error) {
      this.fail(error);
    }
  }

  lines(width: number, mostRows: number): Toned[][] {
    if (this.isBusy) return [[["Working…", "muted"]]];
    return this.error === null ? [] : errorLines(this.error, width, mostRows);
  }

  private fail(error: unknown): void {
    this.error = messageOf(error);
    if (error instanceof ParameterError) this.onFaultyParameter?.(error.parameter);
    if (!this.stack.isOpen(this.dialog)) this.stack.listener.lateError(this.error);
  }

  private end(): void {
    this.isBusy = false;
    this.stack.changed();
  }
}
