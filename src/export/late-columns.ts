import type { Row } from "./json-shapes.ts";
import type { TableWriter } from "./table-writer.ts";

const MOST_ROWS_HELD = 10_000;

/** For a table whose columns depend on what its rows turn out to hold. It holds the first rows back to find out. */
export class LateColumns {
  private held: Row[] = [];
  private columns: readonly string[] | null = null;

  constructor(
    private readonly table: TableWriter,
    private readonly columnsOf: (rows: readonly Row[]) => readonly string[],
  ) {}

  add(row: Row): void {
    if (this.columns) this.table.add(this.columns.map((column) => row[column]));
    else if (this.held.push(row) === MOST_ROWS_HELD) this.release();
  }

  release(): void {
    if (this.columns) return;
    this.columns = this.columnsOf(this.held);
    this.table.begin(this.columns);
    for (const row of this.held.splice(0)) this.add(row);
  }
}
