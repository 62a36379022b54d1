import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { writeFailure } from "../output/write-failure.ts";
import { mergeByTime, type Run, type Timed } from "./merge.ts";
import { type ScratchFile, scratchFile } from "./scratch-file.ts";

const ITEMS_IN_MEMORY = 32_768;
const BATCHES_IN_MEMORY = 128;
const ITEMS_A_PAGE = 256;

/** A temporary file of sorted runs, each read back a page at a time. */
class RunFile<T extends Timed> {
  private readonly scratch: ScratchFile = scratchFile();
  private readonly descriptor = openSync(this.scratch.path, "w+");
  private size = 0;

  /** Yields between pages. */
  *write(items: readonly T[]): Generator<readonly T[], Run<T>> {
    const offsets = [this.size];
    for (const page of pagesOf(items)) {
      const bytes = serialize(page);
      try {
        writeFileSync(this.descriptor, bytes);
      } catch (error) {
        throw writeFailure(`the temporary file for sorting, ${this.scratch.path}`, error);
      }
      this.size += bytes.length;
      offsets.push(this.size);
      yield [];
    }
    return this.runAt(items[0].time, offsets);
  }

  close(): void {
    closeSync(this.descriptor);
    this.scratch.remove();
  }

  // A method of its own, so that the closure cannot keep the written items alive.
  private runAt(earliest: number, offsets: readonly number[]): Run<T> {
    return { earliest, open: () => this.read(offsets) };
  }

  private async *read(offsets: readonly number[]): AsyncGenerator<readonly T[]> {
    for (let page = 1; page < offsets.length; page++) {
      const bytes = Buffer.allocUnsafe(offsets[page] - offsets[page - 1]);
      readSync(this.descriptor, bytes, 0, bytes.length, offsets[page - 1]);
      yield deserialize(bytes);
    }
  }
}

function* pagesOf<T>(items: readonly T[]): Generator<readonly T[]> {
  for (let start = 0; start < items.length; start += ITEMS_A_PAGE) yield items.slice(start, start + ITEMS_A_PAGE);
}

/**
 * A stable sort by time in flat memory; input that runs newest first is reversed before it. Yields empty batches while
 * it takes the input in, and touches the disk only for more than it may hold.
 */
export async function* sortOnDisk<T extends Timed>(
  batches: AsyncIterable<readonly T[]>,
  isNewestFirst: boolean,
): AsyncGenerator<readonly T[]> {
  const runs: Run<T>[] = [];
  const sorted = (items: T[]): T[] => (isNewestFirst ? items.reverse() : items).sort((a, b) => a.time - b.time);
  let file: RunFile<T> | null = null;
  let held: T[] = [];
  let batchesHeld = 0;
  try {
    for await (const batch of batches) {
      for (const item of batch) held.push(item);
      // Items differ in size far more than batches do: one may be a trade or a whole book.
      if (batch.length > 0 && (held.length >= ITEMS_IN_MEMORY || ++batchesHeld >= BATCHES_IN_MEMORY)) {
        file ??= new RunFile();
        runs.push(yield* file.write(sorted(held)));
        held = [];
        batchesHeld = 0;
      }
      yield [];
    }
    if (file === null) return yield* pagesOf(sorted(held));
    if (held.length > 0) runs.push(yield* file.write(sorted(held.splice(0))));
    yield* mergeByTime(isNewestFirst ? runs.reverse() : runs);
  } finally {
    file?.close();
  }
}
