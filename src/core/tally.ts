export interface TallyEntry {
  readonly cause: string;
  count: number;
  /** Where it first happened: "day.csv line 12". */
  readonly first: string;
}

/** Counts what was skipped or mended, by cause. A cause is a fixed phrase, so that there are few of them. */
export class Tally {
  private readonly byCause = new Map<string, TallyEntry>();

  add(cause: string, where = "", count = 1): void {
    const entry = this.byCause.get(cause);
    if (entry) entry.count += count;
    else if (count > 0) this.byCause.set(cause, { cause, count, first: where });
  }

  get entries(): readonly TallyEntry[] {
    return [...this.byCause.values()];
  }

  get total(): number {
    return this.entries.reduce((sum, entry) => sum + entry.count, 0);
  }

  toJSON(): Record<string, number> {
    return Object.fromEntries(this.entries.map(({ cause, count }) => [cause, count]));
  }
}
