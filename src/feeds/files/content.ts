import { createReadStream, createWriteStream, statSync } from "node:fs";
import { type FileReadResult, open } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { messageOf, UserError } from "../../core/user-error.ts";
import { type ScratchFile, scratchFile } from "../../io/scratch-file.ts";
import { codeOf, writeFailure } from "../../io/write-failure.ts";
import { isOverpacked, OVERPACKED } from "../limits.ts";
import { type FileContext, fileError } from "./file-reader.ts";

const CHUNK = 64 * 1024;

export const startsWith = (bytes: Buffer, signature: string): boolean =>
  bytes.toString("latin1", 0, signature.length) === signature;

/** A packed file that ends too soon. What came before the end is good. */
export class CutShort extends UserError {}

export const cutShort = (path: string): CutShort => new CutShort(`${path} is cut short. Copy or download it again.`);

export function readFailure(path: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const code = codeOf(error);
  if (code === "ENOENT" || code === "ENOTDIR") return fileError(path, "does not exist");
  if (code === "EACCES" || code === "EPERM") return fileError(path, "cannot be read: there is no permission");
  if (code === "Z_BUF_ERROR") return cutShort(path);
  if (/^E[A-Z]+$/.test(code)) return fileError(path, `cannot be read: ${messageOf(error)}`);
  return fileError(path, `is damaged (${messageOf(error)}). Copy or download it again`);
}

/** A file in an archive. */
export interface Member {
  /** It is only ever shown, and never used as a path. */
  readonly name: string;
  readonly size: number;
  chunks(): AsyncGenerator<Buffer>;
}

/** It may begin with a frame that is to be skipped. */
export const isZstd = (head: Buffer): boolean => /^(28b52ffd|5.2a4d18)/.test(head.toString("hex", 0, 4));

/** A file's bytes, or those of one in an archive, unpacked. They can be read any number of times. */
export class Content {
  /** The first bytes, which tell its kind. */
  head: Buffer = Buffer.alloc(0);
  packing: string | null = null;
  /** Of the latest reading. */
  progress = 0;

  private constructor(
    /** What messages call it. */
    readonly name: string,
    /** Where the bytes lie: the file itself, or a copy of what came through a pipe. */
    readonly path: string,
    /** As it was when opened, so that every reading of a growing file sees the same. */
    readonly size: number,
    private readonly member: Member | null = null,
  ) {}

  static async open({ path: name }: Pick<FileContext, "path">): Promise<Content> {
    try {
      const path = statSync(name).isFIFO() ? (await copyToScratch(createReadStream(name))).path : name;
      const content = new Content(name, path, statSync(path).size);
      await content.readHead();
      if (startsWith(content.head, "\x1f\x8b")) content.packing = "gzip";
      if (isZstd(content.head)) content.packing = "zstd";
      if (content.packing !== null) await content.readHead();
      return content;
    } catch (error) {
      throw readFailure(name, error);
    }
  }

  /** Of a file in this archive, whose kind is `packing`. */
  async within(member: Member, name: string, packing: string): Promise<Content> {
    const content = new Content(name, this.path, member.size, member);
    content.packing = this.packing === null ? packing : `${packing} and ${this.packing}`;
    await content.readHead();
    return content;
  }

  /** For a reader that needs a file to seek in. */
  async unpackedPath(): Promise<string> {
    return this.packing === null ? this.path : (await copyToScratch(this.chunks())).path;
  }

  /** With `follow`, goes on past the end. An empty chunk says that nothing has been added: wait before asking again. */
  async *chunks(follow?: AbortSignal): AsyncGenerator<Buffer> {
    try {
      if (this.member !== null) yield* this.memberChunks(this.member);
      else yield* this.packing === null ? this.stored(follow) : this.unpacked();
    } catch (error) {
      throw readFailure(this.name, error);
    }
  }

  private async readHead(): Promise<void> {
    const pieces: Buffer[] = [];
    let length = 0;
    try {
      for await (const chunk of this.chunks()) {
        pieces.push(chunk);
        length += chunk.length;
        if (length >= CHUNK / 2) break;
      }
    } catch (error) {
      if (length === 0 || !(error instanceof CutShort)) throw error;
    }
    this.head = Buffer.concat(pieces);
  }

  private async *stored(follow?: AbortSignal): AsyncGenerator<Buffer> {
    const file = await open(this.path);
    const readAt = (position: number): Promise<FileReadResult<Buffer>> => {
      const wanted = follow ? CHUNK : Math.min(CHUNK, this.size - position);
      return file.read(Buffer.allocUnsafe(wanted), 0, wanted, position);
    };
    try {
      let ahead: ReturnType<typeof readAt> | null = null;
      for (let position = 0; follow ? !follow.aborted : position < this.size; ) {
        const { buffer, bytesRead }: FileReadResult<Buffer> = await (ahead ?? readAt(position));
        position += bytesRead;
        // The next chunk is read while this one is worked on. If that fails, it throws when its turn comes.
        ahead = follow || position >= this.size ? null : readAt(position);
        ahead?.catch(() => {});
        this.progress = Math.min(1, position / this.size);
        const hasShrunk = bytesRead === 0 && (!follow || (await file.stat()).size < position);
        if (hasShrunk) throw fileError(this.name, "shrank while it was read");
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }

  /** An archive's limits were checked when it was listed. */
  private async *memberChunks(member: Member): AsyncGenerator<Buffer> {
    let total = 0;
    for await (const chunk of member.chunks()) {
      total += chunk.length;
      this.progress = total / member.size;
      yield chunk;
    }
  }

  private async *unpacked(): AsyncGenerator<Buffer> {
    const { chunks, packedRead } = this.packing === "zstd" ? await this.openZstd() : this.openGzip();
    let total = 0;
    for await (const chunk of chunks) {
      total += chunk.length;
      this.progress = Math.min(1, packedRead() / this.size);
      if (isOverpacked(total, packedRead())) throw fileError(this.name, OVERPACKED);
      yield chunk;
    }
  }

  private openGzip(): Unpacking {
    const stream = createGunzip({ chunkSize: CHUNK });
    // A failure on either side reaches the reader through `stream`.
    pipeline(this.stored(), stream).catch(() => {});
    return { chunks: stream, packedRead: () => stream.bytesWritten };
  }

  private async openZstd(): Promise<Unpacking> {
    const file = new (await import("./packing/zstd.ts")).ZstdFile(this.path);
    const { name } = this;
    function* chunks(): Generator<Buffer> {
      if (!(yield* file.chunks())) throw cutShort(name);
    }
    return { chunks: chunks(), packedRead: () => file.packedRead };
  }
}

interface Unpacking {
  readonly chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
  packedRead(): number;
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
