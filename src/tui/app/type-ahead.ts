import type { UserInput } from "../terminal/input.ts";

/** Keeps keys back while a dialog is about to open or close, so that each goes where the user meant it. */
export class TypeAhead {
  private readonly held: UserInput[] = [];
  private holds = 0;

  constructor(private readonly deliver: (input: UserInput) => void) {}

  push(input: UserInput): void {
    if (this.holds > 0) this.held.push(input);
    else this.deliver(input);
  }

  async holdUntil(work: Promise<unknown>): Promise<void> {
    this.holds++;
    await Promise.allSettled([work]);
    this.holds--;
    for (const input of this.held.splice(0)) this.push(input);
  }
}
