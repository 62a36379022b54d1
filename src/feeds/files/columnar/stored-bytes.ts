import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { LONGEST_RECORD } from "../../limits.ts";
import { cutShort } from "../content.ts";
import { fileError } from "../file-reader.ts";

/** An open file, read at any place. */
export class StoredBytes {
  readonly size: number;
  private readonly descriptor: number;

  /** `name` is what messages call it. */
  constructor(
    path: string,
    readonly name: string,
  ) {
    this.descriptor = openSync(path, "r");
    this.size = fstatSync(this.descriptor).size;
  }

  /** In a buffer of their own. */
  at(start: number, length: number): Buffer<ArrayBuffer> {
    if (!(start >= 0 && length >= 0 && start + length <= this.size)) throw new Error("a part lies outside the file");
    const bytes = Buffer.allocUnsafeSlow(length);
    if (readSync(this.descriptor, bytes, 0, length, start) < length) throw cutShort(this.name);
    return bytes;
  }

  /** Both formats end with a footer, its length in four bytes, and their signature. This gives all three. */
  footer(format: string, signature: string): Buffer<ArrayBuffer> {
    const tailLength = 4 + signature.length;
    const tail = this.size > 2 * tailLength ? this.at(this.size - tailLength, tailLength) : null;
    if (tail?.toString("latin1", 4) !== signature) {
      throw fileError(this.name, `is a ${format} file that is cut short. Copy or download it again`);
    }
    if (tail.readUInt32LE() > LONGEST_RECORD) throw new Error("its footer is past the limit");
    return this.at(this.size - tailLength - tail.readUInt32LE(), tail.readUInt32LE() + tailLength);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
