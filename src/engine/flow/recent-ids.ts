// A venue repeats at most a few hundred trades after a reconnect.
const IDS_REMEMBERED = 8192;

/** Oldest first, each id with the time of its trade. */
export type SavedIds = readonly [ids: readonly string[], times: readonly number[]];

class Generation {
  readonly ids: string[] = [];
  readonly times: number[] = [];
  /** Filled only when it is asked. */
  private readonly keys = new Set<string>();
  private hashed = 0;

  has(key: string): boolean {
    const { ids, times, keys } = this;
    for (; this.hashed < ids.length; this.hashed++) keys.add(`${ids[this.hashed]} ${times[this.hashed]}`);
    return keys.has(key);
  }
}

/** Remembers at least the last 8,192 trades, and at most twice that. Some venues use an id again on another day. */
export class RecentIds {
  private newer = new Generation();
  private older = new Generation();
  /** Most venues count their ids up, and one above all before it is new. */
  private highest = "";

  /** Notes the id, and says whether it was there already with this time. */
  isRepeat(id: string, time = 0): boolean {
    const { highest, newer } = this;
    if (id.length === highest.length ? id > highest : id.length > highest.length) this.highest = id;
    else {
      const key = `${id} ${time}`;
      if (newer.has(key) || this.older.has(key)) return true;
    }
    newer.times.push(time);
    if (newer.ids.push(id) === IDS_REMEMBERED) [this.older, this.newer] = [newer, new Generation()];
    return false;
  }

  /** The last 8,192 as of now. They are copied only if the function is called. */
  save(): () => SavedIds {
    const { older, newer } = this;
    const count = newer.ids.length;
    return () => [
      older.ids.slice(count).concat(newer.ids.slice(0, count)),
      older.times.slice(count).concat(newer.times.slice(0, count)),
    ];
  }

  restore([ids, times]: SavedIds): void {
    [this.newer, this.older, this.highest] = [new Generation(), new Generation(), ""];
    for (const [at, id] of ids.entries()) this.isRepeat(id, times[at]);
  }
}
