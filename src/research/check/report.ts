import type { ParameterValues } from "../../core/parameters.ts";
import type { PaperSetup } from "../../engine/paper/paper-account.ts";
import type { Fill } from "../../engine/records.ts";

export type VerdictId =
  | "data"
  | "warm-up"
  | "activity"
  | "determinism"
  | "look-ahead"
  | "start-point"
  | "costs"
  | "luck"
  | "selection"
  | "plausibility"
  | "solvency"
  | "latency";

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
  /** Of the equity at entry. */
  readonly share: number;
  readonly entry: Leg;
  /** Of an open position, the last close. */
  readonly exit: Leg;
  readonly reason: Fill["reason"] | "open";
  /** Net of the fees and the funding paid. */
  readonly pnl: number;
  readonly return: number;
  readonly funding: number;
}

/** Returns, drawdown, win rate and exposure are fractions; money is in the quote asset. */
export interface Figures {
  readonly returnNet: number;
  readonly returnGross: number;
  readonly buyAndHold: number | null;
  /** From the first bar that may signal. */
  readonly buyAndHoldWhenReady: number | null;
  readonly cagr: number | null;
  readonly maxDrawdown: number;
  /** In ms. */
  readonly longestDrawdown: number;
  readonly trades: number;
  readonly winRate: number | null;
  readonly profitFactor: number | null;
  readonly sharpe: number | null;
  readonly sortino: number | null;
  readonly calmar: number | null;
  readonly exposure: number;
  readonly fees: number;
  /** Null with no book and no `--slippage`. */
  readonly slippage: number | null;
  /** Paid. Null where the source has no rates. */
  readonly funding: number | null;
  readonly breakEvenFeeBps: number | null;
  readonly finalEquity: number;
  readonly signals: number;
  /** By `2024-01` and by `2024`, in UTC. */
  readonly monthlyReturns: Readonly<Record<string, number>>;
  readonly yearlyReturns: Readonly<Record<string, number>>;
}

/** A strategy's trades beside the same trades at random times. */
export interface Timing {
  /** The share of the random runs. */
  readonly beaten: number;
  /** In logarithms of the growth: how far it is ahead of their mean, and their deviation. */
  readonly lead: number;
  readonly deviation: number;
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
  /** The timeframe of the source's candles, or 0. */
  readonly candles: number;
  /** It is a perpetual, and the source has none of its funding rates. */
  readonly lacksFunding: boolean;
  /** `66,240 candles of 1m`. */
  readonly contents: string;
}

export interface CheckReport {
  readonly strategy: string;
  readonly label: string;
  readonly parameters: ParameterValues;
  readonly paper: PaperSetup;
  readonly coverage: Coverage;
  /** The end of the first bar that may signal. */
  readonly readyAt: number | null;
  readonly figures: Figures;
  readonly timing: Timing | null;
  readonly trades: readonly RoundTrip[];
  readonly openPosition: RoundTrip | null;
  /** Evenly spaced in time. */
  readonly curve: readonly CurvePoint[];
  readonly verdicts: readonly Verdict[];
}

export interface BasketReport {
  readonly runs: readonly CheckReport[];
  readonly pooled: Pick<CheckReport, "figures" | "curve">;
}

/** The trades, and the open position after them. */
export const positionsOf = ({ trades, openPosition }: CheckReport): readonly RoundTrip[] =>
  openPosition ? [...trades, openPosition] : trades;

const WORST_FIRST: readonly Finding["result"][] = ["fail", "warn", "pass", "n/a"];

export const worstOf = <Found extends Finding>(findings: readonly Found[]): Found =>
  findings.toSorted((a, b) => WORST_FIRST.indexOf(a.result) - WORST_FIRST.indexOf(b.result))[0];

/** Of a basket as one market. It has no price. */
export function coverageOfAll(coverages: readonly Coverage[]): Coverage {
  const names = new Set(coverages.map(({ instrument }) => instrument));
  if (names.size === 1) return coverages[0];
  return {
    instrument: `${names.size} markets`,
    simulated: coverages.some(({ simulated }) => simulated),
    from: Math.min(...coverages.map(({ from }) => from)),
    to: Math.max(...coverages.map(({ to }) => to)),
    firstPrice: 1,
    candles: Math.min(...coverages.map(({ candles }) => candles)),
    lacksFunding: coverages.some(({ lacksFunding }) => lacksFunding),
    contents: "",
  };
}
