import { closeSync } from "node:fs";
import { isatty } from "node:tty";

const ignore = (): void => {};

let wasSignalled = false;
const terminalsAtStart = [0, 1, 2].filter(isatty);

/** The terminal has gone, which may show before the signal comes. Call `surviveHangUp` first. */
export const hasHungUp = (): boolean => wasSignalled || !terminalsAtStart.every(isatty);

/** Lets the process outlive its terminal for long enough to close a recording, and then exit in good order. */
export function surviveHangUp(): void {
  // Every use of the terminal fails from then on.
  for (const stream of [process.stdin, process.stdout, process.stderr]) if (stream.isTTY) stream.on("error", ignore);
  // The signal often comes twice, from the kernel and from the shell.
  process.on("SIGHUP", () => {
    wasSignalled = true;
  });
  // Node aborts at exit if it cannot restore a terminal's settings, unless the descriptor is closed.
  const terminals = [0, 1, 2].filter(isatty);
  process.on("exit", () => {
    for (const descriptor of terminals.splice(0)) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
