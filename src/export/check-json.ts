// The keys of `check --json`. Programs rely on them, so each is spelt out here.
import { isoTime } from "../core/time.ts";
import type { PaperSetup } from "../engine/paper/paper-account.ts";
import type { CheckReport, Coverage, Figures, RoundTrip } from "../research/check/report.ts";
import type { PeriodResult, SweepReport } from "../research/check/sweep.ts";

const contextJson = ({ instrument, simulated, from, to }: Coverage, paper: PaperSetup): object => ({
  instrument,
  simulated,
  from,
  to,
  paper: { cash: paper.cash, fee_bps: paper.feeBps, short: paper.short, latency_ms: paper.latency },
});

const figuresJson = (figures: Figures): object => ({
  return_net: figures.returnNet,
  return_gross: figures.returnGross,
  buy_and_hold: figures.buyAndHold,
  max_drawdown: figures.maxDrawdown,
  trades: figures.trades,
  win_rate: figures.winRate,
  profit_factor: figures.profitFactor,
  sharpe: figures.sharpe,
  exposure: figures.exposure,
  fees: figures.fees,
  slippage: figures.slippage,
  break_even_fee_bps: figures.breakEvenFeeBps,
  final_equity: figures.finalEquity,
  signals: figures.signals,
});

const entryJson = ({ direction, size, entry }: RoundTrip): object => ({
  side: direction === 1 ? "long" : "short",
  size,
  entry_timestamp: entry.time,
  entry_time: isoTime(entry.time),
  entry_price: entry.price,
});

const tradeJson = (trade: RoundTrip): object => ({
  ...entryJson(trade),
  exit_timestamp: trade.exit.time,
  exit_time: isoTime(trade.exit.time),
  exit_price: trade.exit.price,
  reason: trade.reason,
  pnl: trade.pnl,
  return: trade.return,
});

export function checkJson(report: CheckReport): object {
  const { openPosition: open } = report;
  return {
    strategy: report.strategy,
    parameters: report.parameters,
    ...contextJson(report.coverage, report.paper),
    figures: figuresJson(report.figures),
    verdicts: report.verdicts,
    open_position: open && { ...entryJson(open), last_price: open.exit.price, pnl: open.pnl, return: open.return },
    trades: report.trades.map(tradeJson),
    equity: report.curve.map(({ time, equity, buyAndHold }) => ({ timestamp: time, equity, buy_and_hold: buyAndHold })),
  };
}

const periodJson = ({ returnNet, maxDrawdown, trades, buyAndHold }: PeriodResult): object => ({
  return_net: returnNet,
  max_drawdown: maxDrawdown,
  trades,
  buy_and_hold: buyAndHold,
});

export function sweepJson({ strategy, coverage, paper, split, rows }: SweepReport): object {
  return {
    strategy,
    ...contextJson(coverage, paper),
    split_timestamp: split,
    split_time: isoTime(split),
    sweep: rows.map(({ parameters, fault, inSample, outOfSample }, index) => ({
      rank: fault === null ? index + 1 : null,
      parameters,
      in_sample: fault === null ? periodJson(inSample) : null,
      out_of_sample: fault === null ? periodJson(outOfSample) : null,
      error: fault,
    })),
  };
}
