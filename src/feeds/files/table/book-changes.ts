import type { BookEvent, Levels } from "../../../core/events.ts";
import { MOST_LEVELS, TOO_MANY_LEVELS } from "../../limits.ts";
import { BAD_ACTION, BAD_PRICE, BAD_SIDE, BAD_SIZE, isPrice, isSize } from "../causes.ts";
import { type Batch, type FileContext, fileError } from "../file-reader.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Layout } from "./layout.ts";
import type { Item, Row, RowMapper } from "./table.ts";
import { actionOf, sideOf, truthOf } from "./values.ts";

interface Change extends Item {
  /** When its message arrived, where the table says; else its time. */
  readonly message: number;
  readonly isSnapshot: boolean;
  readonly isBid: boolean;
  readonly price: number;
  readonly size: number;
}

/** The rows of one update. */
interface Update {
  readonly changes: Change[];
  /** A snapshot's prices, with the bids negative. */
  readonly prices: Set<number>;
}

const isUpdate = (text: string): boolean => actionOf(text) === "snapshot" || actionOf(text) === "change";
const keyOf = ({ isBid, price }: Change): number => (isBid ? -price : price);

/** A row for each level that changed. The rows of one time, or of one arrival, are one update. */
export class BookChangeMapper implements RowMapper<Change> {
  private hasSnapshots = false;
  private time = Number.NaN;
  private message = Number.NaN;
  private readonly updates = new Map<string, Update>();

  constructor(
    private readonly layout: Layout,
    private readonly cells: CellReader,
    private readonly file: FileContext,
  ) {}

  get isProbing(): boolean {
    const { isSnapshot, action } = this.layout.columns;
    return !this.hasSnapshots && (this.file.options.book === "snapshots" || (isSnapshot ?? action) !== undefined);
  }

  probe(row: Row): void {
    this.hasSnapshots ||= this.isSnapshot(row);
  }

  endSurvey(): void {
    const holds = this.file.options.book === "snapshots" ? "snapshots" : "snapshots and deltas";
    this.file.note(`Rows of one time are one update. It holds ${this.hasSnapshots ? holds : "deltas alone"}.`);
  }

  read(row: Row, instrument: string, time: number): Change | string {
    const { columns } = this.layout;
    const side = sideOf(row.text(columns.side ?? 0));
    const price = this.cells.number(row, columns.price ?? 0);
    const size = this.cells.number(row, columns.size ?? 0);
    if (!side) return BAD_SIDE;
    if (!isPrice(price)) return BAD_PRICE;
    if (!isSize(size)) return BAD_SIZE;
    if (columns.action !== undefined && !this.file.options.book && !isUpdate(row.text(columns.action)))
      return BAD_ACTION;
    const message = this.cells.arrival(row) || time;
    return { instrument, time, message, isSnapshot: this.isSnapshot(row), isBid: side === "buy", price, size };
  }

  toEvents(changes: readonly Change[]): Batch {
    const events: BookEvent[] = [];
    for (const change of changes) {
      if (change.time !== this.time || change.message !== this.message) events.push(...this.flush());
      this.time = change.time;
      this.message = change.message;
      const update = this.updateFor(change, events);
      update.changes.push(change);
      if (change.isSnapshot) update.prices.add(keyOf(change));
      if (update.changes.length > 2 * MOST_LEVELS) throw fileError(this.file.path, TOO_MANY_LEVELS);
    }
    return events;
  }

  flush(): BookEvent[] {
    const events = [...this.updates.values()].map(({ changes }) => this.eventOf(changes));
    this.updates.clear();
    return events;
  }

  private updateFor(change: Change, finished: BookEvent[]): Update {
    const open = this.updates.get(change.instrument);
    let changes: Change[] = [];
    if (open !== undefined) {
      const isSameKind = open.changes[0].isSnapshot === change.isSnapshot;
      if (isSameKind && !open.prices.has(keyOf(change))) return open;
      // A price met twice shows a second snapshot of the same time, which began when the rows came back to this side.
      const turn = open.changes.findLastIndex(({ isBid }) => isBid !== change.isBid) + 1;
      if (isSameKind && turn > 0 && open.changes[0].isBid === change.isBid) changes = open.changes.splice(turn);
      finished.push(this.eventOf(open.changes));
    }
    const update = { changes, prices: new Set(changes.map(keyOf)) };
    this.updates.set(change.instrument, update);
    return update;
  }

  private eventOf(changes: readonly Change[]): BookEvent {
    const side = (wantsBids: boolean): Levels => {
      const numbers: number[] = [];
      for (const { isBid, price, size } of changes) if (isBid === wantsBids) numbers.push(price, size);
      if (numbers.length > 2 * MOST_LEVELS) throw fileError(this.file.path, TOO_MANY_LEVELS);
      return new Float64Array(numbers);
    };
    const [{ instrument, time, isSnapshot }] = changes;
    const mode = isSnapshot ? "snapshot" : this.hasSnapshots ? "delta" : "loose";
    return { kind: "book", instrument, time, mode, bids: side(true), asks: side(false) };
  }

  private isSnapshot(row: Row): boolean {
    const { book } = this.file.options;
    const { isSnapshot, action } = this.layout.columns;
    if (book !== undefined) return book === "snapshots";
    if (isSnapshot !== undefined) return truthOf(row.text(isSnapshot)) === true;
    return action !== undefined && actionOf(row.text(action)) === "snapshot";
  }
}
