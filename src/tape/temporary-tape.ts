import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MINUTE } from "../core/timeframe.ts";
import { cleanUpAtExit } from "../io/clean-up-at-exit.ts";
import { FileLock } from "../io/file-lock.ts";
import { hasHungUp } from "../io/hang-up.ts";
import { writeFailure } from "../io/write-failure.ts";
import type { Recording } from "./recording.ts";
import { type TapeOptions, TapeWriter } from "./tape-writer.ts";

const PREFIX = "tapedeck-tape-";
const FILE = "temporary.tape";
const NOTE = "kept.json";

/** Beside a tape that outlived a hang-up. */
interface KeptNote {
  readonly markets: string;
  readonly until: number;
}

const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true });

function isAbandoned(folder: string): boolean {
  // Its owner takes the lock before it makes the tape, and needs a moment for that.
  const isSettled = readdirSync(folder).includes(FILE) || Date.now() - statSync(folder).mtimeMs > MINUTE;
  const lock = isSettled ? FileLock.tryOn(join(folder, FILE)) : null;
  lock?.release();
  return lock !== null;
}

function noteIn(folder: string): KeptNote | null {
  try {
    return JSON.parse(readFileSync(join(folder, NOTE), "utf8"));
  } catch {
    return null;
  }
}

/** Removes the tapes that no run has or will want, and returns the folder of one that was kept for these markets. */
function sweep(markets?: string): string | null {
  let kept: string | null = null;
  for (const entry of readdirSync(tmpdir(), { withFileTypes: true })) {
    if (!entry.isDirectory() || !entry.name.startsWith(PREFIX)) continue;
    const folder = join(tmpdir(), entry.name);
    try {
      if (statSync(folder).uid !== (process.getuid?.() ?? 0) || !isAbandoned(folder)) continue;
      const note = noteIn(folder);
      if (note === null || !(note.until > Date.now())) remove(folder);
      else if (note.markets === markets) kept = folder;
    } catch {
      // Another run is removing it too.
    }
  }
  return kept;
}

function makeFolder(markets?: string): string {
  try {
    return sweep(markets) ?? mkdtempSync(join(tmpdir(), PREFIX));
  } catch (error) {
    throw writeFailure(`a temporary tape in ${tmpdir()}`, error);
  }
}

/** A tape that is thrown away when it is closed, or at exit. */
export function disposable(tape: TapeWriter, removeFiles: () => void): Recording {
  return closedBy(tape, () => {
    tape.abandon();
    removeFiles();
  });
}

function closedBy(tape: TapeWriter, end: () => void): Recording {
  const close = (): void => {
    forgetCleanUp();
    end();
  };
  const forgetCleanUp = cleanUpAtExit(close);
  return {
    declare: (instrument) => tape.declare(instrument),
    append: (event) => tape.append(event),
    stored: (name) => tape.stored(name),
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

/** The same, but after a hang-up it is kept for `keep` ms, and the next run on the same `markets` goes on from it. */
export function openLiveTape(markets: string, keep: number, options: TapeOptions = {}): Recording {
  const folder = makeFolder(markets);
  const note = noteIn(folder);
  // Should this run be killed, the tape may be spoilt.
  rmSync(join(folder, NOTE), { force: true });
  let tape: TapeWriter;
  try {
    tape = TapeWriter.open(join(folder, FILE), { ...options, keep, temporary: true });
  } catch (error) {
    if (note === null) throw error;
    return openLiveTape(markets, keep, options);
  }
  if (note) options.onWarning?.("This goes on from the tape that the last hang-up left.");
  let isUsed = false;
  const recording = closedBy(tape, () => {
    // A run that never reached its venue leaves the kept tape to the next.
    const next = isUsed ? hasHungUp() && { markets, until: Date.now() + keep } : note;
    try {
      if (!next) return disposeOf(tape, folder);
      tape.flush();
      writeFileSync(join(folder, NOTE), JSON.stringify(next));
      tape.close();
    } catch {
      disposeOf(tape, folder);
    }
  });
  const declare: Recording["declare"] = (instrument) => {
    isUsed = true;
    tape.declare(instrument);
  };
  return { ...recording, declare };
}

function disposeOf(tape: TapeWriter, folder: string): void {
  tape.abandon();
  remove(folder);
}
