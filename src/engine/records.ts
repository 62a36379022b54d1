// What the trader (strategies, paper accounts, alerts) reports. All of it is plain JSON data, follows from the
// events alone, and never changes afterwards.

/** Which way a signal leans: an entry buys, and an exit sells. */
export type Action = "entry" | "exit";

/** The position that a strategy asks for. */
export type Intent = "long" | "short" | "flat";

/** New prices for a position. One that is left out stays, and null takes it away. */
export interface ExitLevels {
  readonly stop?: number | null;
  readonly target?: number | null;
}

export type WorkingValues = Readonly<Record<string, number | string | boolean | null>>;

export interface Signal {
  /** The end of the bar that gave it. */
  readonly time: number;
  /** The strategy's label, or `combined`. */
  readonly strategy: string;
  /** `long` is an entry and `short` an exit. `flat` is an exit, unless it ends a short. */
  readonly action: Action;
  /** Null for a plain `entry` or `exit`. */
  readonly intent: Intent | null;
  readonly price: number;
  readonly confidence: number;
  readonly reason: string;
  readonly stop: number | null;
  readonly target: number | null;
  /** Fractions of the fill's price, which is not known yet. */
  readonly stopLoss: number | null;
  readonly takeProfit: number | null;
  readonly trailingStop: number | null;
  /** The share of the equity; null is all of it. */
  readonly size: number | null;
  /** A limit price, and for how many bars it works. */
  readonly limit: number | null;
  readonly expires: number | null;
  /** 1, then 2, 3… while the strategy repeats the action on successive bars. */
  readonly streak: number;
  /** From backfilled candles: it is shown, but makes no fill and no alert. */
  readonly backfill: boolean;
  /** A level that the chart draws from `from` to the signal. */
  readonly trigger: { readonly from: number; readonly price: number } | null;
  readonly metadata: WorkingValues;
}

export interface Fill {
  readonly time: number;
  readonly strategy: string;
  readonly side: "buy" | "sell";
  readonly price: number;
  readonly size: number;
  readonly fee: number;
  /** It is of a limit order that had rested, and paid the maker's fee. */
  readonly maker: boolean;
  /** The cost against the mid, in the quote asset; null with no book and no `--slippage`. */
  readonly slippage: number | null;
  /** The part of the size that the book could not fill, and that was priced at its last level or at the limit. */
  readonly beyondBook: number;
  readonly reason: "signal" | "stop" | "target" | "ruin";
  /** Where it closes a position: the profit net of fees and funding, and that as a fraction of the equity at entry. */
  readonly pnl: number | null;
  readonly return: number | null;
  /** Where it closes a position: the funding that was paid for it. */
  readonly funding: number | null;
}

/** A limit order that has neither filled nor been cancelled. */
export interface WorkingOrder {
  readonly side: "long" | "short";
  readonly limit: number;
  /** The share of the equity. */
  readonly size: number;
  /** Of its signal. */
  readonly time: number;
  /** Of the strategy's bars; null if it never expires. */
  readonly barsLeft: number | null;
  /** The size before it in the queue, in the base asset. Null with no book, and until it has arrived. */
  readonly ahead: number | null;
}

export interface Alert {
  readonly time: number;
  /** As typed: `obi > 0.6 for 5s`. */
  readonly rule: string;
  readonly value: number | null;
  readonly message: string;
}

/** A line for the log: a gap, a reset, a strategy's error. */
export interface Notice {
  readonly time: number;
  readonly level: "info" | "warning" | "error";
  readonly message: string;
}

/** One strategy, after a closed bar or a change of mode. */
export interface StrategyReport {
  readonly time: number;
  readonly strategy: string;
  /** `unfit`: the source lacks what it needs, such as a book, or it has asked for what cannot be done. */
  readonly mode: "warming" | "running" | "failed" | "unfit";
  /** Why it is unfit, or else its last error, if it has had one. */
  readonly detail: string;
  /** The start of the bar that it has just seen, or null where only its mode changed. */
  readonly barStart: number | null;
  /** Its signal on that bar. */
  readonly action: Action | null;
  /** What it answered in place of a signal, if that was `adjust`. */
  readonly adjustment: ExitLevels | null;
  /** Bars seen and needed, on the timeframe that is furthest from ready. */
  readonly bars: number;
  readonly warmUp: number;
  readonly timeframe: number;
  readonly long: boolean;
  readonly values: WorkingValues;
  readonly signals: number;
  /** Signals a bar, over the bars on which it could signal. */
  readonly signalRate: number;
  readonly gaps: number;
  readonly errors: number;
  readonly recoveries: number;
  /** The bars that are kept for it, on all its timeframes. */
  readonly keptBars: number;
}

/** One paper account, at each source candle or minute, and whenever its position, levels or order change. */
export interface AccountReport {
  readonly time: number;
  readonly strategy: string;
  /** At a candle's or a minute's close, and on ticks at a fill too. These are the points of its equity curve. */
  readonly isClose: boolean;
  readonly startingCash: number;
  readonly cash: number;
  /** Negative for a short. */
  readonly size: number;
  readonly entryPrice: number | null;
  readonly entryTime: number | null;
  /** A trailing stop is here as it now stands. */
  readonly stop: number | null;
  readonly target: number | null;
  readonly order: WorkingOrder | null;
  /** The price at which the position is valued. */
  readonly price: number;
  readonly equity: number;
  readonly maxDrawdown: number;
  readonly trades: number;
  readonly wins: number;
  /** Paid so far; negative if more was received. */
  readonly funding: number;
  /** It has lost everything, and trades no more. */
  readonly isRuined: boolean;
}

/** A report that nobody listens for is not built. */
export interface TraderListener {
  signal?(signal: Signal): void;
  fill?(fill: Fill): void;
  alert?(alert: Alert): void;
  notice?(notice: Notice): void;
  strategy?(report: StrategyReport): void;
  account?(report: AccountReport): void;
}

/** Milliseconds an update, by the clock that the trader was given. Unlike the records, it differs from run to run. */
export interface Latency {
  readonly p50: number;
  readonly p99: number;
  /** The p99 is past 1 ms. */
  readonly slow: boolean;
  readonly updates: number;
  /** For a user's strategy: the bytes in use on its thread, which all users' strategies share. */
  readonly heapBytes?: number;
}

type Reports = { [Kind in keyof TraderListener]-?: Parameters<NonNullable<TraderListener[Kind]>>[0] };

/** Any of those as plain data, with the position after the event that gave it. It can cross a thread or a socket. */
export type TraderRecord = {
  [Kind in keyof Reports]: { readonly kind: Kind; readonly position: number; readonly record: Reports[Kind] };
}[keyof Reports];

/** A listener that hands on all that it hears as records. */
export function recordingListener(positionNow: () => number, add: (record: TraderRecord) => void): TraderListener {
  return {
    signal: (record) => add({ kind: "signal", position: positionNow(), record }),
    fill: (record) => add({ kind: "fill", position: positionNow(), record }),
    alert: (record) => add({ kind: "alert", position: positionNow(), record }),
    notice: (record) => add({ kind: "notice", position: positionNow(), record }),
    strategy: (record) => add({ kind: "strategy", position: positionNow(), record }),
    account: (record) => add({ kind: "account", position: positionNow(), record }),
  };
}
