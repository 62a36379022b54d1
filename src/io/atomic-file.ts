import { randomBytes } from "node:crypto";
import {
  chmodSync,
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { UserError } from "../core/user-error.ts";
import { removeAtExit } from "./clean-up-at-exit.ts";
import { codeOf, writeFailure } from "./write-failure.ts";

export interface OverwriteRules {
  /** An existing file may be replaced. */
  readonly force?: boolean;
  /** The files being read. None is ever replaced, by whatever name or link it is reached. */
  readonly sources?: readonly string[];
  /** It will be replaced again in a moment, so there is no waiting for it to reach the disk. */
  readonly passing?: boolean;
}

function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => (existsSync(path) ? statSync(path, { bigint: true }) : null));
  return one !== null && other !== null && one.dev === other.dev && one.ino === other.ino;
}

/** Throws unless the rules allow writing `path`. Call it early, to refuse before any long work. */
export function checkOverwrite(path: string, { force = false, sources = [] }: OverwriteRules): void {
  if (!existsSync(path)) return;
  if (sources.some((source) => isSameFile(source, path))) {
    throw new UserError(`${path} is a source, and a source is never changed. Choose another name.`);
  }
  const stats = statSync(path);
  if (stats.isDirectory()) throw new UserError(`${path} is a folder. Name a file in it.`);
  if (!stats.isFile()) throw new UserError(`${path} is not an ordinary file. Choose another name.`);
  if (!force) throw new UserError(`${path} already exists. Add --force to replace it, or choose another name.`);
}

export function waitForDisk(path: string): void {
  const file = openSync(path, "r+");
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** A hidden file beside `path`, which takes its place on `commit` and otherwise vanishes, also on Ctrl+C. */
class Draft {
  readonly path: string;
  private readonly target: string;
  private readonly forgetCleanUp: () => void;

  constructor(
    private readonly name: string,
    private readonly rules: OverwriteRules,
  ) {
    checkOverwrite(name, rules);
    // A symbolic link stays, and the file that it names is replaced.
    this.target = existsSync(name) ? realpathSync(name) : name;
    const stem = basename(this.target).slice(0, 60);
    this.path = join(dirname(this.target), `.${stem}.${randomBytes(4).toString("hex")}.part`);
    // Before the file is made, or a signal in between would leave it behind.
    this.forgetCleanUp = removeAtExit(this.path);
    try {
      closeSync(openSync(this.path, "wx"));
    } catch (error) {
      this.forgetCleanUp();
      throw error;
    }
  }

  commit(): void {
    if (!this.rules.passing) waitForDisk(this.path);
    // Someone may have made the file while the draft was being written.
    checkOverwrite(this.name, this.rules);
    if (existsSync(this.target)) chmodSync(this.path, statSync(this.target).mode);
    renameSync(this.path, this.target);
  }

  discard(): void {
    rmSync(this.path, { force: true });
    this.forgetCleanUp();
  }
}

function explained(path: string, error: unknown): unknown {
  return /^(E[A-Z]+|SQLITE_\w+)$/.test(codeOf(error)) ? writeFailure(path, error) : error;
}

/** Makes a file appear whole or not at all. `fill` writes the empty file whose path it is given, and closes it. */
export async function writeAtomically<T>(
  path: string,
  rules: OverwriteRules,
  fill: (draftPath: string) => T | Promise<T>,
): Promise<T> {
  let draft: Draft | undefined;
  try {
    draft = new Draft(path, rules);
    const result = await fill(draft.path);
    draft.commit();
    return result;
  } catch (error) {
    throw explained(path, error);
  } finally {
    draft?.discard();
  }
}

/** The same for a text that is at hand. */
export function writeTextAtomically(path: string, text: string, rules: OverwriteRules): void {
  let draft: Draft | undefined;
  try {
    draft = new Draft(path, rules);
    writeFileSync(draft.path, text);
    draft.commit();
  } catch (error) {
    throw explained(path, error);
  } finally {
    draft?.discard();
  }
}
