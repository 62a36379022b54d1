import { formatDuration } from "../../core/timeframe.ts";
import type { Alert } from "../records.ts";
import { isInMoney, type LevelRule, notationOf, type Operand } from "./alert-rule.ts";
import { amountInWords } from "./amount.ts";

/** The state of one comparison: since when it has held, and whether it has fired for that. */
export class LevelWatch {
  /** Null while it is false or unknown. */
  private since: number | null = null;
  private hasFired = false;
  /** For a crossing: 1 while the left is above the right, −1 below, and 0 before either. */
  private side = 0;
  private hasCrossed = false;

  constructor(readonly rule: LevelRule) {}

  /** An unknown value stops the clock of a `for`, but is not false: it does not arm the alert again. */
  update(left: number | null, right: number | null, time: number): Alert | null {
    if (left === null || right === null) {
      this.since = null;
      return null;
    }
    if (!this.holds(left, right)) {
      this.rearm();
      return null;
    }
    this.since ??= time;
    if (this.hasFired || time - this.since < this.rule.duration) return null;
    this.hasFired = true;
    return this.alert(left, right, time);
  }

  private rearm(): void {
    this.since = null;
    this.hasFired = false;
  }

  private holds(left: number, right: number): boolean {
    const { comparison } = this.rule;
    if (comparison === ">") return left > right;
    if (comparison === ">=") return left >= right;
    if (comparison === "<") return left < right;
    if (comparison === "<=") return left <= right;
    // Touching is no crossing, so the side stays as it was.
    const side = Math.sign(left - right) || this.side;
    if (side !== this.side) {
      this.hasCrossed = this.side !== 0;
      this.side = side;
      this.rearm();
    }
    return this.hasCrossed && (comparison === "crosses" || (comparison === "crosses above") === side > 0);
  }

  private alert(left: number, right: number, time: number): Alert {
    const { rule } = this;
    const isCrossing = rule.comparison.startsWith("crosses");
    const isAbove = isCrossing ? this.side > 0 : rule.comparison.startsWith(">");
    const relation = left === right ? "is at" : `${isCrossing ? "crossed" : "is"} ${isAbove ? "above" : "below"}`;
    const held = rule.duration > 0 ? `, for ${formatDuration(rule.duration)}` : "";
    const written = notationOf(rule);
    // `$70k` is only a way to write a price, which needs all its digits.
    const notation = written === "money" && !isInMoney(rule) ? "plain" : written;
    const describe = (operand: Operand, value: number): string =>
      operand.kind === "number"
        ? amountInWords(value, notation, 12)
        : `${operand.name} ${amountInWords(value, notation)}`;
    const message = `${describe(rule.left, left)} ${relation} ${describe(rule.right, right)}${held}`;
    return { time, rule: rule.text, value: rule.left.kind === "number" ? right : left, message };
  }
}
