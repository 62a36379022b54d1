const MORE = 0x80;
const LOW_BITS = 0x7f;
const LARGEST_INT = 0x7fff_ffff;

/** Bytes that grow as they are written. Whole numbers take seven bits a byte, lowest first. */
export class ByteWriter {
  private bytes = Buffer.allocUnsafe(256);
  private length = 0;

  get written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  /** A whole number from 0 to 2^53. */
  whole(value: number): void {
    this.reserve(8);
    let rest = value;
    const { bytes } = this;
    let { length } = this;
    for (; rest > LARGEST_INT; rest = Math.floor(rest / MORE)) bytes[length++] = (rest & LOW_BITS) | MORE;
    let small = rest | 0;
    for (; small > LOW_BITS; small >>= 7) bytes[length++] = (small & LOW_BITS) | MORE;
    bytes[length] = small;
    this.length = length + 1;
  }

  double(value: number): void {
    this.reserve(8);
    this.length = this.bytes.writeDoubleLE(value, this.length);
  }

  /** Its length, then its bytes. */
  block(block: Uint8Array): void {
    this.whole(block.length);
    this.raw(block);
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.bytes = Buffer.concat([this.written], 2 * (this.length + count));
  }
}

/** Reads what a ByteWriter wrote. Past the end it throws. */
export class ByteReader {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  whole(): number {
    let value = 0;
    for (let weight = 1; ; weight *= MORE) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & LOW_BITS) * weight;
      if (byte < MORE) return value;
    }
  }

  /** A number of things that take at least a byte each, so that a wrong one cannot claim much memory. */
  count(): number {
    const count = this.whole();
    if (!(count <= this.bytes.length - this.at)) throw new RangeError("a count is larger than the data");
    return count;
  }

  double(): number {
    this.at += 8;
    return this.bytes.readDoubleLE(this.at - 8);
  }

  block(): Buffer {
    const length = this.count();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }
}
