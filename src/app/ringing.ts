import type { AlertRule } from "../engine/alerts/alert-rule.ts";
import { Cooldown } from "../engine/alerts/cooldown.ts";
import type { Alert } from "../engine/records.ts";

/** An alert with `once` or `cooldown`, on one market. Times are the market's. */
export interface ArmedAlert {
  readonly instrument: string;
  readonly rule: string;
  readonly setAt: number;
  readonly rangAt: number | null;
}

export interface ArmedAlertStore {
  readonly armed: readonly ArmedAlert[];
  save(armed: readonly ArmedAlert[]): void;
}

export function isArmedAlert(value: unknown): value is ArmedAlert {
  const { instrument, rule, setAt, rangAt } = Object(value);
  const hasTimes = Number.isFinite(setAt) && (rangAt === null || Number.isFinite(rangAt));
  return typeof instrument === "string" && typeof rule === "string" && hasTimes;
}

/**
 * Holds a live run's alerts to their `once` and `cooldown`. Rules are started afresh whenever any of them changes, and
 * run over a past from before they were set, so what has really rung is remembered here.
 */
export class Ringing {
  private armed: readonly ArmedAlert[];

  constructor(
    private readonly rules: () => readonly AlertRule[],
    private readonly store?: ArmedAlertStore,
  ) {
    this.armed = store?.armed ?? [];
  }

  /** A market's rules, each with the time at which it was set: `now`, if it is new. */
  arm(instrument: string, rules: readonly AlertRule[], now: number): AlertRule[] {
    const texts = this.rules().map(({ text }) => text);
    const added = rules.filter(({ text, cooldown }) => cooldown > 0 && !this.find(instrument, text));
    const kept = this.armed.filter(({ rule }) => texts.includes(rule));
    if (added.length > 0 || kept.length < this.armed.length) {
      this.change([...kept, ...added.map(({ text }) => ({ instrument, rule: text, setAt: now, rangAt: null }))]);
    }
    return rules.map((rule) => ({ ...rule, setAt: this.find(instrument, rule.text)?.setAt }));
  }

  /** Whether it may ring. If so, that counts as its ringing. */
  allows(instrument: string, { rule: text, time }: Alert): boolean {
    const [armed, rule] = [this.find(instrument, text), this.rules().find((each) => each.text === text)];
    if (armed === undefined || rule === undefined) return true;
    if (!new Cooldown(rule, armed.rangAt).allows(time)) return false;
    this.change(this.armed.map((each) => (each === armed ? { ...armed, rangAt: time } : each)));
    return true;
  }

  private find(instrument: string, rule: string): ArmedAlert | undefined {
    return this.armed.find((each) => each.instrument === instrument && each.rule === rule);
  }

  private change(armed: readonly ArmedAlert[]): void {
    this.armed = armed;
    this.store?.save(armed);
  }
}
