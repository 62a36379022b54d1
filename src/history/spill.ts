import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";

/** Where a timeline keeps what is too bulky for memory. Values are plain data and typed arrays, and never change. */
export interface Spill {
  /** Returns the key to fetch it by. */
  put(value: unknown): number;
  get<Value>(key: number): Value;
  delete(key: number): void;
}

/** For what is small, and is dropped as a whole. */
export class MemorySpill implements Spill {
  private readonly values: unknown[] = [];

  put(value: unknown): number {
    return this.values.push(value) - 1;
  }

  get<Value>(key: number): Value {
    return this.values[key] as Value;
  }

  delete(key: number): void {
    this.values[key] = undefined;
  }
}

interface Slot {
  readonly offset: number;
  readonly length: number;
  /** Where the file had no room. */
  readonly bytes?: Buffer;
}

const SLOT_STEP = 4096;

const roomFor = (length: number): number => Math.ceil(length / SLOT_STEP) * SLOT_STEP;

/** In a temporary file with no name, so that it cannot outlive the process. What finds no room there stays in memory. */
export class DiskSpill implements Spill {
  private file: number | null = null;
  private size = 0;
  private nextKey = 0;
  private readonly values = new Map<number, Slot>();
  /** The offsets of deleted values, by their room. */
  private readonly free = new Map<number, number[]>();

  put(value: unknown): number {
    const bytes = serialize(value);
    this.values.set(this.nextKey, this.write(bytes) ?? { offset: -1, length: bytes.length, bytes });
    return this.nextKey++;
  }

  get<Value>(key: number): Value {
    const slot = this.values.get(key);
    if (slot?.bytes) return deserialize(slot.bytes);
    if (slot === undefined || this.file === null) throw new Error(`Nothing is spilled under key ${key}.`);
    const bytes = Buffer.allocUnsafeSlow(slot.length);
    readSync(this.file, bytes, 0, slot.length, slot.offset);
    return deserialize(bytes);
  }

  delete(key: number): void {
    const slot = this.values.get(key);
    this.values.delete(key);
    if (slot === undefined || slot.bytes) return;
    const offsets = this.free.get(roomFor(slot.length)) ?? [];
    offsets.push(slot.offset);
    this.free.set(roomFor(slot.length), offsets);
  }

  close(): void {
    if (this.file !== null) closeSync(this.file);
    this.file = null;
  }

  private write(bytes: Buffer): Slot | null {
    try {
      if (this.file === null) {
        const path = join(tmpdir(), `tapedeck-history-${randomUUID()}`);
        this.file = openSync(path, "wx+", 0o600);
        unlinkSync(path);
      }
      const offset = this.free.get(roomFor(bytes.length))?.pop() ?? this.size;
      if (writeSync(this.file, bytes, 0, bytes.length, offset) < bytes.length) return null;
      this.size = Math.max(this.size, offset + roomFor(bytes.length));
      return { offset, length: bytes.length };
    } catch {
      return null;
    }
  }
}
