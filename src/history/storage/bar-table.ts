import { countAtMost } from "../../core/sorted.ts";
import { BAR_END_COLUMN, BAR_ROW_WIDTH, BarRow } from "../../engine/flow/bar-row.ts";
import { NumberTable, ROWS_A_PAGE } from "./number-table.ts";
import type { Spill } from "./spill.ts";

/** Closed slices or bars, in order of their end. */
export class BarTable {
  private readonly rows: NumberTable;
  /** Of each full page's last row, so that a search reads one page. */
  private readonly pageEnds: number[] = [];

  constructor(spill: Spill) {
    this.rows = new NumberTable(BAR_ROW_WIDTH, spill);
  }

  get length(): number {
    return this.rows.length;
  }

  push(slice: BarRow): void {
    this.rows.push(slice.row);
    if (this.length % ROWS_A_PAGE === 0) this.pageEnds.push(slice.end);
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

  /** Of the first `count`, those at the end that start at `time` or later. */
  lastSince(time: number, count: number): BarRow[] {
    const slices: BarRow[] = [];
    for (let index = count - 1; index >= 0; index--) {
      const slice = this.at(index);
      if (slice.start < time) break;
      slices.push(slice);
    }
    return slices.reverse();
  }
}
