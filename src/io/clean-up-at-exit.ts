import { rmSync } from "node:fs";
import { plainLines } from "../core/plain-text.ts";
import { messageOf } from "../core/user-error.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const cleanUps = new Set<() => void>();
let remover: ((path: string, isThere: boolean) => void) | null = null;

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

/** The same, for a temporary file or folder. */
export function removeAtExit(path: string): () => void {
  if (remover === null) return cleanUpAtExit(() => rmSync(path, { recursive: true, force: true }));
  remover(path, true);
  return () => remover?.(path, false);
}

/** For a worker thread, which hears no signal and can be ended without notice. */
export function leaveRemovalsTo(mainThread: (path: string, isThere: boolean) => void): void {
  remover = mainThread;
}
