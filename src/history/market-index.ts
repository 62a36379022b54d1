import type { EventLog, LogSection } from "../core/event-log.ts";
import { isBackfill, type MarketEvent } from "../core/events.ts";
import { countAtMost } from "../core/sorted.ts";
import { barStart, MINUTE } from "../core/timeframe.ts";
import type { BarRow } from "../engine/flow/bar-row.ts";
import type { SavedIds } from "../engine/flow/recent-ids.ts";
import { type Observer, Pipeline } from "../engine/pipeline.ts";
import {
  type Block,
  type Boundary,
  endOf,
  newHeader,
  PARTS,
  rebaseFlow,
  rebaseState,
  type Step,
  StepWriter,
} from "./index-block.ts";
import {
  decodeJson,
  decodeState,
  encodeJson,
  type IndexState,
  lastingSignatureOf,
  signatureOf,
} from "./index-codec.ts";
import { type IndexOptions, IndexStore } from "./index-store.ts";
import type { StepFindings } from "./step-findings.ts";

// A seek reruns at most this much work, unless the book is so large that saving it often would cost more.
const MOST_WORK_IN_A_STEP = 4000;
const LEAST_WORK_IN_A_STEP = 100;
const WORK_TO_SAVE_A_LEVEL = 0.25;
// A quiet market needs checkpoints too, or trimming the log would leave none to start from.
const QUIET_TIME = 5 * MINUTE;
const SEARCHES_KEPT = 4;
const STEPS_IN_A_BLOCK = 64;
// A run that begins on this tape, and one that comes from the day before, agree after a minute or two.
const STEPS_IN_A_FIRST_BLOCK = 3;
const MINUTES_IN_A_BLOCK = 2048;
const NO_TAPE: LogSection = { end: Infinity, shift: 0, tape: null };

/** The end of a block's step, or with step −1 its start. */
export interface Checkpoint {
  readonly block: Block;
  readonly step: number;
  readonly position: number;
  readonly time: number;
  readonly nextTime: number;
  readonly closedUntil: number;
}

/** In rough microseconds. */
export function workOf(event: MarketEvent): number {
  return event.kind === "book" ? 0.5 + (event.bids.length + event.asks.length) / 32 : 0.5;
}

function checkpointOf(block: Block, step: number): Checkpoint {
  const { flow, position, header } = block;
  const [events = 0, time = flow.time, nextTime = time, closedUntil = flow.closedUntil] = header.steps[step] ?? [];
  return { block, step, position: position + events, time, nextTime, closedUntil };
}

/**
 * Reads a log through a pipeline, and keeps what it takes to show any position in it. Wherever a kept block starts in
 * the state that the pipeline is in, it takes that block and skips the events. So an index is never needed, and one
 * that is missing, damaged or of other events only costs the time of reading them.
 */
export class MarketIndex implements Observer {
  /** The position that has been read up to. */
  edge: number;
  /** The last is open: it has the events since its last step. */
  readonly blocks: Block[] = [];
  /** Called just before the pipeline skips ahead. */
  beforeSkip = (): void => {};
  private readonly store: IndexStore;
  private readonly writer = new StepWriter(() => this.edge);
  private readonly initial: IndexState;
  private readonly repeats = new Set<number>();
  private section: LogSection;
  private isFirstBlock = true;
  /** Where the open block must end, for a new tape or a kept block. */
  private limit = Infinity;
  private work = 0;
  private lastEventTime = 0;
  private nextMinute = -Infinity;
  private keptSteps = 0;
  /** Until the open block's header has it. */
  private stateAtCut: IndexState | null = null;
  private idsAtCut: (() => SavedIds) | null = null;
  private trimmed = 0;
  /** The last few answers of `positionAt`, earliest first. */
  private found: { readonly time: number; readonly position: number }[] = [];

  constructor(
    readonly log: EventLog,
    readonly pipeline: Pipeline,
    private readonly options: IndexOptions,
  ) {
    this.edge = log.first;
    this.store = new IndexStore(options);
    this.section = this.sectionAt(this.edge);
    const book = log.first < log.length ? log.bookAt?.(log.first) : null;
    if (book) pipeline.reapply(book);
    pipeline.observe(this).observe(this.writer);
    this.initial = this.writer.save(pipeline.market);
    this.openBlock(this.boundaryOf(this.initial));
  }

  /** The earliest position that can be rebuilt. */
  get first(): number {
    const { log, blocks } = this;
    if (log.first <= blocks[0].position) return blocks[0].position;
    const before = this.checkpointBefore(log.first);
    if (before.position === log.first && !this.isGone(before.block)) return log.first;
    if (this.checkpointAfter(before) === null && this.edge >= log.first) this.cut();
    return this.checkpointAfter(before)?.position ?? before.position;
  }

  /** The time of the first event that is no backfill. */
  get recordedFrom(): number | null {
    return this.blocks.find(({ header }) => header.recordedFrom !== null)?.header.recordedFrom ?? null;
  }

  /** The second bars and findings since the last checkpoint, and the minutes of the open block. */
  get unwritten(): {
    readonly seconds: readonly BarRow[];
    readonly minutes: readonly BarRow[];
    readonly finder: StepFindings;
  } {
    return this.writer;
  }

  /** What is still going on at the edge. */
  get unfinished(): StepFindings {
    return this.writer.finder.unfinished(this.pipeline.market, this.edge);
  }

  /** Reads on for about so many microseconds, and returns how many are left. */
  read(microseconds: number): number {
    const { log, pipeline } = this;
    let left = microseconds;
    while (left > 0 && this.edge < log.length) {
      const section = this.sectionAt(this.edge);
      if (this.edge >= this.limit || section.tape !== this.section.tape) this.crossOver(section);
      if (this.edge === this.open.position && this.skipKept()) continue;
      this.limit = this.store.nextStart(section, this.edge);
      const { first, events } = log.chunkAt(this.edge);
      const end = Math.min(this.limit, log.length, first + events.length);
      for (let index = this.edge; index < end && left > 0; index++) {
        left -= workOf(events[index - first]);
        pipeline.apply(events[index - first]);
      }
    }
    // Whoever attaches or restarts then has at most a step to read for itself.
    if (this.edge === log.length && this.options.writesTape === "often") this.keepOpenBlock();
    this.dropTrimmed();
    return left;
  }

  /** Keeps all that is worth keeping. Call it before the log's tape is closed. */
  flush(): void {
    if (!this.store.isLasting(this.open.rows)) return;
    if (this.work >= (this.open.header.steps.length > 0 ? 1 : this.leastWork)) this.cut();
    this.keepOpenBlock();
  }

  onRepeat({ time }: MarketEvent): void {
    this.open.header.repeats.push(this.edge - this.open.position);
    this.repeats.add(this.edge++);
    this.lastEventTime = time;
  }

  beforeEvent(event: MarketEvent, { market }: Pipeline): void {
    if (event.time >= this.nextMinute || this.work >= MOST_WORK_IN_A_STEP) {
      if (this.isStepDue(event.time)) this.endStep(event.time);
      this.nextMinute = barStart(Math.max(event.time, market.time), MINUTE) + MINUTE;
    }
    const { header } = this.open;
    if (header.recordedFrom === null && !isBackfill(event)) header.recordedFrom = event.time;
    this.edge++;
    this.work += workOf(event);
    this.lastEventTime = event.time;
  }

  /** Visits the events that counted, from one index up to another, until `visit` returns false. Returns where it stopped. */
  scan(from: number, to: number, visit: (event: MarketEvent, index: number) => boolean): number {
    let index = from;
    while (index < to) {
      const { first, events } = this.log.chunkAt(index);
      for (const end = Math.min(to, first + events.length); index < end; index++) {
        if (this.repeats.size > 0 && this.repeats.has(index)) continue;
        if (!visit(events[index - first], index)) return index;
      }
    }
    return index;
  }

  /** The last position whose engine time is at most `time`, or the first there is. */
  positionAt(time: number): number {
    if (time >= this.pipeline.market.time) return this.edge;
    const { position, nextTime } = this.checkpointAt(time);
    if (nextTime > time) return position;
    // Playing asks for a slightly later time on every frame, and need not read its step again from the start.
    const near = this.found.findLast((each) => each.time <= time && each.position >= position);
    const found = this.scan(near?.position ?? position, this.edge, (event) => event.time <= time);
    const others = this.found
      .filter((each) => each !== near)
      .sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time))
      .slice(0, SEARCHES_KEPT - 1);
    this.found = [...others, { time, position: found }].sort((a, b) => a.time - b.time);
    return found;
  }

  /** The last checkpoint whose engine time is at most `time`, or the first there is. */
  checkpointAt(time: number): Checkpoint {
    const found = this.search(
      ({ flow }) => flow.time,
      (_, step) => step[1],
      time,
    );
    const { first } = this;
    return found.position < first ? this.checkpointBefore(first) : found;
  }

  checkpointBefore(position: number): Checkpoint {
    return this.search(
      (block) => block.position,
      (block, step) => block.position + step[0],
      position,
    );
  }

  checkpointAfter({ position }: Checkpoint): Checkpoint | null {
    const block = this.blocks[this.blockAt(position)];
    const { steps } = block.header;
    const step = countAtMost(steps.length, (at) => steps[at][0], position - block.position);
    return step < steps.length ? checkpointOf(block, step) : null;
  }

  stateAt({ block, step }: Checkpoint): IndexState {
    if (step < 0) return this.initial;
    const found = this.part(block, (id) => PARTS.state(id, step));
    if (found === null) throw new Error(`The past before ${new Date(block.flow.time).toJSON()} is gone.`);
    return rebaseState(found.block, decodeState(found.bytes));
  }

  /** Where it is missing or damaged, its block is made again. Null if the events for that are gone. */
  part(block: Block, nameOf: (id: string) => readonly [string, number]): { block: Block; bytes: Uint8Array } | null {
    const read = (from: Block): { block: Block; bytes: Uint8Array } | null => {
      const bytes = from.rows.read(...nameOf(from.header.id));
      return bytes && { block: from, bytes };
    };
    const current = this.blocks[this.blockAt(block.position)];
    if (current.position !== block.position || this.isGone(current)) return null;
    return read(current) ?? (current.position < this.log.first ? null : read(this.rebuild(current)));
  }

  private get open(): Block {
    return this.blocks[this.blocks.length - 1];
  }

  private get leastWork(): number {
    const { bids, asks } = this.pipeline.market.book.levels;
    return Math.max(LEAST_WORK_IN_A_STEP, WORK_TO_SAVE_A_LEVEL * (bids.length + asks.length));
  }

  /** Its day's tape has been deleted, and its parts with it. */
  private isGone(block: Block): boolean {
    return endOf(block) <= this.log.first && block.rows !== this.open.rows;
  }

  private sectionAt(position: number): LogSection {
    return this.log.sectionAt?.(position) ?? NO_TAPE;
  }

  private blockAt(position: number): number {
    return Math.max(0, countAtMost(this.blocks.length, (at) => this.blocks[at].position, position) - 1);
  }

  /** A block's start is the last step of the one before, so only the first block has a step −1. */
  private search(
    ofStart: (block: Block) => number,
    ofStep: (block: Block, step: Step) => number,
    most: number,
  ): Checkpoint {
    const { blocks } = this;
    const at = Math.max(0, countAtMost(blocks.length, (nth) => ofStart(blocks[nth]), most) - 1);
    const { steps } = blocks[at].header;
    const count = countAtMost(steps.length, (step) => ofStep(blocks[at], steps[step]), most);
    if (count > 0 || at === 0) return checkpointOf(blocks[at], count - 1);
    return checkpointOf(blocks[at - 1], blocks[at - 1].header.steps.length - 1);
  }

  private boundaryOf(state: IndexState): Boundary {
    const signature = signatureOf(state, this.options.market.cvdReset === "day");
    return { signature, lasting: lastingSignatureOf(state), since: state.since, flow: state.flow };
  }

  /** Where it can, a step ends with a minute, so that a heatmap's column is a checkpoint's book. */
  private isStepDue(time: number): boolean {
    const { work, leastWork, open } = this;
    if (work >= Math.max(MOST_WORK_IN_A_STEP, 2 * leastWork)) return true;
    if (time < this.nextMinute || this.pipeline.market.candleTimeframe !== null) return false;
    const isQuiet = time - (open.header.steps.at(-1)?.[1] ?? open.flow.time) >= QUIET_TIME;
    return work >= (isQuiet ? LEAST_WORK_IN_A_STEP : leastWork);
  }

  private endStep(nextTime: number): void {
    this.cut(nextTime);
    const { steps, minutes } = this.open.header;
    const most = this.isFirstBlock ? STEPS_IN_A_FIRST_BLOCK : STEPS_IN_A_BLOCK;
    if (steps.length < most && minutes < MINUTES_IN_A_BLOCK) return;
    this.closeBlock(this.section);
    this.isFirstBlock = false;
  }

  private cut(nextTime?: number): void {
    const { open, edge, pipeline } = this;
    if (edge === endOf(open)) return;
    this.stateAtCut = this.writer.cut(open, edge - open.position, pipeline.market, nextTime);
    open.header.lastEventTime = this.lastEventTime;
    this.idsAtCut = pipeline.ids.save();
    this.work = 0;
  }

  private noteEnd(): void {
    if (this.stateAtCut) this.open.header.end = this.boundaryOf(this.stateAtCut);
    this.stateAtCut = null;
  }

  private keepOpenBlock(): void {
    const { open } = this;
    const { header, rows } = open;
    if (header.steps.length === this.keptSteps || !this.store.isLasting(rows)) return;
    this.keptSteps = header.steps.length;
    this.noteEnd();
    this.writer.writeMinutes(open);
    rows.write?.(...PARTS.ids(header.id), encodeJson([header.steps.length, this.idsAtCut?.()]));
    const events = endOf(open) - open.position;
    const kept = { ...header, repeats: header.repeats.filter((offset) => offset < events) };
    this.store.keep({ header: kept, rows }, open.position - this.section.shift);
  }

  private crossOver(section: LogSection): void {
    this.cut();
    this.isFirstBlock ||= section.tape !== this.section.tape;
    this.closeBlock(section);
  }

  /** Just after a cut. The next block lies in `section`. */
  private closeBlock(section: LogSection): void {
    const { open } = this;
    this.noteEnd();
    if (this.store.isLasting(open.rows)) this.keepOpenBlock();
    else if (open.header.steps.length > 0) this.writer.writeMinutes(open);
    if (open.header.steps.length === 0) this.blocks.pop();
    this.section = section;
    this.openBlock(open.header.end);
  }

  private openBlock(start: Boundary): void {
    const header = newHeader(this.section.tape?.origin ?? "", start);
    const last = this.blocks.at(-1);
    const minutesBefore = last ? last.minutesBefore + last.header.minutes : 0;
    this.blocks.push({
      header,
      rows: this.store.rowsFor(this.section),
      position: this.edge,
      flow: start.flow,
      minutesBefore,
      isOwn: true,
    });
    this.writer.minutes = [];
    this.keptSteps = 0;
  }

  /** Takes all the kept blocks that follow on from here. True if there was one. */
  private skipKept(): boolean {
    const chain: Block[] = [];
    let {
      position,
      minutesBefore,
      header: { start },
    } = this.open;
    for (;;) {
      const kept = this.store.find(this.sectionAt(position), position, () => start);
      const block = kept && { ...kept, position, flow: start.flow, minutesBefore };
      if (block === null || endOf(block) > this.log.length) break;
      chain.push(block);
      start = { ...block.header.end, flow: rebaseFlow(block, block.header.end.flow) };
      [position, minutesBefore] = [endOf(block), minutesBefore + block.header.minutes];
    }
    for (let last = chain.at(-1); last; chain.pop(), last = chain.at(-1)) {
      const { id, steps } = last.header;
      const [state, kept] = [last.rows.read(...PARTS.state(id, steps.length - 1)), last.rows.read(...PARTS.ids(id))];
      // A recorder may have added to the block since its header was read.
      const [stepCount, ids] = kept ? decodeJson<[number, SavedIds | null]>(kept) : [];
      if (state === null || stepCount !== steps.length || !ids) continue;
      this.skipTo(chain, rebaseState(last, decodeState(state)), ids);
      return true;
    }
    return false;
  }

  private skipTo(chain: readonly Block[], state: IndexState, ids: SavedIds): void {
    const last = chain[chain.length - 1];
    this.beforeSkip();
    this.blocks.splice(-1, 1, ...chain);
    for (const { position, header } of chain) for (const offset of header.repeats) this.repeats.add(position + offset);
    this.writer.restore(this.pipeline.market, state, endOf(last));
    this.pipeline.ids.restore(ids);
    this.edge = endOf(last);
    this.section = this.sectionAt(this.edge);
    this.isFirstBlock = this.section.tape !== this.sectionAt(last.position).tape;
    this.limit = Infinity;
    this.nextMinute = barStart(state.flow.time, MINUTE) + MINUTE;
    this.openBlock({ ...last.header.end, flow: state.flow });
  }

  /** From its events, with the same steps. */
  private rebuild(old: Block): Block {
    const state = this.stateAt(this.checkpointBefore(old.position));
    let { position } = old;
    const writer = new StepWriter(() => position);
    const pipeline = new Pipeline(this.pipeline.instrument, this.options.market).observe(writer);
    writer.restore(pipeline.market, state, position);
    const section = this.sectionAt(old.position);
    const { repeats, recordedFrom, lastEventTime, origin } = old.header;
    const header = { ...newHeader(origin, this.boundaryOf(state)), repeats, recordedFrom, lastEventTime };
    // What this run wrote itself and cannot read back is on a disk that is full.
    const rows = this.store.rowsFor(old.isOwn ? NO_TAPE : section);
    const block = { ...old, header, rows, isOwn: true };
    for (const [events, , nextTime] of old.header.steps) {
      this.scan(endOf(block), old.position + events, (event, index) => {
        position = index + 1;
        pipeline.reapply(event);
        return true;
      });
      header.end = this.boundaryOf(writer.cut(block, events, pipeline.market, nextTime));
    }
    writer.writeMinutes(block);
    const ids = old.rows.read(...PARTS.ids(old.header.id));
    if (ids) rows.write?.(...PARTS.ids(header.id), ids);
    if (old !== this.open && this.store.isLasting(rows)) this.store.keep(block, old.position - section.shift);
    if (old === this.open) this.keptSteps = 0;
    this.blocks[this.blockAt(old.position)] = block;
    return block;
  }

  /** A temporary tape keeps its bars past its events. A daily tape that is deleted takes them along. */
  private dropTrimmed(): void {
    const { blocks, log } = this;
    for (; this.trimmed < blocks.length - 1 && endOf(blocks[this.trimmed]) < log.first; this.trimmed++) {
      const { rows, header } = blocks[this.trimmed];
      if (rows === this.open.rows) rows.clear?.(PARTS.state(header.id, 0)[0]);
      else if (this.trimmed === 0) this.trimmed -= blocks.splice(0, 1).length;
    }
  }
}
