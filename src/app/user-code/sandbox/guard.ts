// Inside the worker: every way into a user's code goes through here, so that the heartbeat always says whose it is.
import { createHook, executionAsyncResource } from "node:async_hooks";
import { isMainThread, workerData } from "node:worker_threads";
import {
  ALLOWANCE,
  CALLS,
  type FromWorker,
  LOADING,
  MARKET_TIME,
  MOST_SUSPECTS,
  NOBODY,
  newHeartbeat,
  RUNNING,
  type Suspect,
  WEIGH,
  type WorkerSetup,
} from "./protocol.ts";

// In ms. A call may take the market time that it stands for, but no less and no more than these.
const LEAST_ALLOWANCE = 1;
const MOST_ALLOWANCE = 100;
// Compiling a file is done on its time.
const LOADING_ALLOWANCE = 2000;
const TIMERS_SHARE = 0.1;

const setup: WorkerSetup | null = isMainThread ? null : workerData;
const { now, earned } = setup?.heartbeat ?? newHeartbeat();

const guards = new Map<string, Guard>();
const owners = new WeakMap<object, Guard>();
let running: Guard | null = null;
let markets = 1;
let weigh = (_after: Guard): boolean => false;

export function post(message: FromWorker): void {
  setup?.port.postMessage(message);
}

/** For the `onNews` of the sandbox. */
export function postNews<News>(value: News): void {
  post({ kind: "news", value });
}

/** So many markets share this thread, and each may have only its part of the time. */
export function shareTimeAmong(count: number): void {
  markets = Math.max(1, count);
}

/** `scales` is called after a call now and then, and after every call for as long as it returns true. */
export function weighWith(scales: (after: Guard) => boolean): void {
  weigh = scales;
}

export const allGuards = (): Guard[] => [...guards.values()];

/** Whose code is running, or else whose made this promise. */
export function guardAtWork(promise?: object): Guard | null {
  return (promise && owners.get(promise)) ?? running;
}

// A timer, socket or promise belongs to the code that made it.
const ownership = createHook({
  init: (_id, _type, _trigger, resource) => running && owners.set(resource, running),
  before: () => owners.get(executionAsyncResource())?.enterCallback(),
  after: () => owners.get(executionAsyncResource())?.leave(),
});

/** Stands at the door of one suspect's code. */
export class Guard {
  private readonly slot: number;
  private depth = 0;
  private lastCallback = performance.now();

  private constructor(
    readonly id: number,
    readonly suspect: Suspect,
  ) {
    this.slot = id % MOST_SUSPECTS;
    post({ kind: "suspect", id, suspect });
    if (setup) ownership.enable();
  }

  static of(file: string, name: string | null): Guard {
    const key = JSON.stringify([file, name]);
    const guard = guards.get(key) ?? new Guard(guards.size + 1, { file, name });
    guards.set(key, guard);
    return guard;
  }

  /** Runs work that stands for `span` ms of the market, up to `time`. */
  run<Result>(work: () => Result, span = Infinity, time = 0): Result {
    return this.runFor(Math.max(LEAST_ALLOWANCE, Math.min(MOST_ALLOWANCE, span / markets)), work, time);
  }

  runFor<Result>(allowance: number, work: () => Result, time = 0): Result {
    this.enter(allowance, time);
    try {
      return work();
    } finally {
      this.leave();
    }
  }

  /** Runs a file, which may wait at its top level. */
  async load(work: () => unknown): Promise<unknown> {
    now[LOADING] = this.id;
    try {
      return await this.runFor(LOADING_ALLOWANCE, work);
    } finally {
      now[LOADING] = NOBODY;
    }
  }

  enterCallback(): void {
    const since = performance.now() - this.lastCallback;
    this.lastCallback += since;
    this.enter(Math.min(MOST_ALLOWANCE, TIMERS_SHARE * since), 0);
  }

  leave(): void {
    if (--this.depth > 0) return;
    running = null;
    now[RUNNING] = NOBODY;
    if (now[WEIGH] > 0) now[WEIGH] = Number(weigh(this));
    now[MARKET_TIME] = 0;
  }

  private enter(allowance: number, time: number): void {
    if (this.depth++ > 0) return;
    running = this;
    earned[this.slot] += allowance;
    now[ALLOWANCE] = allowance;
    now[MARKET_TIME] = time;
    now[CALLS]++;
    now[RUNNING] = this.id;
  }
}
