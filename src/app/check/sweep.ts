import { UserError } from "../../core/user-error.ts";
import { momentInWords } from "../../core/wording.ts";
import type { StrategyDescription } from "../../engine/strategies/strategy-spec.ts";
import { judgeSelection } from "../../research/check/luck.ts";
import { type CheckReport, type Coverage, coverageOfAll, type Verdict, worstOf } from "../../research/check/report.ts";
import {
  type Attempt,
  IN_SAMPLE,
  poolAttempts,
  Ranker,
  type Ranking,
  type Schedule,
  type SweepReport,
  scheduleOf,
  type Variant,
} from "../../research/check/sweep.ts";
import { gridOf, parseAxes, type Rank, type SweepAxis } from "../../research/check/sweep-grid.ts";
import type { MarketChoice } from "../source-markets.ts";
import { conditionsOf, type Judgements, judgeAll, naming, onMarkets, type Study } from "./basket.ts";
import type { Conditions, Survey } from "./judge.ts";

export interface SweepOptions {
  readonly sweep: readonly string[];
  readonly rank?: Rank;
  readonly walkForward?: number;
}

export interface Sweeps {
  /** One for each market. */
  readonly runs: readonly SweepReport[];
  /** Null for a single market. */
  readonly pooled: SweepReport | null;
}

/** A market, with the bar from which all its variants may signal. */
interface Entrant {
  readonly conditions: Conditions;
  readonly coverage: Coverage;
  readonly start: number;
  /** For each variant, why it is not run, if it is not. */
  readonly faults: readonly (string | null)[];
}

function entrantOf(conditions: Conditions, { coverage, ready }: Survey, split: number): Entrant {
  const faults = ready.map((time) => {
    if (typeof time === "string") return time;
    return time < split ? null : `is warm only at ${momentInWords(time)}, after the time that is ranked on`;
  });
  const start = Math.max(
    coverage.from,
    ...ready.flatMap((time, index) => (faults[index] === null ? Number(time) : [])),
  );
  return { conditions, coverage, start, faults };
}

/** The winner's verdicts on each market as one list: each is the worst of its kind, and says where. */
function verdictsOf(reports: readonly CheckReport[], tried: number): Verdict[] {
  const selection: Verdict = {
    id: "selection",
    ...judgeSelection(
      reports.map(({ timing }) => timing),
      tried,
    ),
  };
  const worst = reports[0].verdicts.map((_, index) =>
    worstOf(
      reports.map(({ verdicts, coverage }) => {
        const verdict = verdicts[index];
        return reports.length === 1 ? verdict : { ...verdict, evidence: `${coverage.instrument}: ${verdict.evidence}` };
      }),
    ),
  );
  return [...worst, selection];
}

class Sweep {
  private readonly variants: readonly Variant[];

  constructor(
    private readonly study: Study,
    private readonly options: SweepOptions,
    private readonly axes: readonly SweepAxis[],
    grid: ReturnType<typeof gridOf>,
    private readonly specs: readonly StrategyDescription[],
  ) {
    this.variants = grid.map((point, index) => ({
      ...point,
      parameters: Object.fromEntries(axes.map(({ key }) => [key, specs[index].parameters[key]])),
    }));
  }

  async run(choices: readonly MarketChoice[]): Promise<Sweeps | null> {
    const { study, specs, variants } = this;
    const { rank = "return", walkForward = 0 } = this.options;
    const markets = choices.map((choice) => conditionsOf(study, choice, choices.length));
    const surveys = await study.workers.map("Reading", markets, (call, each) =>
      naming(each.choice, call("survey", each, specs)),
    );
    if (!surveys.every((survey) => survey !== null)) return null;

    const whole = coverageOfAll(surveys.map(({ coverage }) => coverage));
    const split = Math.round(whole.from + IN_SAMPLE * (whole.to - whole.from));
    const entrants = markets.map((conditions, index) => entrantOf(conditions, surveys[index], split));
    const start = Math.min(split, ...entrants.map((entrant) => entrant.start));
    const schedule = scheduleOf(start, split, whole.to, walkForward);
    const attempts = await this.attempt(entrants, schedule);

    const reportOn = async (
      members: readonly Entrant[],
      coverage: Coverage,
      tried: readonly Attempt[],
    ): Promise<SweepReport> => {
      const ranking = new Ranker(schedule, rank, coverage.candles).ranking(variants, tried);
      const { runs, basket } = await this.checkWinner(ranking, members);
      return {
        ...ranking,
        strategy: specs[0].name,
        axes: this.axes,
        rank,
        paper: basket ? study.paper : members[0].conditions.paper,
        coverage,
        start: basket ? start : members[0].start,
        split,
        figures: (basket?.pooled ?? runs[0].report).figures,
        verdicts: verdictsOf(
          runs.map(({ report }) => report),
          ranking.rows.length,
        ),
      };
    };
    const runs: SweepReport[] = [];
    for (const [index, entrant] of entrants.entries())
      runs.push(await reportOn([entrant], entrant.coverage, attempts[index]));
    if (runs.length === 1) return { runs, pooled: null };
    const pooled = variants.map((_, variant) => poolAttempts(attempts.map((ofMarket) => ofMarket[variant])));
    return { runs, pooled: await reportOn(entrants, whole, pooled) };
  }

  /** By market, then by variant. Those are dealt out like cards, because neighbours in a grid cost about the same. */
  private async attempt(entrants: readonly Entrant[], schedule: Schedule): Promise<Attempt[][]> {
    const { workers } = this.study;
    const hands = Math.ceil(workers.count / entrants.length);
    const attempts = entrants.map(({ faults }) => faults.map((fault): Attempt => fault ?? ""));
    const jobs = entrants.flatMap((entrant, market) => {
      const runnable = entrant.faults.flatMap((fault, index) => (fault === null ? index : []));
      const dealt = Array.from({ length: hands }, (_, hand) => runnable.filter((_, nth) => nth % hands === hand));
      return dealt.filter(({ length }) => length > 0).map((hand) => ({ ...entrant, market, hand }));
    });
    await workers.map("Sweeping", jobs, async (call, { conditions, coverage, start, market, hand }, faults) => {
      const setup = {
        ...conditions,
        schedule,
        cash: conditions.paper.cash,
        signalsFrom: start,
        firstPrice: coverage.firstPrice,
      };
      const texts = hand.map((index) => this.variants[index].text);
      const results = await naming(conditions.choice, call("runVariants", texts, setup, faults));
      for (const [nth, result] of (results ?? []).entries()) attempts[market][hand[nth]] = result;
    });
    return attempts;
  }

  private async checkWinner({ rows, faulty }: Ranking, members: readonly Entrant[]): Promise<Judgements> {
    if (rows.length === 0) {
      const { name } = members[0].conditions.choice;
      const where = members.length === 1 && name !== null ? ` on ${name}` : "";
      throw new UserError(`${this.specs[0].name} could not run${where}: ${faulty[0].fault}.`);
    }
    const jobs = members.map(({ conditions, start }) => ({
      ...conditions,
      texts: [rows[0].text],
      combine: null,
      signalsFrom: start,
    }));
    const judged = await judgeAll(this.study.workers, jobs);
    if (judged === null) throw new UserError("The source changed while it was being read.");
    return judged;
  }
}

export async function runSweep(strategy: string, options: SweepOptions, study: Study): Promise<Sweeps> {
  const axes = parseAxes(options.sweep);
  const grid = gridOf(strategy, axes);
  const texts = grid.map(({ text }) => text);
  const [specs] = await study.workers.map("Loading", [texts], (call, all, faults) =>
    call("describe", all, true, faults),
  );
  const sweep = new Sweep(study, options, axes, grid, specs);
  return onMarkets(study, specs, (choices) => sweep.run(choices));
}
