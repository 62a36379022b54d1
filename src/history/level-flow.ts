import { affectsBook, type BookEvent, type Levels, type MarketEvent } from "../core/events.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import type { BookSide } from "../engine/book/book-side.ts";
import { TrackedBook } from "../engine/book/tracked-book.ts";
import type { Cursor } from "./cursor.ts";
import { workOf } from "./market-index.ts";
import type { Timeline } from "./timeline.ts";

/** What was done at one price, or in one row of prices. */
export interface LevelFlow {
  /** By takers. `traded` also counts trades with no side. */
  bought: number;
  sold: number;
  traded: number;
  /** By how much the resting size rose, and by how much it fell. */
  grown: number;
  shrunk: number;
}

export const noFlow = (): LevelFlow => ({ bought: 0, sold: 0, traded: 0, grown: 0, shrunk: 0 });

/** What left the book without trading. The feed nets the changes within an update, so this is an estimate. */
export const pulledOf = ({ shrunk, traded }: LevelFlow): number => Math.max(0, shrunk - traded);

/** What traded without the level shrinking was put back, and counts as added. */
export const addedOf = ({ grown, shrunk, traded }: LevelFlow): number => grown + Math.max(0, traded - shrunk);

export function addFlow(sum: LevelFlow, flow: LevelFlow): void {
  sum.bought += flow.bought;
  sum.sold += flow.sold;
  sum.traded += flow.traded;
  sum.grown += flow.grown;
  sum.shrunk += flow.shrunk;
}

/** A stretch of time, by row. A row holds the prices from its index times the step, up to the next row's. */
interface Stretch {
  readonly rows: Map<number, LevelFlow>;
  readonly step: number;
  position: number;
  isClosed: boolean;
}

const KEPT = 48;
const COST_OF_A_START = 500;
const TIMES_THE_PIPELINE = 4;
// As in the panels: dividing decimal prices is off in the last place.
const SLACK = 1e-6;

function rowAt({ rows, step }: Stretch, price: number): LevelFlow {
  const index = Math.floor(price / step + SLACK);
  let row = rows.get(index);
  if (row === undefined) {
    row = noFlow();
    rows.set(index, row);
  }
  return row;
}

function addChange(stretch: Stretch, price: number, change: number): void {
  if (change > 0) rowAt(stretch, price).grown += change;
  else if (change < 0) rowAt(stretch, price).shrunk -= change;
}

/** Levels that enter or leave at the far end of a snapshot have only come into view, or passed out of it. */
function addSnapshotChanges(stretch: Stretch, before: Levels, after: BookSide, sign: 1 | -1): void {
  if (before.length === 0 || after.length === 0) return;
  const end = Math.max(sign * before[before.length - 2], sign * after.priceAt(after.length - 1));
  const sizes = new Map<number, number>();
  for (let at = 0; at < before.length; at += 2) sizes.set(before[at], -before[at + 1]);
  for (const [price, size] of after.top()) sizes.set(price, size + (sizes.get(price) ?? 0));
  for (const [price, change] of sizes) if (sign * price >= end) addChange(stretch, price, change);
}

/** Reads stretches of a timeline's log beside a book of its own, and keeps the last few. */
class LevelFlows {
  private readonly book = new TrackedBook();
  private bookPosition = -1;
  private readonly cache = new RecentlyUsed<string, Stretch>(KEPT);

  constructor(private readonly timeline: Timeline) {}

  at(position: number, start: number, end: number, step: number): ReadonlyMap<number, LevelFlow> | null {
    const { past, budget } = this.timeline;
    const key = `${start} ${end} ${step}`;
    let stretch = this.cache.get(key);
    if (stretch === undefined || stretch.position > position || (!stretch.isClosed && stretch.position < past.first)) {
      if (!budget.spend(COST_OF_A_START)) return null;
      const from = Math.min(position, Math.max(past.first, past.positionAt(start - 1)));
      stretch = this.cache.set(key, { rows: new Map(), step, position: from, isClosed: false });
    }
    if (!stretch.isClosed && stretch.position < position) this.read(stretch, position, end);
    return stretch.isClosed || stretch.position === position ? stretch.rows : null;
  }

  private read(stretch: Stretch, position: number, end: number): void {
    const { past, budget } = this.timeline;
    if (!budget.spend(0)) return;
    this.moveBook(stretch.position);
    stretch.position = past.scan(stretch.position, position, (event) => {
      stretch.isClosed = event.time >= end;
      if (stretch.isClosed || !budget.spend(TIMES_THE_PIPELINE * workOf(event))) return false;
      this.onEvent(stretch, event);
      return true;
    });
    this.bookPosition = stretch.position;
  }

  private moveBook(position: number): void {
    const { past } = this.timeline;
    const checkpoint = past.checkpointBefore(position);
    if (this.bookPosition > position || this.bookPosition < Math.max(past.first, checkpoint.position)) {
      this.book.restore(past.stateAt(checkpoint).book);
      this.bookPosition = checkpoint.position;
    }
    past.scan(this.bookPosition, position, (event) => {
      if (affectsBook(event)) this.book.apply(event);
      return true;
    });
  }

  private onEvent(stretch: Stretch, event: MarketEvent): void {
    if (event.kind === "trade") {
      const row = rowAt(stretch, event.price);
      row.traded += event.size;
      if (event.side !== null) row[event.side === "buy" ? "bought" : "sold"] += event.size;
    } else if (event.kind === "book" && event.mode !== "keyframe" && this.book.status === "ok")
      this.onBook(stretch, event);
    else if (affectsBook(event)) this.book.apply(event);
  }

  private onBook(stretch: Stretch, event: BookEvent): void {
    const { levels } = this.book;
    if (event.mode === "snapshot") {
      const [bids, asks] = [levels.bids.toLevels(), levels.asks.toLevels()];
      this.book.apply(event);
      addSnapshotChanges(stretch, bids, levels.bids, 1);
      addSnapshotChanges(stretch, asks, levels.asks, -1);
      return;
    }
    for (const side of ["bids", "asks"] as const) {
      const changes = event[side];
      for (let at = 0; at < changes.length; at += 2) {
        addChange(stretch, changes[at], changes[at + 1] - levels[side].sizeOf(changes[at]));
      }
    }
    this.book.apply(event);
  }
}

const readers = new WeakMap<Timeline, LevelFlows>();

/** What was done in [start, end), as known at a cursor, by rows of `step`. Null while the budget is spent. */
export function levelFlow(
  cursor: Cursor,
  start: number,
  end: number,
  step: number,
): ReadonlyMap<number, LevelFlow> | null {
  const reader = readers.get(cursor.timeline) ?? new LevelFlows(cursor.timeline);
  readers.set(cursor.timeline, reader);
  return reader.at(cursor.position, start, end, step);
}
