// Node 20 has no zstd of its own. fzstd decodes it, and is fed one block at a time, since it would otherwise unpack
// all that it is given at once, with a window of any size that a frame asks for.
import { Decompress } from "fzstd";

const MAGIC = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
/** That of zstd's own decoder. */
const LARGEST_WINDOW = 2 ** 27;
const RUN_OF_ONE_BYTE = 1;

interface FrameHeader {
  readonly length: number;
  readonly window: number;
  readonly checksumLength: number;
}

/** Null while it is incomplete. */
function frameHeader(bytes: Buffer): FrameHeader | null {
  const flags = bytes[4];
  const isOneSegment = (flags & 0x20) !== 0;
  const sizeLength = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const length = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3] + sizeLength;
  if (bytes.length < length) return null;
  const size = bytes.subarray(length - sizeLength, length).reduceRight((sum, byte) => 256 * sum + byte, 0);
  const window = isOneSegment ? size : 2 ** (10 + (bytes[5] >> 3)) * (1 + (bytes[5] & 7) / 8);
  return { length, window, checksumLength: flags & 4 };
}

export class ZstdReader {
  private pending: Buffer = Buffer.alloc(0);
  private toSkip = 0;
  private frame: { readonly decoder: Decompress; readonly checksumLength: number } | null = null;
  private readonly unpacked: Uint8Array[] = [];

  get isBetweenFrames(): boolean {
    return this.frame === null && this.pending.length + this.toSkip === 0;
  }

  /** Yields what more of the input unpacks to, at most 128 kB at a time. */
  *read(chunk: Uint8Array): Generator<Buffer> {
    this.pending = Buffer.concat([this.pending, chunk]);
    while (this.step()) {
      for (const { buffer, byteOffset, length } of this.unpacked.splice(0)) {
        if (length > 0) yield Buffer.from(buffer, byteOffset, length);
      }
    }
  }

  /** False where it needs more input. */
  private step(): boolean {
    const { pending, frame } = this;
    if (this.toSkip > 0) {
      this.toSkip -= this.take(this.toSkip).length;
      return this.toSkip === 0;
    }
    if (frame === null) return pending.length >= 8 && this.startFrame();
    if (pending.length < 3) return false;
    const header = pending.readUIntLE(0, 3);
    const isLast = (header & 1) === 1;
    const length =
      3 + (((header >> 1) & 3) === RUN_OF_ONE_BYTE ? 1 : header >> 3) + (isLast ? frame.checksumLength : 0);
    if (pending.length < length) return false;
    frame.decoder.push(this.take(length), isLast);
    if (isLast) this.frame = null;
    return true;
  }

  private startFrame(): boolean {
    const magic = this.pending.readUInt32LE();
    if (magic >>> 4 === SKIPPABLE) {
      this.toSkip = 8 + this.pending.readUInt32LE(4);
      return true;
    }
    if (magic !== MAGIC) throw new Error("it is not zstd throughout");
    const header = frameHeader(this.pending);
    if (header === null) return false;
    if (header.window > LARGEST_WINDOW) throw new Error("its zstd window is past the limit of 128 MB");
    const decoder = new Decompress((bytes) => void this.unpacked.push(bytes));
    decoder.push(this.take(header.length));
    this.frame = { decoder, checksumLength: header.checksumLength };
    return true;
  }

  private take(length: number): Buffer {
    const taken = this.pending.subarray(0, length);
    this.pending = this.pending.subarray(length);
    return taken;
  }
}

/** Input that must unpack to exactly `length` bytes. */
export function unpackZstd(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  let at = 0;
  for (const bytes of new ZstdReader().read(input)) {
    output.set(bytes, at);
    at += bytes.length;
  }
  if (at !== length) throw new Error("a zstd block is cut short");
  return output;
}
