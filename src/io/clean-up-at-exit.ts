import { plainLines } from "../core/plain-text.ts";
import { messageOf } from "../core/user-error.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const cleanUps = new Set<() => void>();

function runAll(): void {
  for (const cleanUp of [...cleanUps]) {
    forget(cleanUp);
    try {
      cleanUp();
    } catch (error) {
      // The rest must still run.
      process.stderr.write(`tapedeck: ${plainLines(messageOf(error))}\n`);
    }
  }
}

function onSignal(signal: NodeJS.Signals): void {
  // Whoever else listens has taken charge of ending the process, and `exit` will come.
  if (process.listenerCount(signal) > 1) return;
  runAll();
  process.kill(process.pid, signal);
}

function forget(cleanUp: () => void): void {
  if (!cleanUps.delete(cleanUp) || cleanUps.size > 0) return;
  process.off("exit", runAll);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** Runs `cleanUp` should the process end first, by itself or by a signal. Returns the way to call that off. */
export function cleanUpAtExit(cleanUp: () => void): () => void {
  if (cleanUps.size === 0) {
    process.on("exit", runAll);
    // First in line, so that a listener added with `once` is still there to be counted.
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  cleanUps.add(cleanUp);
  return () => forget(cleanUp);
}
