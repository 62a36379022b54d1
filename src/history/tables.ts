// Append-only tables that page themselves out, so that memory does not grow with the length of a recording.

import { RecentlyUsed } from "../core/recently-used.ts";
import { countAtMost } from "../core/sorted.ts";
import { BAR_END_COLUMN, BAR_ROW_WIDTH, BarRow } from "../engine/flow/bar-row.ts";
import type { Spill } from "./spill.ts";

// Enough for a screenful that straddles pages, at two places in time.
const PAGES_IN_MEMORY = 4;

/** Full pages, of which the few last read are in memory. */
class Pages<Page> {
  private readonly keys: number[] = [];
  private readonly cache = new RecentlyUsed<number, Page>(PAGES_IN_MEMORY);
  private last: { readonly index: number; readonly page: Page } | null = null;

  constructor(private readonly spill: Spill) {}

  get length(): number {
    return this.keys.length;
  }

  push(page: Page): void {
    this.keys.push(this.spill.put(page));
  }

  at(index: number): Page {
    if (this.last?.index !== index) {
      const page = this.cache.get(index) ?? this.cache.set(index, this.spill.get<Page>(this.keys[index]));
      this.last = { index, page };
    }
    return this.last.page;
  }

  discard(): void {
    for (const key of this.keys.splice(0)) this.spill.delete(key);
  }
}

const ROWS_A_PAGE = 256;

/** Append-only rows of numbers, paged out as they fill. */
export class NumberTable {
  length = 0;
  private readonly pages: Pages<Float64Array>;
  private filling: Float64Array;

  constructor(
    private readonly width: number,
    spill: Spill,
  ) {
    this.pages = new Pages(spill);
    this.filling = new Float64Array(ROWS_A_PAGE * width);
  }

  /** Null is kept as NaN. */
  push(row: readonly (number | null)[]): void {
    const { filling, width } = this;
    const offset = (this.length++ % ROWS_A_PAGE) * width;
    for (let column = 0; column < width; column++) filling[offset + column] = row[column] ?? Number.NaN;
    if (this.length % ROWS_A_PAGE > 0) return;
    this.pages.push(filling);
    this.filling = new Float64Array(filling.length);
  }

  cell(index: number, column: number): number {
    return this.pageOf(index)[(index % ROWS_A_PAGE) * this.width + column];
  }

  row(index: number): number[] {
    const page = this.pageOf(index);
    const offset = (index % ROWS_A_PAGE) * this.width;
    const row: number[] = [];
    for (let column = 0; column < this.width; column++) row.push(page[offset + column]);
    return row;
  }

  private pageOf(index: number): Float64Array {
    const page = Math.floor(index / ROWS_A_PAGE);
    return page < this.pages.length ? this.pages.at(page) : this.filling;
  }
}

/** Closed bars, in order of their end. */
export class BarTable {
  private readonly rows: NumberTable;
  /** Of each full page's last row, so that a search reads one page. */
  private readonly pageEnds: number[] = [];

  constructor(readonly spill: Spill) {
    this.rows = new NumberTable(BAR_ROW_WIDTH, spill);
  }

  get length(): number {
    return this.rows.length;
  }

  push(row: BarRow): void {
    this.rows.push(row.row);
    if (this.length % ROWS_A_PAGE === 0) this.pageEnds.push(row.end);
  }

  at(index: number): BarRow {
    return new BarRow(this.rows.row(index));
  }

  countEndedBy(time: number): number {
    const { pageEnds, rows } = this;
    const before = ROWS_A_PAGE * countAtMost(pageEnds.length, (page) => pageEnds[page], time);
    const inPage = Math.min(ROWS_A_PAGE, this.length - before);
    return before + countAtMost(inPage, (index) => rows.cell(before + index, BAR_END_COLUMN), time);
  }
}

const RECORDS_A_PAGE = 128;

interface Page<Item> {
  readonly positions: number[];
  readonly items: Item[];
}

/** Append-only records, each noted with the position at which it became known. */
export class RecordList<Item> {
  private readonly pages: Pages<Page<Item>>;
  /** The position of each full page's last record. */
  private readonly pageEnds: number[] = [];
  private filling: Page<Item> = { positions: [], items: [] };

  constructor(spill: Spill) {
    this.pages = new Pages(spill);
  }

  push(item: Item, position: number): void {
    this.filling.positions.push(position);
    if (this.filling.items.push(item) < RECORDS_A_PAGE) return;
    this.pages.push(this.filling);
    this.pageEnds.push(position);
    this.filling = { positions: [], items: [] };
  }

  /** Those known at a position, newest first. */
  *knownAt(position: number): Generator<Item, undefined> {
    for (let index = countAtMost(this.pages.length, (page) => this.pageEnds[page], position); index >= 0; index--) {
      const { positions, items } = index < this.pages.length ? this.pages.at(index) : this.filling;
      for (let at = countAtMost(items.length, (i) => positions[i], position) - 1; at >= 0; at--) yield items[at];
    }
  }

  /** Those with a position above `after` and up to `until`, oldest first. */
  between(after: number, until: number): [item: Item, position: number][] {
    const found: [Item, number][] = [];
    for (
      let index = countAtMost(this.pages.length, (page) => this.pageEnds[page], after);
      index <= this.pages.length;
      index++
    ) {
      const { positions, items } = index < this.pages.length ? this.pages.at(index) : this.filling;
      for (const [at, position] of positions.entries()) {
        if (position > until) return found;
        if (position > after) found.push([items[at], position]);
      }
    }
    return found;
  }

  lastAt(position: number): Item | null {
    return this.knownAt(position).next().value ?? null;
  }

  discard(): void {
    this.pages.discard();
  }
}
