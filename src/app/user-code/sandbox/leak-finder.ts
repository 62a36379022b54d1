import type { HeapProfiler, Session } from "node:inspector";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { allGuards, type Guard } from "./guard.ts";

const BYTES_A_SAMPLE = 2 ** 18;
// Garbage is collected only when the heap is this far over its limit, so that it is seldom done for nothing.
const SLACK = 1.25;

function weight(): { total: number; buffers: number } {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  return { total: heap + buffers, buffers };
}

function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  // Buffers are given back only during the collection after the one that found them dead.
  collect();
  collect();
}

/**
 * Weighs the worker's heap. From half of the limit on it notes who keeps what, because the code that happens to be
 * running when memory runs out, or that makes the most garbage, need not be the one that leaks.
 */
export class LeakFinder {
  private profiler: Session | null = null;
  private isSuspicious = false;
  private buffers = 0;
  private readonly buffersMade = new Map<Guard, number>();

  constructor(
    private readonly limit: number,
    private readonly onLeak: (among: readonly Guard[]) => void,
  ) {}

  /** True if it wants to weigh after every call. */
  weigh(after: Guard): boolean {
    const { total, buffers } = weight();
    if (this.isSuspicious && buffers > this.buffers) {
      this.buffersMade.set(after, (this.buffersMade.get(after) ?? 0) + buffers - this.buffers);
    }
    this.buffers = buffers;
    if (total > SLACK * this.limit) {
      collectGarbage();
      if (weight().total > this.limit) this.onLeak(this.keepers());
    }
    if (total < this.limit / 2) return false;
    if (!this.isSuspicious) this.startProfiler();
    this.isSuspicious = true;
    return buffers > this.limit / 4;
  }

  private startProfiler(): void {
    if (!process.features.inspector) return;
    const inspector: typeof import("node:inspector") = createRequire(import.meta.url)("node:inspector");
    this.profiler = new inspector.Session();
    this.profiler.connect();
    this.profiler.post("HeapProfiler.startSampling", { samplingInterval: BYTES_A_SAMPLE });
  }

  private keepers(): Guard[] {
    const guards = allGuards();
    const { total, buffers } = weight();
    const most = <Key>(sums: ReadonlyMap<Key, number>): Key | undefined =>
      [...sums].sort((a, b) => b[1] - a[1])[0]?.[0];
    const maker = buffers > total / 2 && most(this.buffersMade);
    if (maker) return [maker];
    const file = most(this.keptByFile(new Set(guards.map(({ suspect }) => resolve(suspect.file)))));
    const named = guards.filter(({ suspect }) => suspect.name !== null);
    const inFile = (named.length > 0 ? named : guards).filter(({ suspect }) => resolve(suspect.file) === file);
    return inFile.length > 0 ? inFile : guards;
  }

  /** The sampled bytes that are still alive, by the file that was running when they were made. */
  private keptByFile(files: ReadonlySet<string>): Map<string, number> {
    const kept = new Map<string, number>();
    const add = (
      { callFrame: { url }, selfSize, children }: HeapProfiler.SamplingHeapProfileNode,
      under = "",
    ): void => {
      const path = url.startsWith("file:") ? fileURLToPath(url) : url;
      const file = under || (files.has(path) ? path : "");
      if (file) kept.set(file, (kept.get(file) ?? 0) + selfSize);
      for (const child of children) add(child, file);
    };
    // A session on its own thread answers at once.
    this.profiler?.post("HeapProfiler.getSamplingProfile", (error, answer) => error || add(answer.profile.head));
    return kept;
  }
}
