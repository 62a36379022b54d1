import { createReadStream, createWriteStream, statSync } from "node:fs";
import { open } from "node:fs/promises";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { messageOf, UserError } from "../../core/user-error.ts";
import { type ScratchFile, scratchFile } from "../../io/scratch-file.ts";
import { codeOf, writeFailure } from "../../io/write-failure.ts";
import { ALWAYS_UNPACKED, HIGHEST_PACKING } from "../limits.ts";
import { type FileContext, fileError } from "./file-reader.ts";

const CHUNK = 64 * 1024;

export const startsWith = (bytes: Buffer, signature: string): boolean =>
  bytes.toString("latin1", 0, signature.length) === signature;

/** A packed file that ends too soon. What came before the end is good. */
export class CutShort extends UserError {}

export function readFailure(path: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const code = codeOf(error);
  if (code === "ENOENT" || code === "ENOTDIR") return fileError(path, "does not exist");
  if (code === "EACCES" || code === "EPERM") return fileError(path, "cannot be read: there is no permission");
  if (code === "Z_BUF_ERROR") return new CutShort(`${path} is cut short. Copy or download it again.`);
  if (code.startsWith("E")) return fileError(path, `cannot be read: ${messageOf(error)}`);
  return fileError(path, `is damaged (${messageOf(error)}). Copy or download it again`);
}

/** A file's bytes, unpacked where it is a gzip file or a one-file zip. They can be read any number of times. */
export class Content {
  /** The first bytes, which tell its kind. */
  head: Buffer = Buffer.alloc(0);
  packing: "gzip" | "zip" | null = null;
  /** Of the latest reading. */
  progress = 0;

  private constructor(
    private readonly name: string,
    /** Where the bytes lie: the file itself, or a copy of what came through a pipe. */
    private readonly path: string,
    /** As it was when opened, so that every reading of a growing file sees the same. */
    private readonly size: number,
  ) {}

  static async open({ path: name }: Pick<FileContext, "path">): Promise<Content> {
    try {
      const path = statSync(name).isFIFO() ? (await copyToScratch(createReadStream(name))).path : name;
      const content = new Content(name, path, statSync(path).size);
      await content.readHead();
      if (startsWith(content.head, "\x1f\x8b")) content.packing = "gzip";
      if (startsWith(content.head, "PK\x03\x04") || startsWith(content.head, "PK\x05\x06")) content.packing = "zip";
      if (content.packing !== null) await content.readHead();
      return content;
    } catch (error) {
      throw readFailure(name, error);
    }
  }

  /** For a reader that needs a file to seek in. */
  async unpackedPath(): Promise<string> {
    return this.packing === null ? this.path : (await copyToScratch(this.chunks())).path;
  }

  /** With `follow`, goes on past the end. An empty chunk says that nothing has been added: wait before asking again. */
  async *chunks(follow?: AbortSignal): AsyncGenerator<Buffer> {
    try {
      yield* this.packing === null ? this.stored(follow) : this.unpacked();
    } catch (error) {
      throw readFailure(this.name, error);
    }
  }

  private async readHead(): Promise<void> {
    this.head = Buffer.alloc(0);
    for await (const chunk of this.chunks()) {
      this.head = chunk;
      break;
    }
  }

  private async *stored(follow?: AbortSignal): AsyncGenerator<Buffer> {
    const file = await open(this.path);
    try {
      for (let position = 0; follow ? !follow.aborted : position < this.size; ) {
        const wanted = follow ? CHUNK : Math.min(CHUNK, this.size - position);
        const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(wanted), 0, wanted, position);
        position += bytesRead;
        this.progress = Math.min(1, position / this.size);
        const hasShrunk = bytesRead === 0 && (!follow || (await file.stat()).size < position);
        if (hasShrunk) throw fileError(this.name, "shrank while it was read");
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }

  private async *unpacked(): AsyncGenerator<Buffer> {
    const { stream, packedRead } = this.packing === "zip" ? await this.openZip() : this.openGzip();
    let total = 0;
    for await (const chunk of stream) {
      total += chunk.length;
      this.progress = Math.min(1, packedRead(total) / this.size);
      if (total > Math.max(ALWAYS_UNPACKED, HIGHEST_PACKING * packedRead(total))) {
        const fault = `unpacks to over ${HIGHEST_PACKING} times its size, which is past the limit`;
        throw fileError(this.name, `${fault}. If you trust it, unpack it yourself`);
      }
      yield chunk;
    }
  }

  private openGzip(): Unpacking {
    const stream = createGunzip({ chunkSize: CHUNK });
    // A failure on either side reaches the reader through `stream`.
    pipeline(this.stored(), stream).catch(() => {});
    return { stream, packedRead: () => stream.bytesWritten };
  }

  private async openZip(): Promise<Unpacking> {
    const { openOnlyEntry } = await import("./zip.ts");
    const { stream, unpackedSize } = await openOnlyEntry(this.path, this.name);
    return { stream, packedRead: (unpacked) => (this.size * unpacked) / unpackedSize };
  }
}

interface Unpacking {
  readonly stream: Readable;
  packedRead(unpacked: number): number;
}

async function copyToScratch(chunks: AsyncIterable<Buffer>): Promise<ScratchFile> {
  const scratch = scratchFile();
  try {
    await pipeline(chunks, createWriteStream(scratch.path));
    return scratch;
  } catch (error) {
    scratch.remove();
    throw writeFailure(`the temporary file ${scratch.path}`, error);
  }
}
