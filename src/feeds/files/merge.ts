export interface Timed {
  readonly time: number;
}

/** Items in time order, none before `earliest`. */
export interface Run<T> {
  readonly earliest: number;
  open(): AsyncIterable<readonly T[]>;
}

interface Cursor<T> {
  readonly rank: number;
  /** Of the next item; until the run is opened, its `earliest`. */
  time: number;
  batches: AsyncIterator<readonly T[]> | null;
  batch: readonly T[];
  index: number;
}

const MERGED_AT_ONCE = 2048;

const comesFirst = (time: number, rank: number, other: Cursor<unknown>): boolean =>
  time < other.time || (time === other.time && rank < other.rank);

/** `queue` has the cursor that is due next at its end. */
function enqueue<T>(queue: Cursor<T>[], cursor: Cursor<T>): void {
  let index = queue.length;
  for (; index > 0 && !comesFirst(cursor.time, cursor.rank, queue[index - 1]); index--) queue[index] = queue[index - 1];
  queue[index] = cursor;
}

/**
 * Merges runs by time; at equal times the earlier run goes first. A run is opened only when its time comes, so a year
 * of daily files has one or two open. Empty batches are passed on, as signs of life.
 */
export function mergeByTime<T extends Timed>(runs: readonly Run<T>[]): AsyncIterable<readonly T[]> {
  return runs.length === 1 ? runs[0].open() : mergeSeveral(runs);
}

async function* mergeSeveral<T extends Timed>(runs: readonly Run<T>[]): AsyncGenerator<readonly T[]> {
  const cursors = runs.map(
    (run, rank): Cursor<T> => ({ rank, time: run.earliest, batches: null, batch: [], index: 0 }),
  );
  const queue = cursors.toSorted((a, b) => (comesFirst(a.time, a.rank, b) ? 1 : -1));
  let merged: T[] = [];
  try {
    for (let cursor = queue.pop(); cursor !== undefined; cursor = queue.pop()) {
      const { batch, rank } = cursor;
      const rival = queue.at(-1);
      if (cursor.index < batch.length) {
        do merged.push(batch[cursor.index++]);
        while (cursor.index < batch.length && (!rival || comesFirst(batch[cursor.index].time, rank, rival)));
      }
      if (batch.length === 0) yield [];
      else if (cursor.index === batch.length || merged.length >= MERGED_AT_ONCE) {
        yield merged;
        merged = [];
      }
      if (cursor.index === batch.length) {
        cursor.batches ??= runs[rank].open()[Symbol.asyncIterator]();
        const next = await cursor.batches.next();
        cursor.batch = next.done ? [] : next.value;
        cursor.index = 0;
        if (next.done) continue;
      }
      cursor.time = cursor.batch[cursor.index]?.time ?? cursor.time;
      enqueue(queue, cursor);
    }
    yield merged;
  } finally {
    for (const cursor of cursors) await cursor.batches?.return?.();
  }
}
