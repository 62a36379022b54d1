import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { scratchFile } from "../../io/scratch-file.ts";
import { writeFailure } from "../../io/write-failure.ts";
import { mergeByTime, type Run, type Timed } from "./merge.ts";

// Few enough that they die young, which keeps the heap small.
const ITEMS_IN_MEMORY = 4096;
const BATCHES_IN_MEMORY = 32;
const ITEMS_A_BATCH = 2048;
const MOST_RUNS_OPEN = 64;

type Fields = Record<string, unknown>;

/** Some items: the first, and a column for each field that varies. Far quicker to store than the objects. */
interface Page {
  readonly first: Fields;
  readonly length: number;
  readonly columns: readonly (readonly [string, ArrayLike<unknown>])[];
}

interface StoredRun<T> extends Run<T> {
  readonly latest: number;
}

const ITEMS_A_PAGE = 512;

function pageOf(items: readonly Fields[]): Page {
  const [first] = items;
  const keys = new Set<string>();
  for (const item of items) for (const key in item) keys.add(key);
  const columns = [...keys].flatMap((key) => {
    const values = items.map((item) => item[key]);
    if (values.every((value) => value === first[key])) return [];
    const areNumbers = values.every((value) => typeof value === "number");
    return [[key, areNumbers ? new Float64Array(values) : values] as const];
  });
  return { first, length: items.length, columns };
}

function itemsOf({ first, length, columns }: Page): Fields[] {
  const items = Array.from({ length }, () => ({ ...first }));
  for (const [key, values] of columns) for (let index = 0; index < length; index++) items[index][key] = values[index];
  return items;
}

/** A temporary file of sorted runs, each read back a page at a time. */
class RunFile<T extends Timed> {
  private readonly scratch = scratchFile();
  private readonly descriptor = openSync(this.scratch.path, "w+");
  private size = 0;

  /** Yields an empty batch after each one that it has written. */
  async *write(
    sorted: Iterable<readonly T[]> | AsyncIterable<readonly T[]>,
  ): AsyncGenerator<readonly T[], StoredRun<T>> {
    const offsets = [this.size];
    let earliest = Number.POSITIVE_INFINITY;
    let latest = Number.NEGATIVE_INFINITY;
    for await (const batch of sorted) {
      for (let start = 0; start < batch.length; start += ITEMS_A_PAGE) {
        offsets.push(this.append(batch.slice(start, start + ITEMS_A_PAGE)));
      }
      earliest = Math.min(earliest, batch[0]?.time ?? earliest);
      latest = batch.at(-1)?.time ?? latest;
      yield [];
    }
    return { earliest, latest, open: this.read.bind(this, offsets) };
  }

  close(): void {
    closeSync(this.descriptor);
    this.scratch.remove();
  }

  /** Returns the file's new size. */
  private append(items: readonly object[]): number {
    const bytes = serialize(pageOf(items as readonly Fields[]));
    try {
      writeFileSync(this.descriptor, bytes);
    } catch (error) {
      throw writeFailure(`the temporary file for sorting, ${this.scratch.path}`, error);
    }
    this.size += bytes.length;
    return this.size;
  }

  private async *read(offsets: readonly number[]): AsyncGenerator<readonly T[]> {
    for (let page = 1; page < offsets.length; page++) {
      const bytes = Buffer.allocUnsafe(offsets[page] - offsets[page - 1]);
      readSync(this.descriptor, bytes, 0, bytes.length, offsets[page - 1]);
      yield itemsOf(deserialize(bytes)) as object[] as T[];
    }
  }
}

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
