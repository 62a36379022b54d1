// The numbers of alert rules, read and written: `61,500`, `$1.5M`, `0.05%`, `-10bp`.
import { UserError } from "../../core/user-error.ts";
import { inWords } from "../../core/wording.ts";
import type { Notation, Operand } from "./alert-rule.ts";

const AMOUNT =
  /^([+-]?\$?|\$[+-])\s*(\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:e([+-]?\d+))?\s*(k|m|b|%|bps?)?$/i;
const POWERS: Readonly<Record<string, number>> = { "": 0, k: 3, m: 6, b: 9, "%": -2, bp: -4, bps: -4 };

/** Null for what does not start like a number. */
export function parseAmount(typed: string): Extract<Operand, { kind: "number" }> | null {
  if (!/^([+-]?\.?\d|[+-]?\$)/.test(typed)) return null;
  const [, lead = "", digits = "", exponent = "0", ending = ""] = AMOUNT.exec(typed) ?? [];
  const power = POWERS[ending.toLowerCase()];
  // As an exponent, since 1.1 × 1000 is not 1100.
  const value = Number(`${lead.replace("$", "")}${digits.replaceAll(",", "")}e${Number(exponent) + power}`);
  const isMoney = lead.includes("$");
  if (!Number.isFinite(value) || (isMoney && power < 0)) {
    throw new UserError(`"${typed}" is not a number. Write it like 0.6, -25, 61500, $1.5M or 0.05%.`);
  }
  return {
    kind: "number",
    value,
    notation: isMoney ? "money" : power >= 0 ? "plain" : power === -2 ? "percent" : "bp",
  };
}

/** `$10.3M`, with so many digits. */
export function moneyInWords(value: number, digits = 3): string {
  const size = Number(Math.abs(value).toPrecision(digits));
  const power = Math.max(0, Math.min(3, Math.floor(Math.log10(size) / 3)));
  return `${value < 0 ? "-" : ""}$${inWords(size / 1000 ** power, digits)}${["", "k", "M", "B"][power]}`;
}

export function amountInWords(value: number, notation: Notation, digits?: number): string {
  if (notation === "money") return moneyInWords(value, digits);
  if (notation === "plain") return inWords(value, digits);
  return notation === "bp" ? `${inWords(value * 1e4, digits ?? 3)}bp` : `${inWords(value * 100, digits ?? 3)}%`;
}
