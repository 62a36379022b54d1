import type { Tally } from "../../core/tally.ts";
import { timeframeOf } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { type Bar, hasCandle, type Interval } from "../../engine/flow/bar.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { DEFAULT_PAPER } from "../../engine/paper/paper-account.ts";
import type { Observer, Pipeline } from "../../engine/pipeline.ts";
import type { Signal, StrategyReport, TraderListener } from "../../engine/records.ts";
import { COMBINED } from "../../engine/strategies/combination.ts";
import { distinctStrategies, type StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { Trader, type TraderSetup } from "../../engine/trader.ts";
import { AccountHistory } from "./account-history.ts";
import { judgeCosts } from "./costs.ts";
import { DataSurvey } from "./data-survey.ts";
import { TwinComparison } from "./determinism.ts";
import { curveOf, figuresOf } from "./figures.ts";
import { LateStarts } from "./late-starts.ts";
import { judgeLookAhead } from "./look-ahead.ts";
import { judgeLuck } from "./luck.ts";
import { PriceSamples } from "./price-samples.ts";
import type { CheckReport, Figures, Finding, Verdict } from "./report.ts";
import { judgeActivity, judgeLatency, StrategyHealth } from "./strategy-health.ts";

export interface CheckSetup extends Pick<TraderSetup, "strategies" | "combine" | "paper" | "now"> {
  /** The same strategies loaded again, for the reruns, so that a user's stray state cannot touch the figures. */
  readonly reloaded?: readonly StrategySpec[];
  readonly market?: MarketOptions;
  /** Each signal of the main run. The report only counts them. */
  onSignal?(signal: Signal): void;
}

const WORST_FIRST: readonly Finding["result"][] = ["fail", "warn", "pass", "n/a"];
const NO_TRADE: Finding = { result: "n/a", evidence: "It made no trade." };

const worstOf = (findings: readonly Finding[]): Finding =>
  findings.toSorted((a, b) => WORST_FIRST.indexOf(a.result) - WORST_FIRST.indexOf(b.result))[0];

/**
 * Runs one strategy, or a combination, over a source and judges it. The reruns go along beside the main run, so the
 * source is read once and no event is kept.
 */
export class Check {
  private readonly strategies: readonly StrategySpec[];
  /** The label whose signals and account are judged. */
  private readonly subject: string;
  private readonly main: Trader;
  private readonly twin: Trader;
  private readonly healths: readonly StrategyHealth[];
  private readonly survey = new DataSurvey();
  private readonly samples = new PriceSamples();
  private readonly account = new AccountHistory();
  private readonly comparison = new TwinComparison();
  private readonly lateStarts: LateStarts;
  /** Only for whole-array strategies, which need them all. */
  private readonly bars: Bar[] = [];
  private signals = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly setup: CheckSetup,
  ) {
    this.strategies = distinctStrategies(setup.strategies);
    if (this.strategies.length > 1 && !setup.combine) {
      throw new UserError("check judges one strategy. Run it once for each, or add --combine to judge them as one.");
    }
    this.subject = this.strategies.length > 1 ? COMBINED : this.strategies[0].label;
    this.healths = this.strategies.map((spec) => new StrategyHealth(spec));
    this.main = new Trader(setup, this.listener());
    const strategies = setup.reloaded ?? setup.strategies;
    this.twin = new Trader({ ...setup, strategies }, { signal: (signal) => this.comparison.second.push(signal) });
    this.lateStarts = new LateStarts(distinctStrategies(strategies), setup.market);
    const timeframes = this.strategies.filter(({ wholeArray }) => wholeArray).map(({ needs }) => needs[0].timeframe);
    const keepBars = (bars: readonly Interval[]): void => {
      for (const bar of bars) {
        if (hasCandle(bar) && !bar.partial && timeframes.includes(timeframeOf(bar))) this.bars.push(bar);
      }
    };
    const observers: Observer[] = [this.lateStarts, this.main, this.twin, this.comparison, this.survey, this.samples];
    if (timeframes.length > 0) observers.push({ timeframes, onBars: keepBars });
    for (const observer of observers) pipeline.observe(observer);
  }

  /** Once the pipeline has ended. `skipped` is what reading the source left out. */
  report(skipped: Tally): CheckReport {
    const { pipeline, account, survey, strategies, setup } = this;
    const paper = { ...DEFAULT_PAPER, ...setup.paper };
    const start = { ...survey.opening, cash: paper.cash };
    this.samples.add(pipeline.market.time, account.prices.at(-1) ?? start.price);
    const figures = figuresOf(account, start, pipeline.market.candleTimeframe ?? 0, this.signals);
    const labels = strategies.map(({ label }) => label).join(", ");
    const isAlone = strategies.length === 1;
    return {
      strategy: isAlone ? strategies[0].name : COMBINED,
      label: isAlone ? labels : `${setup.combine?.name} of ${labels}`,
      parameters: isAlone ? strategies[0].parameters : { strategies: labels, rule: String(setup.combine?.name) },
      paper,
      coverage: survey.coverage(pipeline),
      figures,
      trades: account.trades,
      openPosition: account.openPosition,
      curve: curveOf(account, start),
      verdicts: this.verdicts(figures, skipped),
    };
  }

  private verdicts(figures: Figures, skipped: Tally): Verdict[] {
    const { pipeline, main, twin, survey, account } = this;
    const { positions } = account;
    const activity = judgeActivity(figures.signals, figures.trades);
    const barsOf = ({ needs }: StrategySpec): Bar[] =>
      this.bars.filter((bar) => timeframeOf(bar) === needs[0].timeframe);
    const hasTraded = positions.length > 0;
    return [
      { id: "data", ...survey.finding(pipeline.market, skipped) },
      { id: "warm-up", ...this.worst(({ warmUp }) => warmUp) },
      { id: "activity", ...worstOf([this.worst(({ errors }) => errors), activity]) },
      { id: "determinism", ...this.comparison.finding },
      { id: "look-ahead", ...this.worst(({ spec }) => judgeLookAhead(spec, barsOf(spec))) },
      { id: "start-point", ...this.lateStarts.finish() },
      { id: "costs", ...(hasTraded ? judgeCosts(figures, account.fillsBeyondBook) : NO_TRADE) },
      { id: "luck", ...(hasTraded ? judgeLuck(positions, this.samples) : NO_TRADE) },
      {
        id: "latency",
        ...this.worst(({ spec }) => judgeLatency([main, twin].map((trader) => trader.latency(spec.label)))),
      },
    ];
  }

  /** A combination is as good as its worst strategy, which is named. */
  private worst(judge: (health: StrategyHealth) => Finding | null): Finding {
    const findings = this.healths.map((health) => {
      const { result, evidence } = judge(health) ?? { result: "n/a", evidence: "" };
      return { result, evidence: this.healths.length > 1 ? `${health.spec.label}: ${evidence}` : evidence };
    });
    return worstOf(findings);
  }

  private listener(): TraderListener {
    const { account, subject, comparison } = this;
    return {
      signal: (signal) => {
        if (signal.strategy === subject) this.signals++;
        this.setup.onSignal?.(signal);
        comparison.first.push(signal);
        this.lateStarts.noteOriginal(signal);
      },
      fill: (fill) => fill.strategy === subject && account.onFill(fill),
      account: (report) => report.strategy === subject && account.onReport(report),
      strategy: (report) => this.onReport(report),
    };
  }

  private onReport(report: StrategyReport): void {
    if (report.mode === "unfit") throw new UserError(`${report.strategy} ${report.detail}.`);
    for (const health of this.healths) if (health.spec.label === report.strategy) health.onReport(report);
  }
}
