import { Pages } from "./pages.ts";
import type { Spill } from "./spill.ts";

export const ROWS_A_PAGE = 256;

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
