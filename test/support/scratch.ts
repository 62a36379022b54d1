import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const folders = [];
process.on("exit", () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that is removed when the process ends. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), "tapedeck-test-")));
  return folders.at(-1);
}

export const scratchFile = (name) => join(scratchFolder(), name);
