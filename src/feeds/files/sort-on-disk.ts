import { mergeByTime, type Timed } from "./merge.ts";
import { RunFile, type StoredRun } from "./run-file.ts";

// Few enough that they die young, which keeps the heap small.
const ITEMS_IN_MEMORY = 4096;
const BATCHES_IN_MEMORY = 32;
const ITEMS_A_BATCH = 2048;
const MOST_RUNS_OPEN = 64;

function* piecesOf<T>(items: readonly T[], length: number): Generator<readonly T[]> {
  for (let start = 0; start < items.length; start += length) yield items.slice(start, start + length);
}

/** How many runs a merge would have open at once. For a reversed file it is one, however long that is. */
function deepestOverlap(runs: readonly StoredRun<unknown>[]): number {
  const ends = runs.map(({ latest }) => latest).sort((a, b) => a - b);
  const starts = runs.map(({ earliest }) => earliest).sort((a, b) => a - b);
  let ended = 0;
  return starts.reduce((deepest, start, started) => {
    while (ends[ended] <= start) ended++;
    return Math.max(deepest, started + 1 - ended);
  }, 1);
}

/**
 * A stable sort by time in flat memory; input that runs newest first is reversed before it. Yields empty batches while
 * it takes the input in, and touches the disk only for more than it may hold.
 */
export async function* sortOnDisk<T extends Timed>(
  batches: AsyncIterable<readonly T[]>,
  isNewestFirst: boolean,
): AsyncGenerator<readonly T[]> {
  let runs: StoredRun<T>[] = [];
  let file: RunFile<T> | null = null;
  let held: T[] = [];
  let batchesHeld = 0;
  const takeSorted = (): Iterable<readonly T[]> => {
    const items = isNewestFirst ? held.reverse() : held;
    held = [];
    batchesHeld = 0;
    return piecesOf(
      items.sort((a, b) => a.time - b.time),
      ITEMS_A_BATCH,
    );
  };
  try {
    for await (const batch of batches) {
      for (const item of batch) held.push(item);
      // Items differ in size far more than batches do: one may be a trade or a whole book.
      if (batch.length > 0 && (held.length >= ITEMS_IN_MEMORY || ++batchesHeld >= BATCHES_IN_MEMORY)) {
        file ??= new RunFile();
        runs.push(yield* file.write(takeSorted()));
      }
      yield [];
    }
    if (file === null) return yield* takeSorted();
    if (held.length > 0) runs.push(yield* file.write(takeSorted()));
    if (isNewestFirst) runs.reverse();
    while (deepestOverlap(runs) > MOST_RUNS_OPEN) {
      const longer: StoredRun<T>[] = [];
      for (const group of piecesOf(runs, MOST_RUNS_OPEN)) longer.push(yield* file.write(mergeByTime(group)));
      runs = longer;
    }
    yield* mergeByTime(runs);
  } finally {
    file?.close();
  }
}
