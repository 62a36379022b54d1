import { HOUR } from "../../core/timeframe.ts";

// A venue repeats at most a few hundred trades after a reconnect.
const IDS_REMEMBERED = 8192;

/** Oldest first, each id with the time and size of its trade. */
export type SavedIds = readonly [ids: readonly string[], times: readonly number[], sizes: readonly number[]];

class Generation {
  readonly ids: string[] = [];
  readonly times: number[] = [];
  readonly sizes: number[] = [];
  /** Filled only when it is asked. */
  private readonly places = new Map<string, number>();
  private hashed = 0;

  has(id: string, time: number, size: number): boolean {
    const { ids, places } = this;
    for (; this.hashed < ids.length; this.hashed++) places.set(ids[this.hashed], this.hashed);
    const at = places.get(id);
    if (at === undefined) return false;
    // A recorder that stamps trades by its own clock gives a repeat a later time.
    return time === this.times[at] || (size === this.sizes[at] && Math.abs(time - this.times[at]) < HOUR);
  }
}

/** Remembers at least the last 8,192 trades, and at most twice that. Some venues give a used id to another trade. */
export class RecentIds {
  private newer = new Generation();
  private older = new Generation();
  /** Most venues count their ids up, and one above all before it is new. */
  private highest = "";

  /** Notes the trade, and says whether it was there already. */
  isRepeat(id: string, time = 0, size = 0): boolean {
    const { highest, newer } = this;
    if (id.length === highest.length ? id > highest : id.length > highest.length) this.highest = id;
    else if (newer.has(id, time, size) || this.older.has(id, time, size)) return true;
    newer.times.push(time);
    newer.sizes.push(size);
    if (newer.ids.push(id) === IDS_REMEMBERED) [this.older, this.newer] = [newer, new Generation()];
    return false;
  }

  /** The last 8,192 as of now. They are copied only if the function is called. */
  save(): () => SavedIds {
    const { older, newer } = this;
    const count = newer.ids.length;
    const joined = <Value>(earlier: Value[], later: Value[]): Value[] =>
      earlier.slice(count).concat(later.slice(0, count));
    return () => [joined(older.ids, newer.ids), joined(older.times, newer.times), joined(older.sizes, newer.sizes)];
  }

  restore([ids, times, sizes]: SavedIds): void {
    [this.newer, this.older, this.highest] = [new Generation(), new Generation(), ""];
    for (const [at, id] of ids.entries()) this.isRepeat(id, times[at], sizes[at]);
  }
}
