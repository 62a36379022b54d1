import type { RuleBase } from "./alert-rule.ts";

/** Holds one rule on one market to its `once` or `cooldown`. */
export class Cooldown {
  constructor(
    private readonly rule: Pick<RuleBase, "cooldown" | "setAt">,
    private firedAt: number | null = null,
  ) {}

  /** Whether it may fire at this time. If so, that counts as its firing. */
  allows(time: number): boolean {
    const { firedAt } = this;
    const { cooldown, setAt = Infinity } = this.rule;
    const isCooling = firedAt !== null && cooldown > 0 && time - firedAt < cooldown;
    if (isCooling && !(firedAt <= setAt && time > setAt)) return false;
    this.firedAt = time;
    return true;
  }
}
