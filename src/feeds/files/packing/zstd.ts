// Node 20 has no zstd of its own, so this is zstd's own decoder as WebAssembly. It verifies checksums, and refuses a
// window of over 128 MB.
import { closeSync, openSync, readSync } from "node:fs";
import { ZSTDDecoder } from "zstddec/stream";
import { codeOf } from "../../../io/write-failure.ts";

/** Small, since what is left of one must be unpacked even when reading stops. */
const PIECE = 4096;

const decoder = new ZSTDDecoder();
await decoder.init();

/** Input that must unpack to exactly `length` bytes. */
export function unpackZstd(input: Uint8Array, length: number): Uint8Array {
  const output = length === 0 ? new Uint8Array(0) : decoder.decode(input, length);
  if (output.length !== length) throw new Error("a zstd block does not unpack to its length");
  return output;
}

/** One reading of a packed file. */
export class ZstdFile {
  packedRead = 0;
  private isStopped = false;

  constructor(private readonly path: string) {}

  /** Returns whether the file was whole. */
  *chunks(): Generator<Buffer, boolean> {
    const descriptor = openSync(this.path, "r");
    const outputs = decoder.decodeStreaming(this.pieces(descriptor));
    let [idle, idleSince] = [0, 0];
    // The library meets a fault by giving nothing, for ever, and a file that ends too soon by throwing.
    const next = (): Uint8Array | "end" | "cut" | "fault" => {
      try {
        const { done, value } = outputs.next();
        if (done) return "end";
        idle = value.length === 0 && idleSince === this.packedRead ? idle + 1 : 0;
        idleSince = this.packedRead;
        return idle > PIECE ? "fault" : value;
      } catch (error) {
        if (codeOf(error) !== "") throw error;
        return "cut";
      }
    };
    try {
      for (let output = next(); output !== "end"; output = next()) {
        if (output === "cut") return false;
        if (output === "fault") throw new Error("zstd finds a fault in it, or a window past the limit of 128 MB");
        if (output.length > 0) yield Buffer.from(output.buffer, output.byteOffset, output.length);
      }
      return true;
    } finally {
      // The library frees its memory only at the end of its input.
      this.isStopped = true;
      while (typeof next() !== "string");
      closeSync(descriptor);
    }
  }

  private *pieces(descriptor: number): Generator<Uint8Array> {
    const piece = new Uint8Array(PIECE);
    while (!this.isStopped) {
      const length = readSync(descriptor, piece, 0, PIECE, this.packedRead);
      if (length === 0) return;
      this.packedRead += length;
      yield piece.subarray(0, length);
    }
  }
}
