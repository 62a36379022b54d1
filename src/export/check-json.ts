// The keys of `check --json`. Programs rely on them, so each is spelt out here.
import { isoTime } from "../core/time.ts";
import type { PaperSetup } from "../engine/paper/paper-account.ts";
import type { BasketReport, CheckReport, Coverage, Figures, RoundTrip } from "../research/check/report.ts";
import type { Fold, PeriodResult, SweepReport } from "../research/check/sweep.ts";
import { chainedReturn } from "../research/check/sweep.ts";

const contextJson = ({ instrument, simulated, from, to, lacksFunding }: Coverage, paper: PaperSetup) => ({
  instrument,
  simulated,
  from,
  to,
  funding_missing: lacksFunding,
  paper: {
    cash: paper.cash,
    fee_bps: paper.feeBps,
    maker_fee_bps: paper.makerFeeBps ?? paper.feeBps,
    slippage_bps: paper.slippageBps,
    leverage: paper.leverage,
    short: paper.short,
    latency_ms: paper.latency,
  },
});

const figuresJson = (figures: Figures) => ({
  return_net: figures.returnNet,
  return_gross: figures.returnGross,
  buy_and_hold: figures.buyAndHold,
  buy_and_hold_after_warm_up: figures.buyAndHoldWhenReady,
  cagr: figures.cagr,
  max_drawdown: figures.maxDrawdown,
  longest_drawdown_ms: figures.longestDrawdown,
  trades: figures.trades,
  win_rate: figures.winRate,
  profit_factor: figures.profitFactor,
  sharpe: figures.sharpe,
  sortino: figures.sortino,
  calmar: figures.calmar,
  exposure: figures.exposure,
  fees: figures.fees,
  slippage: figures.slippage,
  funding: figures.funding,
  break_even_fee_bps: figures.breakEvenFeeBps,
  final_equity: figures.finalEquity,
  signals: figures.signals,
  monthly_returns: figures.monthlyReturns,
  yearly_returns: figures.yearlyReturns,
});

const entryJson = ({ direction, size, entry }: RoundTrip) => ({
  side: direction === 1 ? "long" : "short",
  size,
  entry_timestamp: entry.time,
  entry_time: isoTime(entry.time),
  entry_price: entry.price,
});

const tradeJson = (trade: RoundTrip) => ({
  ...entryJson(trade),
  exit_timestamp: trade.exit.time,
  exit_time: isoTime(trade.exit.time),
  exit_price: trade.exit.price,
  reason: trade.reason,
  pnl: trade.pnl,
  return: trade.return,
  funding: trade.funding,
});

const curveJson = (curve: CheckReport["curve"]) =>
  curve.map(({ time, equity, buyAndHold }) => ({ timestamp: time, equity, buy_and_hold: buyAndHold }));

/** What `check --json` prints. */
export type CheckJson = ReturnType<typeof checkJson>;

export function checkJson(report: CheckReport) {
  const { openPosition: open } = report;
  return {
    strategy: report.strategy,
    parameters: report.parameters,
    ...contextJson(report.coverage, report.paper),
    ready_timestamp: report.readyAt,
    figures: figuresJson(report.figures),
    verdicts: report.verdicts,
    open_position: open && { ...entryJson(open), last_price: open.exit.price, pnl: open.pnl, return: open.return },
    trades: report.trades.map(tradeJson),
    equity: curveJson(report.curve),
  };
}

export function basketJson(runs: readonly CheckJson[], { pooled }: BasketReport): object {
  return { runs, pooled: { figures: figuresJson(pooled.figures), equity: curveJson(pooled.curve) } };
}

const periodJson = ({ returnNet, maxDrawdown, trades, buyAndHold, sharpe, sortino, calmar }: PeriodResult): object => ({
  return_net: returnNet,
  max_drawdown: maxDrawdown,
  trades,
  buy_and_hold: buyAndHold,
  sharpe,
  sortino,
  calmar,
});

const walkForwardJson = (folds: readonly Fold[]): object => ({
  return_net: chainedReturn(folds, "returnNet"),
  buy_and_hold: chainedReturn(folds, "buyAndHold"),
  folds: folds.map(({ from, to, parameters, result }) => ({ from, to, parameters, ...periodJson(result) })),
});

export function sweepJson(report: SweepReport): object {
  const { strategy, coverage, paper, split, rows, faulty, folds } = report;
  const ranked = rows.map(({ parameters, inSample, outOfSample }, index) => ({
    rank: index + 1,
    parameters,
    in_sample: periodJson(inSample),
    out_of_sample: periodJson(outOfSample),
    error: null,
  }));
  const unranked = faulty.map(({ parameters, fault }) => ({
    rank: null,
    parameters,
    in_sample: null,
    out_of_sample: null,
    error: fault,
  }));
  return {
    strategy,
    ...contextJson(coverage, paper),
    ready_timestamp: report.start,
    split_timestamp: split,
    split_time: isoTime(split),
    ranked_by: report.rank,
    sweep: [...ranked, ...unranked],
    figures: figuresJson(report.figures),
    verdicts: report.verdicts,
    walk_forward: folds.length === 0 ? null : walkForwardJson(folds),
  };
}
