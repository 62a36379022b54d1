// Bookmarks, kept in a small JSON file beside their source.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import envPaths from "env-paths";
import type { Note, Notes } from "../core/notes.ts";
import { plainText } from "../core/plain-text.ts";
import { isoTime, parseMoment } from "../core/time.ts";
import { messageOf, UserError } from "../core/user-error.ts";
import { writeTextAtomically } from "../io/atomic-file.ts";
import { writeFailure } from "../io/write-failure.ts";
import { isMarket } from "./market-sources.ts";

type Warn = (message: string) => void;

interface Stored {
  readonly notes: readonly Note[];
  /** The times of a clip's own notes that the user has removed. The clip itself never changes. */
  readonly removed: readonly number[];
}

const NOTHING: Stored = { notes: [], removed: [] };

function timeOf(written: unknown): number {
  const { kind, time } = parseMoment(String(written));
  if (kind === "time-of-day") throw new UserError(`"${written}" has no date.`);
  return time;
}

function parseStored(text: string): Stored {
  const { notes, removed = [] } = Object(JSON.parse(text.replace(/^\uFEFF/, "")));
  if (!Array.isArray(notes) || !Array.isArray(removed)) throw new UserError('It has no list of "notes".');
  return {
    notes: notes.map(Object).map(({ time, instrument, text }) => ({
      instrument: typeof instrument === "string" ? instrument : null,
      time: timeOf(time),
      text: String(text ?? ""),
    })),
    removed: removed.map(timeOf),
  };
}

function storedText({ notes, removed }: Stored): string {
  const inOrder = notes.toSorted((a, b) => a.time - b.time);
  const written = inOrder.map(({ time, instrument, text }) => ({ time: isoTime(time), instrument, text }));
  return `${JSON.stringify({ notes: written, removed: removed.length > 0 ? removed.map(isoTime) : undefined }, null, 2)}\n`;
}

function changedAt(path: string): number {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return -Infinity;
  }
}

/** One source's notes: beside it, or in the user's data folder where that cannot be written. */
class NoteFile {
  stored = NOTHING;
  private readonly beside: string;
  private readonly elsewhere: string;
  private unreadable: string | null = null;
  private isUnsaved = false;

  constructor(
    source: string,
    private readonly warn: Warn,
  ) {
    const real = existsSync(source) ? realpathSync(source) : resolve(source);
    const hash = createHash("sha256").update(real).digest("hex").slice(0, 12);
    const { data } = envPaths("tapedeck", { suffix: "" });
    this.beside = `${real}.notes`;
    this.elsewhere = join(data, "notes", `${basename(real).slice(0, 40)}-${hash}.notes`);
    this.read();
  }

  has(time: number): boolean {
    return this.stored.notes.some((note) => note.time === time);
  }

  /** Takes in what another screen has written. */
  read(): void {
    const path = changedAt(this.elsewhere) > changedAt(this.beside) ? this.elsewhere : this.beside;
    if (this.isUnsaved || !existsSync(path)) return;
    try {
      this.stored = parseStored(readFileSync(path, "utf8"));
      this.unreadable = null;
    } catch (error) {
      if (this.unreadable !== path) this.warn(`The bookmarks in ${path} cannot be read. ${messageOf(error)}`);
      this.unreadable = path;
    }
  }

  /** Puts a note at a time, or none. With `hides`, a clip's own note of that time goes too. */
  change(time: number, note: Note | null, hides = false): void {
    const { notes, removed } = this.stored;
    this.stored = {
      notes: [...notes.filter((other) => other.time !== time), ...(note ? [note] : [])],
      removed: [...removed.filter((other) => other !== time), ...(hides ? [time] : [])],
    };
    this.isUnsaved = true;
    try {
      this.write(this.beside);
    } catch {
      this.writeElsewhere();
    }
    this.isUnsaved = false;
  }

  private writeElsewhere(): void {
    try {
      mkdirSync(dirname(this.elsewhere), { recursive: true });
      this.write(this.elsewhere);
    } catch (error) {
      throw new UserError(`${writeFailure(this.elsewhere, error).message} The change lasts until you quit.`);
    }
  }

  private write(path: string): void {
    if (this.unreadable === path) {
      let aside = `${path}.damaged`;
      while (existsSync(aside)) aside += "~";
      renameSync(path, aside);
      this.unreadable = null;
      this.warn(`What could not be read is now in ${aside}.`);
    }
    writeTextAtomically(path, storedText(this.stored), { force: true });
  }
}

class SourceNotes implements Notes {
  all: readonly Note[] = [];

  constructor(
    private readonly files: readonly NoteFile[],
    /** A clip's own, and in a run that keeps nothing, all. */
    private inside: readonly Note[],
  ) {
    this.gather();
  }

  get areKept(): boolean {
    return this.files.length > 0;
  }

  set(note: Note): void {
    this.change(note.time, note);
  }

  remove(time: number): void {
    this.change(time, null);
  }

  private change(time: number, note: Note | null): void {
    const { files, inside } = this;
    if (!this.areKept) this.inside = [...inside.filter((other) => other.time !== time), ...(note ? [note] : [])];
    for (const file of files) file.read();
    const holders = files.filter((file) => file.has(time));
    const hides = note === null && inside.some((other) => other.time === time);
    const takers = note !== null || hides ? files.slice(0, 1) : [];
    try {
      for (const file of holders.length > 0 ? holders : takers) file.change(time, note, hides);
    } finally {
      this.gather();
    }
  }

  private gather(): void {
    const removed = new Set(this.files.flatMap(({ stored }) => stored.removed));
    const found = [
      ...this.inside.filter(({ time }) => !removed.has(time)),
      ...this.files.flatMap(({ stored }) => stored.notes),
    ];
    const byTime = new Map(found.map((note) => [note.time, { ...note, text: plainText(note.text).trim() }]));
    this.all = [...byTime.values()].sort((a, b) => a.time - b.time);
  }
}

/** A market is no file, so its bookmarks are in the user's data folder. */
function placeOf(source: string): string {
  if (!isMarket(source)) return resolve(source);
  return join(envPaths("tapedeck", { suffix: "" }).data, "notes", encodeURIComponent(source));
}

/**
 * The bookmarks of some files and folders, with those `inside` a clip. A new one is kept beside the first source; with
 * no source, none is kept.
 */
export function openNotes(sources: readonly string[], warn: Warn = () => {}, inside: readonly Note[] = []): Notes {
  const files = [...new Set(sources.map(placeOf))].map((source) => new NoteFile(source, warn));
  return new SourceNotes(files, inside);
}
