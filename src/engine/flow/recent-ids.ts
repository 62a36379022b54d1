// A venue repeats at most a few hundred trades after a reconnect.
const GENERATION = 8192;

/** Remembers at least the last 8,192 ids, and at most twice that. */
export class RecentIds {
  private newer = new Set<string>();
  private older = new Set<string>();

  /** Notes the id, and says whether it was there already. */
  isRepeat(id: string): boolean {
    const { newer } = this;
    const before = newer.size;
    if (this.older.has(id) || newer.add(id).size === before) return true;
    if (newer.size === GENERATION) {
      this.older = newer;
      this.newer = new Set();
    }
    return false;
  }
}
