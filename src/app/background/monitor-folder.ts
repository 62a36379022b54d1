import { chmodSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import envPaths from "env-paths";
import { UserError } from "../../core/user-error.ts";
import { momentInWords } from "../../core/wording.ts";
import { FileLock } from "../../io/file-lock.ts";
import { writeFailure } from "../../io/write-failure.ts";

export const DEFAULT_NAME = "default";

const NAME = /^\w[\w.-]{0,39}$/;
const SOCKET = "control.sock";
// The shortest limit among the systems that have Unix sockets.
const LONGEST_SOCKET_PATH = 103;
const RUN_NOTE_BYTES = 2048;
const LONGEST_REASON = 400;
// Longer than a rival needs to find that it has lost.
const WAIT_FOR_LOCK = 300;

const allMonitors = (): string => join(envPaths("tapedeck", { suffix: "" }).data, "monitors");

/** Written when a monitor starts, and removed when it is stopped. So one that is left tells of a bad end. */
interface RunNote {
  readonly pid: number;
  readonly host: string;
  readonly failure?: { readonly time: number; readonly reason: string };
}

/** Where a monitor of one name keeps its files. Only its user can enter it, which is what guards the socket. */
export class MonitorFolder {
  readonly path: string;
  /** Never released, only dropped at exit: removing a lock's file would let two rivals hold one each. */
  private lock: FileLock | null = null;
  private descriptor: number | undefined;

  constructor(readonly name: string) {
    if (process.platform === "win32") throw new UserError("A background monitor needs Linux, macOS or WSL.");
    if (!NAME.test(name)) {
      throw new UserError(`"${name}" cannot name a monitor. Use up to 40 letters, digits, dots and dashes.`);
    }
    this.path = join(allMonitors(), name);
  }

  static all(): MonitorFolder[] {
    const names = existsSync(allMonitors()) ? readdirSync(allMonitors()) : [];
    return names.sort().flatMap((name) => (NAME.test(name) ? new MonitorFolder(name) : []));
  }

  /** For the start of a sentence. */
  get title(): string {
    return this.name === DEFAULT_NAME ? "The monitor" : `The monitor "${this.name}"`;
  }

  /** A command line about this monitor, for advice. */
  command(verb: string): string {
    return `\`tapedeck ${verb}${this.name === DEFAULT_NAME ? "" : ` --name ${this.name}`}\``;
  }

  file(name: "tapes" | "setup.json" | "monitor.log" | "run.json" | "monitor" | typeof SOCKET): string {
    return join(this.path, name);
  }

  /** Throws ENOENT for a long path whose folder is not there. */
  get socketAddress(): string {
    const path = this.file(SOCKET);
    if (Buffer.byteLength(path) <= LONGEST_SOCKET_PATH) return path;
    if (process.platform !== "linux") throw new UserError(`${path} is too long for a socket. Choose a shorter --name.`);
    this.descriptor ??= openSync(this.path, "r");
    return `/proc/self/fd/${this.descriptor}/${SOCKET}`;
  }

  /** A monitor's process is alive, whether or not it answers. */
  get isTaken(): boolean {
    return FileLock.isHeld(this.file("monitor"));
  }

  /** Of the monitor that has the folder, if that runs on this machine. */
  get pid(): number | null {
    const note = this.readNote();
    return note?.host === hostname() && Number.isInteger(note.pid) && note.pid > 1 ? note.pid : null;
  }

  /** How the last run ended, unless it was stopped. Ask only while no monitor has the folder. */
  get badEnd(): string | null {
    const note = this.readNote();
    if (note === null) return null;
    if (note.failure) return `${this.title} ended at ${momentInWords(note.failure.time)} UTC. ${note.failure.reason}`;
    return `${this.title} was killed, or its machine went down. Its tapes hold all but the last second.`;
  }

  make(): void {
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      chmodSync(this.path, 0o700);
    } catch (error) {
      throw writeFailure(this.path, error);
    }
  }

  /** Makes this process the folder's monitor until it exits. False if another is. */
  take(): boolean {
    this.make();
    try {
      this.lock ??= FileLock.tryOn(this.file("monitor"), WAIT_FOR_LOCK);
      if (this.lock) rmSync(this.file(SOCKET), { force: true });
      return this.lock !== null;
    } catch (error) {
      throw writeFailure(this.path, error);
    }
  }

  noteStart(): void {
    try {
      this.writeNote({}, "w");
    } catch (error) {
      throw writeFailure(this.file("run.json"), error);
    }
  }

  /** Over the bytes that `noteStart` claimed, so that it works on a full disk too. */
  noteFailure(reason: string): void {
    try {
      this.writeNote({ failure: { time: Date.now(), reason: reason.slice(0, LONGEST_REASON) } }, "r+");
    } catch {
      // The note then says that it was killed.
    }
  }

  noteStop(): void {
    rmSync(this.file("run.json"), { force: true });
  }

  private writeNote(more: Pick<RunNote, "failure">, flag: string): void {
    const note: RunNote = { pid: process.pid, host: hostname(), ...more };
    writeFileSync(this.file("run.json"), JSON.stringify(note).padEnd(RUN_NOTE_BYTES), { flag });
  }

  private readNote(): RunNote | null {
    try {
      return JSON.parse(readFileSync(this.file("run.json"), "utf8"));
    } catch {
      return null;
    }
  }
}
