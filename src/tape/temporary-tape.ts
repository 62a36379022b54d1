import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MINUTE } from "../core/timeframe.ts";
import { cleanUpAtExit } from "../io/clean-up-at-exit.ts";
import { FileLock } from "../io/file-lock.ts";
import { writeFailure } from "../io/write-failure.ts";
import type { Recording } from "./recording.ts";
import { type TapeOptions, TapeWriter } from "./tape-writer.ts";

const PREFIX = "tapedeck-tape-";
const FILE = "temporary.tape";

const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true });

function isAbandoned(folder: string): boolean {
  // Its owner takes the lock before it makes the tape, and needs a moment for that.
  const isSettled = readdirSync(folder).includes(FILE) || Date.now() - statSync(folder).mtimeMs > MINUTE;
  const lock = isSettled ? FileLock.tryOn(join(folder, FILE)) : null;
  lock?.release();
  return lock !== null;
}

function removeAbandonedTapes(): void {
  for (const entry of readdirSync(tmpdir(), { withFileTypes: true })) {
    if (!entry.isDirectory() || !entry.name.startsWith(PREFIX)) continue;
    const folder = join(tmpdir(), entry.name);
    try {
      if (statSync(folder).uid === (process.getuid?.() ?? 0) && isAbandoned(folder)) remove(folder);
    } catch {
      // Another run is removing it too.
    }
  }
}

function makeFolder(): string {
  try {
    removeAbandonedTapes();
    return mkdtempSync(join(tmpdir(), PREFIX));
  } catch (error) {
    throw writeFailure(`a temporary tape in ${tmpdir()}`, error);
  }
}

/** A tape that is thrown away when it is closed, or at exit. */
export function disposable(tape: TapeWriter, removeFiles: () => void): Recording {
  const close = (): void => {
    tape.abandon();
    removeFiles();
    forgetCleanUp();
  };
  const forgetCleanUp = cleanUpAtExit(close);
  return {
    declare: (instrument) => tape.declare(instrument),
    append: (event) => tape.append(event),
    log: (instrument) => tape.log(instrument),
    save: () => tape.save(),
    close,
  };
}

/** A tape of the last `keep` ms (or of all), removed when it is closed, at exit, or by the next run after a crash. */
export function openTemporaryTape(keep?: number, options: TapeOptions = {}): Recording {
  const folder = makeFolder();
  const tape = TapeWriter.open(join(folder, FILE), { ...options, keep, temporary: true });
  return disposable(tape, () => remove(folder));
}
