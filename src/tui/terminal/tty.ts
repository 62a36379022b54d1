import { closeSync, constants, openSync, writeSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { UserError } from "../../core/user-error.ts";
import { surviveHangUp } from "../../io/hang-up.ts";
import type { Size } from "../../render/draw/surface.ts";
import type { Device, DeviceListener } from "./device.ts";

/** Hands `receive` what would be written to a stream, such as a strategy's `console.log`. Returns the way back. */
function divertWrites(stream: NodeJS.WriteStream, receive: (text: string) => void): () => void {
  const original = stream.write;
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const text = stripVTControlCharacters(Buffer.from(chunk).toString()).trim();
    if (text !== "") receive(text);
    const done = rest.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
  return () => {
    stream.write = original;
  };
}

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];
const USUAL_SIZE: Size = { width: 80, height: 24 };

export function hasTerminal(): boolean {
  return Boolean(process.stdin.isTTY && process.stdout.isTTY) && process.env.TERM !== "dumb";
}

export function requireTerminal(): void {
  if (hasTerminal()) return;
  throw new UserError(
    "The screen needs a terminal (over SSH, use ssh -t). `tapedeck snapshot` prints a frame without.",
  );
}

/**
 * Node's own writes to a terminal block until it has read them, which would hold the feed up. A descriptor of our own
 * can be non-blocking without the shell noticing. Null where there is none to be had, as on Windows.
 */
function openNonBlocking(): number | null {
  for (const path of ["/proc/self/fd/1", "/dev/tty"]) {
    try {
      return openSync(path, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    } catch {
      // The next path may work.
    }
  }
  return null;
}

/** The terminal that the process runs in. */
export class Tty implements Device {
  private readonly descriptor = openNonBlocking();
  private readonly writeBlocking = process.stdout.write.bind(process.stdout);
  private readonly undo: (() => void)[] = [];
  private listener: DeviceListener | null = null;
  // Some serial lines and containers never report a size.
  private hasReportedSize = false;

  get size(): Size {
    const { columns: width, rows: height } = process.stdout;
    this.hasReportedSize ||= width > 0 && height > 0;
    return this.hasReportedSize ? { width, height } : USUAL_SIZE;
  }

  listen(listener: DeviceListener): void {
    this.listener = listener;
    for (const signal of ENDING_SIGNALS) this.on(process, signal, listener.end);
    this.on(process, "SIGTSTP", listener.suspend);
    this.on(process, "SIGCONT", () => {
      // The window may have changed while the shell had it, and that signal went to the shell.
      process.emit("SIGWINCH");
      listener.resume();
    });
    this.on(process, "exit", listener.exit);
    surviveHangUp();
    this.on(process.stdout, "resize", listener.resize);
    this.on(process.stdin.setEncoding("utf8"), "data", listener.data);
    this.on(process.stdin, "end", listener.end);
    this.on(process.stdin, "error", listener.end);
    for (const stream of [process.stdout, process.stderr]) {
      if (stream.isTTY) this.undo.push(divertWrites(stream, listener.print));
    }
  }

  setRawMode(isRaw: boolean): void {
    process.stdin.setRawMode(isRaw);
  }

  write(bytes: Uint8Array): number {
    try {
      if (this.descriptor !== null) return writeSync(this.descriptor, bytes);
      this.writeBlocking(bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EAGAIN") return 0;
      this.listener?.end();
    }
    return bytes.length;
  }

  stopProcess(): void {
    if (process.platform === "win32" || this.listener === null) return;
    // With no handler the signal stops us. It goes to the whole job, or `npm start` would keep the shell waiting.
    process.off("SIGTSTP", this.listener.suspend);
    process.kill(0, "SIGTSTP");
    process.on("SIGTSTP", this.listener.suspend);
  }

  close(): void {
    for (const undo of this.undo.splice(0)) undo();
    process.stdin.pause();
    if (this.descriptor !== null) closeSync(this.descriptor);
  }

  private on(emitter: NodeJS.EventEmitter, event: string, handler: (text: string) => void): void {
    emitter.on(event, handler);
    this.undo.push(() => emitter.off(event, handler));
  }
}
