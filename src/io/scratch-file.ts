import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { removeAtExit } from "./clean-up-at-exit.ts";
import { writeFailure } from "./write-failure.ts";

export interface ScratchFile {
  readonly path: string;
  remove(): void;
}

/** A path in a private temporary folder, which goes when the process ends at the latest. */
export function scratchFile(): ScratchFile {
  try {
    const folder = mkdtempSync(join(tmpdir(), "tapedeck-read-"));
    const callOff = removeAtExit(folder);
    return {
      path: join(folder, "data"),
      remove(): void {
        callOff();
        rmSync(folder, { recursive: true, force: true });
      },
    };
  } catch (error) {
    throw writeFailure(`a temporary file in ${tmpdir()}`, error);
  }
}
