import { plainLines } from "../core/plain-text.ts";

/** A message for the user, on standard error. It may quote a file or a venue, so it is made plain first. */
export function printNotice(message: string): void {
  process.stderr.write(`tapedeck: ${plainLines(message)}\n`);
}
