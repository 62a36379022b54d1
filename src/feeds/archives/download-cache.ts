import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { sum } from "../../core/sum.ts";
import { HOUR } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import { bytesInWords } from "../../core/wording.ts";
import { writeAtomically, writeTextAtomically } from "../../io/atomic-file.ts";
import { writeFailure } from "../../io/write-failure.ts";
import type { Span } from "./spans.ts";

export const DEFAULT_CACHE_LIMIT = 20e9;

const RECEIPT = "receipt.json";

/** What is known of an address. It is written last, so a file without one is not whole. */
export interface Receipt {
  readonly bytes: number;
  /** When it was asked for. */
  readonly time: number;
  /** The host that said that there is no such file. */
  readonly absentAt?: string;
  /** What it has data for, where that is less than its name says. */
  readonly spans?: readonly Span[];
}

interface Entry {
  readonly bytes: number;
  readonly used: number;
  readonly isWhole: boolean;
}

function entryIn(folder: string): Entry {
  try {
    const names = readdirSync(folder);
    const stats = names.map((name) => statSync(join(folder, name)));
    const used = Math.max(statSync(folder).mtimeMs, ...stats.map(({ mtimeMs }) => mtimeMs));
    return { bytes: sum(stats.map(({ size }) => size)), used, isWhole: names.includes(RECEIPT) };
  } catch {
    // Another run is changing it.
    return { bytes: 0, used: Date.now(), isWhole: true };
  }
}

/** Removes a file of the cache that has turned out unreadable, so that the next run fetches it again. */
export function forgetDownload(path: string): void {
  rmSync(dirname(path), { recursive: true, force: true });
}

/** Fetched files by address, each in a folder of its own. The least recently used make room for new ones. */
export class DownloadCache {
  /** The folders that this run needs, with their bytes. */
  private readonly inUse = new Map<string, number>();
  /** The rest, least recently used first. They are looked over when room is first needed. */
  private others: Map<string, number> | null = null;

  constructor(
    readonly folder: string,
    private readonly limit: number,
  ) {}

  /** It keeps the address's last part, which tells the reader what a file with no header holds. */
  pathOf(address: string): string {
    const name = address.slice(address.lastIndexOf("/") + 1).replace(/[^\w.-]|^\./g, "_");
    const hash = createHash("sha256").update(address).digest("hex").slice(0, 16);
    return join(this.folder, hash, name.slice(-120));
  }

  /** Null unless the file is there, whole, or is known not to exist. */
  find(address: string): Receipt | null {
    const path = this.pathOf(address);
    const receiptPath = join(dirname(path), RECEIPT);
    try {
      const receipt: Receipt = JSON.parse(readFileSync(receiptPath, "utf8"));
      if (receipt.absentAt === undefined && statSync(path).size !== receipt.bytes) return null;
      this.inUse.set(dirname(path), receipt.bytes);
      markAsUsed(receiptPath);
      return receipt;
    } catch {
      return null;
    }
  }

  /** Counts on files of these sizes, and throws if all that this run needs cannot fit. */
  reserve(files: readonly { readonly address: string; readonly bytes: number }[]): void {
    for (const { address, bytes } of files) this.inUse.set(dirname(this.pathOf(address)), bytes);
    const needed = sum([...this.inUse.values()]);
    if (needed > this.limit) {
      throw new UserError(
        `The cache is full: this needs at least ${bytesInWords(needed)}, and its limit is ${bytesInWords(this.limit)}. ` +
          "Ask for fewer days, or raise --cache-limit.",
      );
    }
  }

  /** Removes other runs' files, until what is reserved fits. */
  makeRoom(): void {
    this.others ??= this.lookOver();
    for (const folder of this.inUse.keys()) this.others.delete(folder);
    let total = sum([...this.inUse.values(), ...this.others.values()]);
    for (const [folder, bytes] of this.others) {
      if (total <= this.limit) return;
      rmSync(folder, { recursive: true, force: true });
      this.others.delete(folder);
      total -= bytes;
    }
  }

  /** `fill` writes the draft, and `survey` may then read the file. If either throws, nothing is kept. */
  async store(
    address: string,
    time: number,
    fill: (draft: string) => Promise<void> | void,
    survey?: (path: string) => Promise<Receipt["spans"]> | Receipt["spans"],
  ): Promise<Receipt> {
    const path = this.makeFolderFor(address);
    try {
      await writeAtomically(path, { force: true }, fill);
      const bytes = statSync(path).size;
      this.reserve([{ address, bytes }]);
      this.makeRoom();
      return this.writeReceipt(path, { bytes, time, spans: await survey?.(path) });
    } catch (error) {
      // Another run may have stored it meanwhile.
      if (this.find(address) === null) forgetDownload(path);
      throw error;
    }
  }

  storeAbsence(address: string, host: string, time: number): void {
    this.writeReceipt(this.makeFolderFor(address), { bytes: 0, time, absentAt: host });
  }

  private makeFolderFor(address: string): string {
    const path = this.pathOf(address);
    try {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      return path;
    } catch (error) {
      throw new UserError(`${writeFailure(`the cache ${this.folder}`, error).message} XDG_CACHE_HOME moves it.`);
    }
  }

  private writeReceipt(path: string, receipt: Receipt): Receipt {
    writeTextAtomically(join(dirname(path), RECEIPT), JSON.stringify(receipt), { force: true, passing: true });
    return receipt;
  }

  /** It also removes what killed runs have left. */
  private lookOver(): Map<string, number> {
    const isFolder = statSync(this.folder, { throwIfNoEntry: false })?.isDirectory();
    const entries = (isFolder ? readdirSync(this.folder) : []).flatMap((name) => {
      const folder = join(this.folder, name);
      const entry = entryIn(folder);
      if (entry.isWhole) return { folder, ...entry };
      if (Date.now() - entry.used > HOUR) rmSync(folder, { recursive: true, force: true });
      return [];
    });
    return new Map(entries.sort((a, b) => a.used - b.used).map(({ folder, bytes }) => [folder, bytes]));
  }
}

function markAsUsed(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // A cache that cannot be written can still be read.
  }
}
