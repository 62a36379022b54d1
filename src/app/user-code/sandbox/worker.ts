// Where a sandbox's thread starts. It serves calls to the host module, and reports what users' code does wrong.
import { setImmediate as nextTurn } from "node:timers/promises";
import { workerData } from "node:worker_threads";
import { messageOf, UserError } from "../../../core/user-error.ts";
import { leaveRemovalsTo } from "../../../io/clean-up-at-exit.ts";
import { describeUserError } from "../describe-user-error.ts";
import { type Guard, guardAtWork, post, weighWith } from "./guard.ts";
import { LeakFinder } from "./leak-finder.ts";
import { type StreamName, type ToWorker, tooMuchMemory, type WorkerSetup } from "./protocol.ts";

// Code that prints in a loop is held up here, and cannot flood the main thread.
const MOST_UNWRITTEN = 64;

const { host, port, heartbeat, megabytes, streams }: WorkerSetup = workerData;
let exported: Promise<Record<string, (...args: readonly unknown[]) => unknown>> | undefined;
const afterWrites: ((error: Error | null) => void)[] = [];

/** Nothing more may run or be heard here. The main thread ends this one. */
function confess(among: readonly (Guard | null)[], reason: string): void {
  post({ kind: "fault", among: among.flatMap((guard) => guard?.id ?? []), reason });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

function confessError(guard: Guard | null, what: string, error: unknown): void {
  confess([guard], `${what} (${guard ? describeUserError(error, guard.suspect.file) : messageOf(error)})`);
}

/** A worker's own streams pass nothing on while it is busy, and lose what they hold when it is terminated. */
function writeThroughMainThread(name: StreamName): void {
  const { unwritten } = heartbeat;
  const stream = Object.assign(process[name], streams[name], { bytesWritten: 0 });
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const done = (rest.find((each) => typeof each === "function") ?? (() => {})) as (error: Error | null) => void;
    if (Atomics.add(unwritten, 0, 1) >= MOST_UNWRITTEN) Atomics.wait(unwritten, 0, MOST_UNWRITTEN + 1);
    post({ kind: "write", stream: name, chunk });
    stream.bytesWritten += chunk.length;
    if (name === "stdout") afterWrites.push(done);
    else done(null);
    return true;
  };
}

async function serve(name: string, args: readonly unknown[]): Promise<void> {
  try {
    exported ??= import(host);
    const value = await (await exported)[name](...args);
    // A promise that was rejected meanwhile comes to light only now.
    await nextTurn();
    post({ kind: "result", value });
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    post({ kind: "error", message: messageOf(error), stack, isUserError: error instanceof UserError });
  }
}

const leaks = new LeakFinder(megabytes * 2 ** 20, (among) => confess(among, tooMuchMemory(megabytes)));
weighWith((after) => leaks.weigh(after));
writeThroughMainThread("stdout");
writeThroughMainThread("stderr");
leaveRemovalsTo((path, isThere) => post({ kind: "leftover", path, isThere }));
process.on("exit", (status) => confess([guardAtWork()], `it called process.exit(${status})`));
process.on("uncaughtException", (error) => confessError(guardAtWork(), "it threw from a timer or callback", error));
process.on("unhandledRejection", (error, promise) =>
  confessError(guardAtWork(promise), "it left a promise rejected", error),
);

let served = Promise.resolve();
port.on("message", (message: ToWorker) => {
  if (message.kind === "call") served = served.then(() => serve(message.name, message.args));
  else afterWrites.shift()?.(message.error && Object.assign(new Error(), message.error));
});
