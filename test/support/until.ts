import { setTimeout as sleep } from "node:timers/promises";

const GIVE_UP_AFTER = 90_000;

/** Waits for a state and returns it. `describe` says what was there instead, should it never come. */
export async function until(condition, describe = () => String(condition)) {
  const deadline = Date.now() + GIVE_UP_AFTER;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Never came true: ${describe()}`);
    await sleep(5);
  }
}
