import { setTimeout as sleep } from "node:timers/promises";

const LOOK_EVERY = 200;

/** The pause before another look at a growing file. Aborting ends it early, and is no error. */
export async function waitForMore(signal: AbortSignal): Promise<void> {
  await sleep(LOOK_EVERY, undefined, { signal }).catch(() => {});
}
