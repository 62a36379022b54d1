// A venue repeats at most a few hundred trades after a reconnect.
export const IDS_REMEMBERED = 8192;

/** Remembers at least the last 8,192 ids, and at most twice that. */
export class RecentIds {
  private newer = new Set<string>();
  private older = new Set<string>();
  /** Most venues count their ids up, and one above all before it is new. Those are hashed only if another kind comes. */
  private rising: string[] = [];
  private olderRising: string[] = [];
  private highest = "";

  /** Notes the id, and says whether it was there already. */
  isRepeat(id: string): boolean {
    const { highest } = this;
    if (id.length === highest.length ? id > highest : id.length > highest.length) {
      this.highest = id;
      this.rising.push(id);
    } else {
      if (this.rising.length + this.olderRising.length > 0) this.hashRising();
      if (this.newer.has(id) || this.older.has(id)) return true;
      this.newer.add(id);
    }
    if (this.newer.size + this.rising.length === IDS_REMEMBERED) {
      [this.older, this.newer] = [this.newer, new Set()];
      [this.olderRising, this.rising] = [this.rising, []];
    }
    return false;
  }

  /** Oldest first, in parts that no later id changes. */
  save(): (readonly string[])[] {
    return [[...this.older], this.olderRising.slice(), [...this.newer], this.rising.slice()];
  }

  restore(ids: readonly string[]): void {
    [this.newer, this.older, this.rising, this.olderRising, this.highest] = [new Set(), new Set(), [], [], ""];
    for (const id of ids) this.isRepeat(id);
  }

  private hashRising(): void {
    for (const id of this.olderRising.splice(0)) this.older.add(id);
    for (const id of this.rising.splice(0)) this.newer.add(id);
  }
}
