import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { scratchFile } from "../../io/scratch-file.ts";
import { writeFailure } from "../../io/write-failure.ts";
import type { Run, Timed } from "./merge.ts";

type Fields = Record<string, unknown>;

/** Items of one shape: the first, and a column for each field that varies. Far quicker to store than the objects. */
interface Page {
  readonly first: Fields;
  readonly length: number;
  readonly columns: readonly (readonly [string, ArrayLike<unknown>])[];
}

export interface StoredRun<T> extends Run<T> {
  readonly latest: number;
}

const ITEMS_A_PAGE = 512;

function pageOf(items: readonly Fields[]): Page {
  const [first] = items;
  const columns = Object.keys(first).flatMap((key) => {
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

/** A temporary file of sorted runs, each read back a page at a time. All its items must have the same fields. */
export class RunFile<T extends Timed> {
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
