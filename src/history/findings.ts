import { RecentlyUsed } from "../core/recently-used.ts";
import { countAtMost } from "../core/sorted.ts";
import type { Sweep } from "../engine/flow/sweeps.ts";
import type { Wall } from "../engine/flow/walls.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { PARTS } from "./index-block.ts";
import { decodeFindings } from "./index-codec.ts";
import type { Checkpoint, MarketIndex } from "./market-index.ts";
import { Replayer } from "./replayer.ts";
import { Finder, type Found, type Liquidation, type StepFindings } from "./step-findings.ts";
import { WorkBudget } from "./work-budget.ts";

// About two days of a busy market. A painter sees no further back, so that what it asks for stays in memory.
const STEPS_IN_SIGHT = 4096;
const RERUNS_KEPT = 64;
export const COST_OF_FINDINGS = 100;
const COST_OF_A_RERUN = 2000;
const NO_LIMIT = new WorkBudget();
const NOTHING: StepFindings = { sweeps: [], leftOut: -1, walls: [], moves: [], liquidations: [], gaps: [] };

/** The events from one checkpoint up to the next, or with none up to the edge. */
export interface Stretch {
  readonly from: Checkpoint;
  readonly to: Checkpoint | null;
}

export interface RecentQuery {
  readonly count: number;
  readonly since?: number;
}

export interface SweepQuery extends RecentQuery {
  readonly leastNotional?: number;
}

/** For each place in a list, which only grows, the latest time up to it. */
const latestTimes = new WeakMap<readonly Found<Sweep>[], number[]>();

/** Without those at its start that are all from before a time, as most of a step's are when a frame asks. */
function sweepsSince(sweeps: readonly Found<Sweep>[], since: number): readonly Found<Sweep>[] {
  if (since === -Infinity) return sweeps;
  const latest = latestTimes.get(sweeps) ?? [];
  latestTimes.set(sweeps, latest);
  for (let at = latest.length; at < sweeps.length; at++) {
    latest.push(Math.max(latest.at(-1) ?? -Infinity, sweeps[at].record.time));
  }
  const earlier = countAtMost(latest.length, (at) => latest[at], since - 1);
  return earlier === 0 ? sweeps : sweeps.slice(earlier);
}

/** The sweeps, walls and liquidations of the past. The index has all but small sweeps, which are found again in the log. */
export class Findings {
  private readonly kept = new RecentlyUsed<number, StepFindings>(STEPS_IN_SIGHT + RERUNS_KEPT);
  private readonly reruns = new RecentlyUsed<number, { readonly finder: Finder; position: number }>(RERUNS_KEPT);
  private replayer: Replayer | null = null;
  private finder: Finder | null = null;

  constructor(
    private readonly past: MarketIndex,
    private readonly budget: WorkBudget,
  ) {}

  /** Those that had ended by a position, newest first. */
  sweeps(position: number, { count, since = -Infinity, leastNotional = 0 }: SweepQuery): Sweep[] {
    return this.recent(
      position,
      { count, since },
      (stretch) => {
        const sweeps = this.sweepsIn(stretch, leastNotional, position, this.budget);
        return sweeps && sweepsSince(sweeps, since);
      },
      ({ notional, time }) => notional >= leastNotional && time >= since,
    );
  }

  /** Those that had been settled by a position and ended since a time, newest first. */
  walls(position: number, since: number): Wall[] {
    return this.recent(
      position,
      { count: Infinity, since },
      (stretch) => this.cached(stretch, this.budget)?.walls,
      ({ end }) => (end ?? Infinity) >= since,
    );
  }

  /** Newest first. */
  liquidations(position: number, { count, since = -Infinity }: RecentQuery): Liquidation[] {
    if (!this.past.pipeline.market.hasLiquidations) return [];
    return this.recent(
      position,
      { count, since },
      (stretch) => this.cached(stretch, this.budget)?.liquidations,
      ({ time }) => time >= since,
    );
  }

  /** The nearest sweep whose last trade comes after a position, or before it, and the position after that trade. */
  sweepFrom(position: number, direction: 1 | -1, leastNotional = 0): { position: number; sweep: Sweep } | null {
    const { past } = this;
    const { first } = past;
    const nearestIn = (sweeps: readonly Found<Sweep>[] = []): Found<Sweep>[] =>
      sweeps.filter((each) => each.record.notional >= leastNotional && direction * (each.position - position) > 0);
    const found = nearestIn(past.unfinished.sweeps);
    // A sweep is filed under the step in which it ends, which may be the one after that of its last trade.
    const { to } = this.stretchAfter(position);
    let stretch = this.stretchAfter(direction < 0 && to ? to.position : position);
    for (let stepsLeft = Infinity; stepsLeft > 0; stepsLeft--) {
      const more = nearestIn(this.sweepsIn(stretch, leastNotional, Infinity, NO_LIMIT));
      found.push(...more);
      if (more.length > 0) stepsLeft = Math.min(stepsLeft, 2);
      const next = direction > 0 ? stretch.to?.position : stretch.from.position - 1;
      if (next === undefined || next < first) break;
      stretch = this.stretchAfter(next);
    }
    const [nearest] = found.sort((a, b) => direction * (a.position - b.position));
    return nearest ? { position: nearest.position, sweep: nearest.record } : null;
  }

  /** The one that holds the next event. */
  stretchAfter(position: number): Stretch {
    const from = this.past.checkpointBefore(position);
    return { from, to: this.past.checkpointAfter(from) };
  }

  /** As the index has them. */
  read({ to }: Stretch): StepFindings {
    if (to === null) return this.past.unwritten.finder;
    const part = this.past.part(to.block, (id) => PARTS.findings(id, to.step));
    return part ? decodeFindings(part.bytes, part.block.position) : NOTHING;
  }

  /** Every sweep of a stretch that is known by a position, from its events. */
  allSweeps({ from, to }: Stretch, position = Infinity): readonly Found<Sweep>[] {
    const { past } = this;
    if (to === null) return past.unwritten.finder.sweeps;
    const until = Math.min(position, to.position);
    let rerun = this.reruns.get(to.position);
    if (rerun && rerun.position >= until) return rerun.finder.sweeps;
    const replayer = this.replayer ?? new Replayer(past, new Pipeline(past.pipeline.instrument), true);
    if (rerun?.finder !== this.finder) {
      if (this.finder) replayer.pipeline.unobserve(this.finder);
      rerun = this.reruns.set(to.position, { finder: new Finder(() => replayer.position), position: from.position });
      rerun.finder.begin(replayer.at(from.position), from.position);
      replayer.pipeline.observe(rerun.finder);
    }
    [this.replayer, this.finder] = [replayer, rerun.finder];
    rerun.position = replayer.runTo(until, () => true);
    return rerun.finder.sweeps;
  }

  /** Undefined if the budget ran out. */
  private cached(stretch: Stretch, budget: WorkBudget): StepFindings | undefined {
    const { to } = stretch;
    if (to === null) return this.read(stretch);
    const kept = this.kept.get(to.position);
    return kept ?? (budget.spend(COST_OF_FINDINGS) ? this.kept.set(to.position, this.read(stretch)) : undefined);
  }

  private sweepsIn(
    stretch: Stretch,
    leastNotional: number,
    position: number,
    budget: WorkBudget,
  ): readonly Found<Sweep>[] | undefined {
    const kept = this.cached(stretch, budget);
    if (kept === undefined || stretch.to === null || leastNotional > kept.leftOut) return kept?.sweeps;
    const reached = this.reruns.get(stretch.to.position)?.position ?? -1;
    const isAtHand = reached >= Math.min(position, stretch.to.position);
    return isAtHand || budget.spend(COST_OF_A_RERUN) ? this.allSweeps(stretch, position) : undefined;
  }

  private recent<Record>(
    position: number,
    { count, since }: Required<RecentQuery>,
    listOf: (stretch: Stretch) => readonly Found<Record>[] | undefined,
    isWanted: (record: Record) => boolean,
  ): Record[] {
    const { first } = this.past;
    const records: Record[] = [];
    for (let end = position, steps = 0; end > first && records.length < count && steps < STEPS_IN_SIGHT; steps++) {
      const stretch = this.stretchAfter(end - 1);
      const list = listOf(stretch);
      if (list === undefined) break;
      for (let at = list.length - 1; at >= 0 && records.length < count; at--) {
        if (list[at].known <= position && isWanted(list[at].record)) records.push(list[at].record);
      }
      if (stretch.from.time < since) break;
      end = stretch.from.position;
    }
    return records;
  }
}
