import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const LOOK_EVERY = 200;

/** The pause before another look at a growing file. Aborting ends it early, and is no error. */
export async function waitForMore(signal: AbortSignal): Promise<void> {
  await sleep(LOOK_EVERY, undefined, { signal }).catch(() => {});
}

/** The file that is likeliest to be still growing. A database's latest rows may be in its log alone. */
export function lastChanged(paths: readonly string[]): string {
  const changedAt = (path: string): number =>
    Math.max(...[path, `${path}-wal`].map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0));
  return paths.reduce((latest, path) => (changedAt(path) >= changedAt(latest) ? path : latest));
}
