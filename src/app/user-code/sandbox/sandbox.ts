import { rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort, receiveMessageOnPort, SHARE_ENV, Worker } from "node:worker_threads";
import { plainText } from "../../../core/plain-text.ts";
import { messageOf, UserError } from "../../../core/user-error.ts";
import { momentInWords } from "../../../core/wording.ts";
import { removeAtExit } from "../../../io/clean-up-at-exit.ts";
import { OWN_FOLDER } from "../../../io/own-package.ts";
import {
  type Fault,
  type FromWorker,
  LOADING,
  MARKET_TIME,
  newHeartbeat,
  RUNNING,
  type Suspect,
  type ToWorker,
  tooMuchMemory,
  type WorkerSetup,
} from "./protocol.ts";
import { keepTrackOf } from "./threads.ts";
import { LOOK_EVERY, readGauges, usualLimits, Watchdog } from "./watchdog.ts";

const APP_FOLDER = join(OWN_FOLDER, "dist", "app");
// V8's own limit can take the whole process down with it, so it is only the last resort.
const HARD_LIMIT_IN_LIMITS = 4;
const POLL_EVERY = 5;

/** A sandbox has ended because of some user's code. */
export class Stopped extends UserError {
  constructor(readonly fault: Fault) {
    super(`${fault.name ?? fault.file} is switched off: ${fault.reason}.`);
  }
}

/** Its owner has closed it. */
export class Closed extends Error {}

export interface SandboxOptions<News> {
  /** What it may hold, as a multiple of the usual limit, where the worker keeps much of its own. */
  readonly room?: number;
  onNews?(news: News): void;
  /** It has ended by itself, and all that it said before has been heard. Calls that were open reject after this. */
  onEnd?(error: unknown): void;
  /** Whether to pass on what it writes to standard error. */
  passes?(text: string): boolean;
}

type Args<Call> = Call extends (...args: infer Given) => unknown ? Given : never;
type Result<Call> = Call extends (...args: never) => infer Returned ? Awaited<Returned> : never;

function errorFrom({ message, stack, isUserError }: FromWorker & { kind: "error" }): Error {
  return Object.assign(new (isUserError ? UserError : Error)(message), { stack });
}

/**
 * A worker thread that runs the exports of a host module, and with them users' code. It is ended as soon as any of that
 * code loops, leaks, exits or throws where nobody can catch it. To go on without the culprit, start another.
 */
export class Sandbox<Host, News = never> {
  private readonly worker: Worker;
  private readonly port: MessagePort;
  private readonly heartbeat = newHeartbeat();
  private readonly watchdog: Watchdog;
  private readonly timer: NodeJS.Timeout;
  private readonly suspects = new Map<number, Suspect>();
  private readonly calls: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];
  /** The worker's temporary files, which it cannot remove once it has been terminated. */
  private readonly leftovers = new Map<string, () => void>();
  private written = 0;
  private ending: { readonly error: unknown } | null = null;

  /** `host` is its path in the built `app` folder. */
  constructor(
    host: string,
    private readonly options: SandboxOptions<News> = {},
  ) {
    const limits = usualLimits();
    const megabytes = limits.megabytes * (options.room ?? 1);
    const { port1, port2 } = new MessageChannel();
    const describe = ({ isTTY, columns }: NodeJS.WriteStream) => ({ isTTY, columns });
    const workerData: WorkerSetup = {
      host: pathToFileURL(join(APP_FOLDER, host)).href,
      port: port2,
      heartbeat: this.heartbeat,
      megabytes,
      streams: { stdout: describe(process.stdout), stderr: describe(process.stderr) },
    };
    this.worker = new Worker(join(APP_FOLDER, "user-code", "sandbox", "worker.js"), {
      workerData,
      transferList: [port2],
      env: SHARE_ENV,
      execArgv: [],
      stdout: true,
      stderr: true,
      resourceLimits: { maxOldGenerationSizeMb: HARD_LIMIT_IN_LIMITS * megabytes },
    });
    keepTrackOf(this.worker);
    this.worker.on("error", (error: NodeJS.ErrnoException) => {
      this.hearAll();
      this.blame([], error.code === "ERR_WORKER_OUT_OF_MEMORY" ? tooMuchMemory(megabytes) : messageOf(error));
    });
    this.port = port1.on("message", (message) => this.hear(message));
    this.watchdog = new Watchdog(this.heartbeat, limits, readGauges());
    this.timer = setInterval(() => this.look(), LOOK_EVERY);
    // Only an open call keeps the process alive.
    for (const handle of [this.worker, this.port, this.timer]) handle.unref();
  }

  /** Calls run one at a time, in order. It rejects with `Stopped` if the sandbox is stopped first. */
  call<Name extends keyof Host & string>(name: Name, ...args: Args<Host[Name]>): Promise<Result<Host[Name]>> {
    return new Promise((resolve, reject) => this.send(name, args, { resolve, reject }));
  }

  /** The same, but this thread waits. Never use it once a run has begun. */
  callAndWait<Name extends keyof Host & string>(name: Name, ...args: Args<Host[Name]>): Result<Host[Name]> {
    const outcomes: (() => unknown)[] = [];
    this.send(name, args, {
      resolve: (value) => outcomes.push(() => value),
      reject: (error) =>
        outcomes.push(() => {
          throw error;
        }),
    });
    const never = new Int32Array(new SharedArrayBuffer(4));
    for (let polls = 1; outcomes.length === 0; polls++) {
      Atomics.wait(never, 0, 0, POLL_EVERY);
      this.hearAll();
      this.letWriteOn();
      if (polls % (LOOK_EVERY / POLL_EVERY) === 0) this.look();
    }
    return outcomes[0]() as Result<Host[Name]>;
  }

  close(): void {
    this.end(new Closed("The sandbox was closed."));
  }

  private send(name: string, args: readonly unknown[], call: (typeof this.calls)[number]): void {
    if (this.ending) {
      call.reject(this.ending.error);
      return;
    }
    this.post({ kind: "call", name, args });
    this.calls.push(call);
    this.timer.ref();
  }

  private post(message: ToWorker): void {
    this.port.postMessage(message);
  }

  private hearAll(): void {
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port)) {
      this.hear(next.message);
    }
  }

  private hear(message: FromWorker): void {
    if (this.ending) return;
    if (message.kind === "news") this.options.onNews?.(message.value as News);
    else if (message.kind === "suspect") this.suspects.set(message.id, message.suspect);
    else if (message.kind === "fault") this.blame(message.among, message.reason);
    else if (message.kind === "write") this.write(message);
    else if (message.kind === "leftover") {
      this.leftovers.get(message.path)?.();
      if (message.isThere) this.leftovers.set(message.path, removeAtExit(message.path));
      else this.leftovers.delete(message.path);
    } else {
      const call = this.calls.shift();
      if (this.calls.length === 0) this.timer.unref();
      if (message.kind === "result") call?.resolve(message.value);
      else call?.reject(errorFrom(message));
    }
  }

  private write({ stream, chunk }: FromWorker & { kind: "write" }): void {
    if (stream === "stdout") {
      process.stdout.write(chunk, (error?: NodeJS.ErrnoException | null) =>
        this.post({ kind: "written", error: error ? { code: error.code, message: error.message } : null }),
      );
    } else if (this.options.passes?.(String(chunk)) ?? true) process.stderr.write(chunk);
    // Not before the next turn, or code that prints in a loop would have this thread to itself.
    if (this.written++ === 0) setImmediate(() => this.letWriteOn());
  }

  private letWriteOn(): void {
    Atomics.sub(this.heartbeat.unwritten, 0, this.written);
    Atomics.notify(this.heartbeat.unwritten, 0);
    this.written = 0;
  }

  private look(): void {
    const verdict = this.watchdog.look(readGauges());
    if (verdict === null) return;
    const time = this.heartbeat.now[MARKET_TIME];
    this.hearAll();
    this.blame([verdict.id], verdict.reason, time);
  }

  /** With nobody named, it was whoever is running, or else the busiest. */
  private blame(among: readonly number[], why: string, marketTime = this.heartbeat.now[MARKET_TIME]): void {
    if (this.ending) return;
    const running = this.heartbeat.now[RUNNING] || this.heartbeat.now[LOADING];
    const id = this.watchdog.busiest(among.length > 0 ? among : running ? [running] : [...this.suspects.keys()]);
    const suspect = this.suspects.get(id);
    const time = marketTime > 0 ? marketTime : null;
    const reason = plainText(why).replace(/\.$/, "") + (time === null ? "" : `, at ${momentInWords(time)}`);
    const error = suspect ? new Stopped({ ...suspect, reason, time }) : new Error(`A worker thread failed: ${why}.`);
    this.end(error);
    this.options.onEnd?.(error);
  }

  private end(error: unknown): void {
    if (this.ending) return;
    this.ending = { error };
    clearInterval(this.timer);
    this.port.close();
    void this.worker.terminate().then(() => {
      for (const [path, callOff] of this.leftovers) {
        rmSync(path, { recursive: true, force: true });
        callOff();
      }
    });
    for (const { reject } of this.calls.splice(0)) reject(error);
  }
}
