import { UserError } from "../../../core/user-error.ts";
import type { Span } from "./expression.ts";

// A line that wraps would leave the caret under the wrong text, so a long formula is cut around the mistake.
const WIDTH = 72;

/** A mistake in a formula, with a caret under it. */
export class FormulaError extends UserError {
  constructor(message: string, formula: string, { start, end }: Span) {
    const from = Math.max(0, Math.min(start - WIDTH / 2, formula.length - WIDTH));
    const before = from > 0 ? "…" : "";
    const after = from + WIDTH < formula.length ? "…" : "";
    const shown = formula.slice(from, from + WIDTH).replace(/[\s\p{C}]/gu, " ");
    const carets = "^".repeat(Math.max(1, Math.min(end, from + WIDTH) - start));
    super(`${message}\n\n  ${before}${shown}${after}\n  ${" ".repeat(before.length + start - from)}${carets}`);
  }
}
