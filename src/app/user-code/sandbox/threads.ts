import { setTimeout as sleep } from "node:timers/promises";
import type { Worker } from "node:worker_threads";

const GIVE_UP_AFTER = 10_000;

const alive = new Set<Worker>();

export function keepTrackOf(worker: Worker): void {
  alive.add(worker);
  worker.once("exit", () => alive.delete(worker));
}

/** False if one is stuck outside JavaScript, as in `execSync`. `process.exit` would wait for it for ever. */
export function endAllThreads(): Promise<boolean> {
  const ended = Promise.all([...alive].map((worker) => worker.terminate()));
  return Promise.race([ended.then(() => true), sleep(GIVE_UP_AFTER, false)]);
}
