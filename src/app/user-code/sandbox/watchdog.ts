import { inWords } from "../../../core/wording.ts";
import {
  ALLOWANCE,
  CALLS,
  type Heartbeat,
  LOADING,
  MOST_SUSPECTS,
  NOBODY,
  RUNNING,
  tooMuchMemory,
  WEIGH,
} from "./protocol.ts";

export const LOOK_EVERY = 100;
// However long a laptop slept or the process was stopped, it counts as one late look.
const LONGEST_LOOK = 250;
// Time is the processor's, which a loaded machine does not inflate. Code that sleeps uses none, so waiting counts a little.
const WAITING_COUNTS = 1 / 6;
const LONG_CALL = 60_000;

export interface Limits {
  /** How far one suspect may overdraw its allowances. */
  readonly seconds: number;
  readonly megabytes: number;
}

export function usualLimits(env = process.env): Limits {
  const positive = (text?: string): number | null => (Number(text) > 0 ? Number(text) : null);
  return { seconds: positive(env.TAPEDECK_CODE_SECONDS) ?? 5, megabytes: positive(env.TAPEDECK_CODE_MB) ?? 512 };
}

/** Milliseconds by the clock and of processor time, and the process's bytes. */
export interface Gauges {
  readonly clock: number;
  readonly processor: number;
  readonly memory: number;
}

export function readGauges(): Gauges {
  const { user, system } = process.cpuUsage();
  return { clock: performance.now(), processor: (user + system) / 1000, memory: process.memoryUsage.rss() };
}

/**
 * Samples a heartbeat, and charges the time since the last look to whoever is running. Each call earns an allowance,
 * so one rule catches both a call that never returns and calls that are too slow to keep up.
 */
export class Watchdog {
  private readonly accounts = new Map<number, { debt: number; spent: number; earned: number }>();
  private call = { number: -1, spent: 0, memory: 0 };

  constructor(
    private readonly heartbeat: Heartbeat,
    private readonly limits: Limits,
    private last: Gauges,
  ) {}

  /** Of these suspects, the one that has taken the most time. */
  busiest(ids: readonly number[]): number {
    const spent = (id: number): number => this.accounts.get(id)?.spent ?? 0;
    return ids.reduce((most, id) => (spent(id) >= spent(most) ? id : most), NOBODY);
  }

  /** Who must be stopped, if anyone. */
  look(gauges: Gauges): { readonly id: number; readonly reason: string } | null {
    const { now } = this.heartbeat;
    const { seconds, megabytes } = this.limits;
    const elapsed = Math.min(LONGEST_LOOK, gauges.clock - this.last.clock);
    const cost = Math.max(WAITING_COUNTS * elapsed, Math.min(elapsed, gauges.processor - this.last.processor));
    this.last = gauges;
    now[WEIGH] = 1;
    const [id, allowance] = [now[RUNNING] || now[LOADING], now[ALLOWANCE]];
    if (id === NOBODY) return null;

    if (this.call.number !== now[CALLS]) this.call = { number: now[CALLS], spent: 0, memory: gauges.memory };
    this.call.spent += cost;
    const account = this.accounts.get(id) ?? { debt: 0, spent: 0, earned: 0 };
    const earned = this.heartbeat.earned[id % MOST_SUSPECTS];
    // Allowances that went unused are not saved up, apart from that of the call in hand.
    account.debt = Math.max(-allowance, account.debt - (earned - account.earned)) + cost;
    account.earned = earned;
    account.spent += cost;
    this.accounts.set(id, account);

    // A call over a whole source at once has the room as well as the time.
    const growth = allowance > LONG_CALL ? 0 : gauges.memory - this.call.memory;
    if (growth > megabytes * 2 ** 20) return { id, reason: tooMuchMemory(megabytes) };
    if (account.debt <= 1000 * seconds) return null;
    if (this.call.spent < 900 * seconds && now[RUNNING] !== NOBODY) {
      return { id, reason: `it is too slow to keep up, and fell ${inWords(seconds)} s behind` };
    }
    return { id, reason: `it did not return within ${inWords(seconds)} s` };
  }
}
