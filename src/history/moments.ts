import type { Note } from "../core/notes.ts";
import { SECOND } from "../core/timeframe.ts";
import { inWords, roughDuration, signedPercent } from "../core/wording.ts";
import { changeOf, type Move } from "../engine/flow/moves.ts";
import type { Sweep } from "../engine/flow/sweeps.ts";
import { type Wall, wallNotional } from "../engine/flow/walls.ts";
import type { Alert, Signal } from "../engine/records.ts";
import { COST_OF_FINDINGS, type Stretch } from "./findings.ts";
import { type Found, type Gap, type Liquidation, MOVES_KEPT, periodOf, type StepFindings } from "./step-findings.ts";
import type { Timeline } from "./timeline.ts";
import type { TraderHistory } from "./trader-history.ts";

export const MOMENT_KINDS = ["sweep", "wall", "move", "liquidation", "gap", "signal", "alert", "bookmark"] as const;
export type MomentKind = (typeof MOMENT_KINDS)[number];

interface MomentOf<Kind extends MomentKind, Record> {
  readonly kind: Kind;
  /** When it happened. For a wall that is when it went. */
  readonly time: number;
  /** Where it can be seen whole. */
  readonly position: number;
  /** In the quote asset. Null for the kinds that have none. */
  readonly notional: number | null;
  readonly record: Record;
}

/** Something that stands out in a market's past. */
export type Moment =
  | MomentOf<"sweep", Sweep>
  | MomentOf<"wall", Wall>
  | MomentOf<"move", Move>
  | MomentOf<"liquidation", Liquidation>
  | MomentOf<"gap", Gap>
  | MomentOf<"signal", Signal>
  | MomentOf<"alert", Alert>
  | MomentOf<"bookmark", Note>;

const LISTED_IN_A_PERIOD = 10;

const byTime = (a: Moment, b: Moment): number => a.time - b.time || a.position - b.position;

/** Largest first: by notional, and after those the moves by their change. */
export function bySize(a: Moment, b: Moment): number {
  const change = (moment: Moment): number => (moment.kind === "move" ? Math.abs(changeOf(moment.record)) : 0);
  return (b.notional ?? -1) - (a.notional ?? -1) || change(b) - change(a) || byTime(a, b);
}

/** `$10.3M`, where `$` stands for the quote asset. */
function sumInWords(notional: number): string {
  const power = Math.max(0, Math.min(3, Math.floor(Math.log10(Number(notional.toPrecision(3))) / 3)));
  return `$${inWords(notional / 1000 ** power, 3)}${["", "k", "M", "B"][power]}`;
}

/** One line, without the time or the kind. Bookmarks and signals bring users' text into it. */
export function describeMoment(moment: Moment): string {
  const amount = (size: number): string => `${inWords(size, 3)} ${sumInWords(moment.notional ?? 0)}`;
  const price = (value: number): string => inWords(value, 8);
  const venue = ({ member }: { readonly member?: string }): string => (member ? ` on ${member}` : "");
  switch (moment.kind) {
    case "sweep": {
      const { side, size, firstPrice, lastPrice, fills } = moment.record;
      const prices = firstPrice === lastPrice ? price(firstPrice) : `${price(firstPrice)}→${price(lastPrice)}`;
      return `${side?.toUpperCase() ?? "TRADE"} ${amount(size)} ${prices} ×${inWords(fills)}${venue(moment.record)}`;
    }
    case "wall": {
      const { side, peakSize, outcome, time, traded } = moment.record;
      const stood = `${outcome} after ${roughDuration(Math.max(SECOND / 10, moment.time - time))}`;
      const taken = traded > 0 ? `, ${inWords(traded, 3)} traded` : "";
      return `${side} ${amount(peakSize)} at ${price(moment.record.price)} ${stood}${taken}`;
    }
    case "move": {
      const { from, to, time, end } = moment.record;
      return `${signedPercent(changeOf(moment.record))} in ${roughDuration(end - time)} ${price(from)}→${price(to)}`;
    }
    case "liquidation": {
      const { side, size } = moment.record;
      const closed = side === "sell" ? "long" : "short";
      return `${closed} ${amount(size)} liquidated at ${price(moment.record.price)}${venue(moment.record)}`;
    }
    case "gap":
      return moment.record.cause;
    case "signal": {
      const { strategy, action, reason } = moment.record;
      return `${strategy} ${action} at ${price(moment.record.price)}: ${reason}`;
    }
    case "alert":
      return `${moment.record.rule}: ${moment.record.message}`;
    case "bookmark":
      return moment.record.text;
  }
}

function sweepMoment({ record, position }: Found<Sweep>): Moment {
  return { kind: "sweep", time: record.time, position, notional: record.notional, record };
}

function momentsIn({ sweeps, walls, moves, liquidations, gaps }: StepFindings): Moment[] {
  const moments = sweeps.map(sweepMoment);
  for (const { record, position } of walls) {
    if (record.outcome === "unknown") continue;
    moments.push({ kind: "wall", time: record.end ?? record.time, position, notional: wallNotional(record), record });
  }
  for (const { record, position } of liquidations) {
    moments.push({ kind: "liquidation", time: record.time, position, notional: record.price * record.size, record });
  }
  for (const { record, position } of moves) {
    moments.push({ kind: "move", time: record.time, position, notional: null, record });
  }
  for (const { record, position } of gaps) {
    moments.push({ kind: "gap", time: record.time, position, notional: null, record });
  }
  return moments;
}

/** Puts a moment in a list that is largest first, if it is among the first `count`. */
function withMoment(list: readonly Moment[], moment: Moment, count: number): readonly Moment[] {
  if (list.length >= count && bySize(moment, list[count - 1]) >= 0) return list;
  return list.toSpliced(list.findLastIndex((other) => bySize(other, moment) <= 0) + 1, 0, moment).slice(0, count);
}

/** The largest of each kind in each period. Walls eaten and walls pulled count apart. */
class Shortlists {
  constructor(private readonly lists = new Map<number, readonly Moment[]>()) {}

  get moments(): Moment[] {
    const all: Moment[] = [];
    for (const list of this.lists.values()) for (const moment of list) all.push(moment);
    return all;
  }

  copy(): Shortlists {
    return new Shortlists(new Map(this.lists));
  }

  add(findings: StepFindings, period: number): void {
    for (const moment of momentsIn(findings)) {
      const { kind, time } = moment;
      const isEaten = kind === "wall" && moment.record.outcome === "eaten";
      const key = 2 * (MOMENT_KINDS.length * Math.floor(time / period) + MOMENT_KINDS.indexOf(kind)) + Number(isEaten);
      const count = kind === "gap" ? Infinity : kind === "move" ? MOVES_KEPT : LISTED_IN_A_PERIOD;
      this.lists.set(key, withMoment(this.lists.get(key) ?? [], moment, count));
    }
  }
}

/** One timeline's moments. Each step of its index is read once, as the edge passes it. */
class MomentList {
  private readonly shortlists = new Shortlists();
  private stepsUntil: number;
  private trader: { readonly history: TraderHistory; readonly moments: Moment[]; until: number } | null = null;
  private readonly bookmarks = new WeakMap<Note, Moment>();
  private last: { readonly key: readonly unknown[]; readonly moments: readonly Moment[] } | null = null;

  constructor(
    private readonly timeline: Timeline,
    /** What came by this position is not read. */
    readonly after = -1,
  ) {
    this.stepsUntil = after < 0 ? 0 : timeline.past.checkpointBefore(after).position;
  }

  all(notes: readonly Note[]): readonly Moment[] {
    const { timeline } = this;
    const { past, first, edge, market } = timeline;
    const isWhole = this.readSteps();
    const key = [first, edge, this.stepsUntil, timeline.traderHistory, timeline.historyPosition, ...notes];
    if (this.last?.key.length === key.length && this.last.key.every((part, at) => part === key[at])) {
      return this.last.moments;
    }
    const shortlists = this.shortlists.copy();
    if (isWhole) for (const part of [past.unwritten.finder, past.unfinished]) shortlists.add(part, periodOf(market));
    const moments = [...shortlists.moments, ...this.fromTrader(), ...this.fromNotes(notes)];
    this.last = {
      key,
      moments: moments.filter(({ position }) => position >= first && position > this.after).sort(byTime),
    };
    return this.last.moments;
  }

  /** Signals, alerts and bookmarks. */
  others(notes: readonly Note[]): Moment[] {
    return [...this.fromTrader(), ...this.fromNotes(notes)];
  }

  /** False if the budget ran out first. */
  private readSteps(): boolean {
    const { findings, past, budget, market } = this.timeline;
    for (;;) {
      const stretch = findings.stretchAfter(Math.max(this.stepsUntil, past.first));
      if (stretch.to === null) return true;
      if (!budget.spend(COST_OF_FINDINGS)) return false;
      this.shortlists.add(findings.read(stretch), periodOf(market));
      this.stepsUntil = stretch.to.position;
    }
  }

  private fromTrader(): readonly Moment[] {
    const { traderHistory: history, historyPosition } = this.timeline;
    if (this.trader?.history !== history) this.trader = { history, moments: [], until: this.after };
    const { trader } = this;
    for (const [{ kind, record }, position] of history.log.between(trader.until, historyPosition)) {
      const { time } = record;
      if (kind === "alert") trader.moments.push({ kind, time, position, notional: null, record });
      if (kind === "signal" && record.streak === 1)
        trader.moments.push({ kind, time, position, notional: null, record });
    }
    trader.until = Math.max(trader.until, historyPosition);
    return trader.moments;
  }

  private fromNotes(notes: readonly Note[]): Moment[] {
    const { timeline, bookmarks } = this;
    const { instrument, past, endTime } = timeline;
    const startTime = past.checkpointBefore(past.first).time;
    return notes
      .filter((note) => (note.instrument ?? instrument.name) === instrument.name)
      .filter(({ time }) => time >= startTime && time <= endTime)
      .map((record) => {
        const { time } = record;
        const known = bookmarks.get(record);
        if (known) return known;
        const moment: Moment = { kind: "bookmark", time, position: timeline.positionAt(time), notional: null, record };
        if (time < endTime) bookmarks.set(record, moment);
        return moment;
      });
  }
}

const lists = new WeakMap<Timeline, MomentList>();

function listOf(timeline: Timeline): MomentList {
  const list = lists.get(timeline) ?? new MomentList(timeline);
  lists.set(timeline, list);
  return list;
}

/**
 * In order of time: each hour's largest sweeps, walls, moves and liquidations, and every gap, signal, alert and
 * bookmark. It is the same array until something changes. Under a limit on the timeline's budget it grows over frames.
 */
export const listMoments = (timeline: Timeline, notes: readonly Note[] = []): readonly Moment[] =>
  listOf(timeline).all(notes);

const recentLists = new WeakMap<Timeline, MomentList>();

/** The same after a position, which costs nothing for the past before it. */
export function momentsAfter(timeline: Timeline, position: number): readonly Moment[] {
  const known = recentLists.get(timeline);
  const list = known?.after === position ? known : new MomentList(timeline, position);
  recentLists.set(timeline, list);
  return list.all([]);
}

/** The largest of all that happened, whether listed or not, largest first. */
export function largestMoments(
  timeline: Timeline,
  notes: readonly Note[],
  count: number,
  isWanted: (moment: Moment) => boolean,
): Moment[] {
  const { findings, past } = timeline;
  let largest: Moment[] = [];
  const add = (moments: readonly Moment[]): void => {
    const least = largest.at(count - 1);
    for (const moment of moments) if (isWanted(moment) && !(least && bySize(moment, least) >= 0)) largest.push(moment);
    largest = largest.sort(bySize).slice(0, count);
  };
  const thinned: { stretch: Stretch; leftOut: number; sample: Moment }[] = [];
  for (let position: number | undefined = past.first; position !== undefined; ) {
    const stretch = findings.stretchAfter(position);
    const found = findings.read(stretch);
    add(momentsIn(found));
    if (found.leftOut >= 0) thinned.push({ stretch, leftOut: found.leftOut, sample: sweepMoment(found.sweeps[0]) });
    position = stretch.to?.position;
  }
  add([...momentsIn(past.unfinished), ...listOf(timeline).others(notes)]);
  for (const { stretch, leftOut, sample } of thinned) {
    if (!isWanted(sample) || leftOut < (largest.at(count - 1)?.notional ?? 0)) continue;
    const kept = new Set(findings.read(stretch).sweeps.map(({ position }) => position));
    add(
      findings
        .allSweeps(stretch)
        .filter(({ position }) => !kept.has(position))
        .map(sweepMoment),
    );
  }
  return largest;
}
