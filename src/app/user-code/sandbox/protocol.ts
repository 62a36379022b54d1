// What a sandbox's two threads share: memory that says whose code is running, and messages.
import type { MessagePort } from "node:worker_threads";

/** Some user's code that can be switched off by itself. */
export interface Suspect {
  readonly file: string;
  /** A strategy's text or an indicator's key. Null is the file itself, and so all that it defines. */
  readonly name: string | null;
}

/** Why some user's code was stopped. */
export interface Fault extends Suspect {
  readonly reason: string;
  /** Of the bar or trade that it had been given, if it was given one. */
  readonly time: number | null;
}

export function faultOf(faults: readonly Fault[], file: string | null, name: string | null): Fault | undefined {
  return faults.find((fault) => fault.file === file && (fault.name === null || fault.name === name));
}

export const NOBODY = 0;
export const MOST_SUSPECTS = 4096;

/** The places in `Heartbeat.now`. Suspects go by their number. */
export const RUNNING = 0;
/** Whose file is waiting at a top-level `await`. */
export const LOADING = 1;
export const CALLS = 2;
/** The milliseconds that the running call may take for free. */
export const ALLOWANCE = 3;
export const MARKET_TIME = 4;
/** Set from outside, to have the heap weighed after the next call. */
export const WEIGH = 5;

/** Plain writes are enough: the watchdog only samples them, and a worker that is stuck has long stopped writing. */
export interface Heartbeat {
  readonly now: Float64Array;
  /** The sum of each suspect's allowances. */
  readonly earned: Float64Array;
  /** How many writes to standard output and error are still on their way. */
  readonly unwritten: Int32Array;
}

export function newHeartbeat(): Heartbeat {
  const numbers = (count: number): Float64Array => new Float64Array(new SharedArrayBuffer(8 * count));
  return {
    now: numbers(WEIGH + 1),
    earned: numbers(MOST_SUSPECTS),
    unwritten: new Int32Array(new SharedArrayBuffer(4)),
  };
}

export type StreamName = "stdout" | "stderr";

export interface WorkerSetup {
  /** The address of the module whose exports are called. */
  readonly host: string;
  readonly port: MessagePort;
  readonly heartbeat: Heartbeat;
  readonly megabytes: number;
  readonly streams: Record<StreamName, { readonly isTTY: boolean; readonly columns: number }>;
}

export type ToWorker =
  | { readonly kind: "call"; readonly name: string; readonly args: readonly unknown[] }
  | { readonly kind: "written"; readonly error: { readonly code?: string; readonly message: string } | null };

/** Calls are answered in their order, and so are writes to standard output. */
export type FromWorker =
  | { readonly kind: "result"; readonly value: unknown }
  | { readonly kind: "error"; readonly message: string; readonly stack?: string; readonly isUserError: boolean }
  | { readonly kind: "news"; readonly value: unknown }
  | { readonly kind: "suspect"; readonly id: number; readonly suspect: Suspect }
  /** One of `among` did it. */
  | { readonly kind: "fault"; readonly among: readonly number[]; readonly reason: string }
  | { readonly kind: "write"; readonly stream: StreamName; readonly chunk: string | Uint8Array }
  | { readonly kind: "leftover"; readonly path: string; readonly isThere: boolean };

export const tooMuchMemory = (megabytes: number): string => `it took more than ${megabytes} MB of memory`;
