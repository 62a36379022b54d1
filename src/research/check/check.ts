import type { Tally } from "../../core/tally.ts";
import { UserError } from "../../core/user-error.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { DEFAULT_PAPER, type PaperSetup } from "../../engine/paper/paper-account.ts";
import type { Observer, Pipeline } from "../../engine/pipeline.ts";
import type { Signal, StrategyReport, TraderListener } from "../../engine/records.ts";
import { COMBINED } from "../../engine/strategies/combination.ts";
import type { ManagerSetup } from "../../engine/strategies/strategy-manager.ts";
import { distinctStrategies, type StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { Trader } from "../../engine/trader.ts";
import { AccountHistory } from "./account-history.ts";
import { judgeCosts } from "./costs.ts";
import { DataSurvey } from "./data-survey.ts";
import { TwinComparison } from "./determinism.ts";
import type { Stake } from "./equity-curve.ts";
import { curveOf, figuresOf } from "./figures.ts";
import { LateStarts } from "./late-starts.ts";
import { LookAhead } from "./look-ahead.ts";
import { judgeLuck, timingOf } from "./luck.ts";
import { judgePlausibility, judgeSolvency } from "./outcome.ts";
import { PriceSamples } from "./price-samples.ts";
import { type CheckReport, type Finding, positionsOf, type Verdict, worstOf } from "./report.ts";
import { judgeActivity, judgeLatency, StrategyHealth } from "./strategy-health.ts";

export interface CheckSetup extends ManagerSetup {
  /** The same strategies loaded again, for the reruns, so that a user's stray state cannot touch the figures. */
  readonly reloaded?: readonly StrategySpec[];
  readonly market?: MarketOptions;
  /** Each signal of the main run. The report only counts them. */
  onSignal?(signal: Signal): void;
}

/** What is watched of each strategy. */
interface Member {
  readonly spec: StrategySpec;
  readonly health: StrategyHealth;
  readonly lookAhead: LookAhead;
}

/** A second run is there for users' code. A built-in has one only for so long, so that a long check does not do its work twice. */
const EVENTS_OF_A_BUILT_IN = 100_000;
const NO_TRADE: Finding = { result: "n/a", evidence: "It made no trade." };

/**
 * Runs one strategy, or a combination, over a source and judges it. The reruns go along beside the main run, so the
 * source is read once and no event is kept.
 */
export class Check {
  private readonly members: readonly Member[];
  /** The label whose signals and account are judged. */
  private readonly subject: string;
  private readonly paper: PaperSetup;
  private readonly main: Trader;
  private readonly twin: Trader;
  private readonly survey = new DataSurvey();
  private readonly samples = new PriceSamples();
  private readonly account: AccountHistory;
  private readonly comparison: TwinComparison;
  private readonly lateStarts: LateStarts;
  private signals = 0;
  private readyAt: number | null = null;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly setup: CheckSetup,
  ) {
    const specs = distinctStrategies(setup.strategies);
    if (specs.length > 1 && !setup.combine) throw new Error("Several strategies are judged as one only by a rule.");
    this.subject = specs.length > 1 ? COMBINED : specs[0].label;
    this.members = specs.map((spec) => ({ spec, health: new StrategyHealth(spec), lookAhead: new LookAhead(spec) }));
    this.paper = { ...DEFAULT_PAPER, ...setup.paper };
    const isBuiltIn = specs.every(({ file }) => file === null);
    this.comparison = new TwinComparison(isBuiltIn ? EVENTS_OF_A_BUILT_IN : Infinity, () => {
      for (const observer of [this.twin, this.comparison]) pipeline.unobserve(observer);
    });
    this.main = new Trader(setup, this.listener());
    this.account = new AccountHistory(this.main.broker.ordersOf(this.subject).account, this.paper.cash);
    const again = { ...setup, strategies: distinctStrategies(setup.reloaded ?? specs) };
    const { comparison } = this;
    this.twin = new Trader(again, {
      signal: (signal) => comparison.second.push(signal),
      fill: (fill) => comparison.fills[1].push(fill),
    });
    this.lateStarts = new LateStarts({ ...again, combine: null, now: undefined }, this.main, setup.market);
    const wholeArrays = this.members.filter(({ spec }) => spec.wholeArray).map(({ lookAhead }) => lookAhead);
    const observers: Observer[] = [this.lateStarts, this.main, this.twin, comparison, this.survey, this.samples];
    for (const observer of [...observers, ...wholeArrays]) pipeline.observe(observer);
  }

  get stake(): Stake {
    return { closes: this.account.curve.closes, cash: this.paper.cash, firstPrice: this.survey.opening.price };
  }

  /** Once the pipeline has ended. `skipped` is what reading the source left out. */
  report(skipped: Tally): CheckReport {
    const { pipeline, account, survey, samples, members, setup, stake, signals } = this;
    const coverage = survey.coverage(pipeline);
    if (account.last) samples.add(account.last.time, account.last.price);
    const facts = { ...coverage, signals, readyPrice: samples.prices.at(0) ?? null, hasFunding: survey.hasFunding };
    const labels = members.map(({ spec }) => spec.label).join(", ");
    const alone = members.length === 1 ? members[0].spec : null;
    const results = {
      strategy: alone?.name ?? COMBINED,
      label: alone ? labels : `${setup.combine?.name} of ${labels}`,
      parameters: alone?.parameters ?? { strategies: labels, rule: String(setup.combine?.name) },
      paper: this.paper,
      coverage,
      readyAt: this.readyAt === null ? null : Math.max(this.readyAt, coverage.from),
      figures: figuresOf(account, stake, facts),
      timing: timingOf(account.positions, samples),
      trades: account.trades,
      openPosition: account.openPosition,
      curve: curveOf(stake, coverage.from),
      verdicts: [],
    };
    return { ...results, verdicts: this.verdicts(results, skipped) };
  }

  private verdicts(report: CheckReport, skipped: Tally): Verdict[] {
    const { pipeline, main, twin, survey, account } = this;
    const { figures, coverage, timing, trades } = report;
    const positions = positionsOf(report).length;
    const ifTraded = (finding: Finding): Finding => (positions > 0 ? finding : NO_TRADE);
    const activity = judgeActivity(figures.signals, figures.trades);
    const latencyOf = ({ spec }: Member): Finding => judgeLatency([main, twin].map((each) => each.latency(spec.label)));
    return [
      { id: "data", ...survey.finding(pipeline.market, skipped) },
      { id: "warm-up", ...this.worst(({ health }) => health.warmUp) },
      {
        id: "activity",
        ...withErrors(
          activity,
          this.worst(({ health }) => health.errors),
        ),
      },
      { id: "determinism", ...this.comparison.finding },
      { id: "look-ahead", ...this.worst(({ lookAhead }) => lookAhead.finding(this.setup.signalsFrom)) },
      { id: "start-point", ...this.lateStarts.finish() },
      { id: "costs", ...ifTraded(judgeCosts(figures, account.fillsBeyondBook)) },
      { id: "luck", ...ifTraded(judgeLuck(timing, positions)) },
      { id: "latency", ...this.worst(latencyOf) },
      { id: "plausibility", ...ifTraded(judgePlausibility(figures, coverage.to - coverage.from)) },
      { id: "solvency", ...ifTraded(judgeSolvency(trades, account.lowestEquity / this.paper.cash)) },
    ];
  }

  /** A combination is as good as its worst strategy, which is named. */
  private worst(judge: (member: Member) => Finding | null): Finding {
    const findings = this.members.map((member) => {
      const { result, evidence } = judge(member) ?? { result: "n/a", evidence: "" };
      return { result, evidence: this.members.length > 1 ? `${member.spec.label}: ${evidence}` : evidence };
    });
    return worstOf(findings);
  }

  private listener(): TraderListener {
    const { subject, comparison } = this;
    return {
      signal: (signal) => {
        if (signal.strategy === subject) this.signals++;
        this.setup.onSignal?.(signal);
        if (comparison.isRunning) comparison.first.push(signal);
        this.lateStarts.noteOriginal(signal);
        this.memberOf(signal.strategy)?.lookAhead.onSignal(signal);
      },
      fill: (fill) => {
        if (comparison.isRunning) comparison.fills[0].push(fill);
        if (fill.strategy === subject) this.account.onFill(fill);
      },
      strategy: (report) => this.onReport(report),
    };
  }

  private memberOf(label: string): Member | undefined {
    for (const member of this.members) if (member.spec.label === label) return member;
  }

  private onReport(report: StrategyReport): void {
    const { mode, strategy, time } = report;
    if (mode === "unfit") throw new UserError(`${strategy} ${report.detail}.`);
    const member = this.memberOf(strategy);
    member?.health.onReport(report);
    member?.lookAhead.onReport(report);
    if (member && this.readyAt === null && mode === "running" && time >= (this.setup.signalsFrom ?? time)) {
      this.readyAt = time;
      this.samples.begin(time);
    }
  }
}

/** An error is the likely cause of too few signals, so it is never hidden behind them. */
function withErrors(activity: Finding, errors: Finding): Finding {
  return errors.result === "n/a" ? activity : { result: worstOf([errors, activity]).result, evidence: errors.evidence };
}
