import type { ParameterValues } from "../../core/parameters.ts";
import type { PaperSetup } from "../../engine/paper/paper-account.ts";
import type { Fill } from "../../engine/records.ts";

export type VerdictId =
  "data" | "warm-up" | "activity" | "determinism" | "look-ahead" | "start-point" | "costs" | "luck" | "latency";

export interface Finding {
  readonly result: "pass" | "warn" | "fail" | "n/a";
  /** One sentence. */
  readonly evidence: string;
}

export interface Verdict extends Finding {
  readonly id: VerdictId;
}

/** One end of a trade. */
export interface Leg {
  readonly time: number;
  readonly price: number;
  /** The price with no slippage. */
  readonly mid: number;
}

export interface RoundTrip {
  /** 1 for a long, −1 for a short. */
  readonly direction: 1 | -1;
  readonly size: number;
  readonly entry: Leg;
  /** Of an open position, the last close. */
  readonly exit: Leg;
  readonly reason: Fill["reason"] | "open";
  /** Net of the fees paid. */
  readonly pnl: number;
  readonly return: number;
}

/** Returns, drawdown, win rate and exposure are fractions; money is in the quote asset. */
export interface Figures {
  readonly returnNet: number;
  readonly returnGross: number;
  readonly buyAndHold: number | null;
  readonly maxDrawdown: number;
  readonly trades: number;
  readonly winRate: number | null;
  readonly profitFactor: number | null;
  readonly sharpe: number | null;
  readonly exposure: number;
  readonly fees: number;
  /** Null with no book. */
  readonly slippage: number | null;
  readonly breakEvenFeeBps: number | null;
  readonly finalEquity: number;
  readonly signals: number;
}

export interface CurvePoint {
  readonly time: number;
  readonly equity: number;
  /** The starting cash, had it bought at the first price. */
  readonly buyAndHold: number;
}

/** What was read. Backfill is left out, since nothing trades on it. */
export interface Coverage {
  readonly instrument: string;
  readonly simulated: boolean;
  readonly from: number;
  readonly to: number;
  readonly firstPrice: number;
  /** `66,240 candles of 1m`. */
  readonly contents: string;
}

export interface CheckReport {
  readonly strategy: string;
  readonly label: string;
  readonly parameters: ParameterValues;
  readonly paper: PaperSetup;
  readonly coverage: Coverage;
  readonly figures: Figures;
  readonly trades: readonly RoundTrip[];
  readonly openPosition: RoundTrip | null;
  /** Evenly spaced in time. */
  readonly curve: readonly CurvePoint[];
  readonly verdicts: readonly Verdict[];
}
