// SQLite finds rows through a tree of pages, so one lost branch hides all below it, and the branches of a file's first
// rows may lie at its end. This reads the leaves directly. The format: https://www.sqlite.org/fileformat2.html
import { fstatSync, readSync } from "node:fs";

export type Value = number | string | Buffer | null;

const PAGE_SIZE_AT = 16;
const TABLE_LEAF = 0x0d;
const CELL_COUNT_AT = 3;
const CELL_POINTERS_AT = 8;
const LARGEST_ROW = 32 * 2 ** 20;
/** Bytes, by serial type. */
const INTEGER_SIZES = [0, 1, 2, 3, 4, 6, 8];

/** Reads SQLite's variable-length numbers, highest bits first. */
class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at: number,
  ) {}

  number(): number {
    for (let value = 0; ; ) {
      const byte = this.bytes.readUInt8(this.at++);
      value = value * 0x80 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  }

  slice(length: number): Buffer {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  value(type: number): Value {
    if (type === 0) return null;
    if (type < 6) return this.slice(INTEGER_SIZES[type]).readIntBE(0, INTEGER_SIZES[type]);
    if (type === 6) return Number(this.slice(8).readBigInt64BE());
    if (type === 7) return this.slice(8).readDoubleBE();
    if (type < 12) return type - 8;
    const bytes = this.slice(Math.floor((type - 12) / 2));
    return type % 2 === 0 ? bytes : bytes.toString();
  }
}

function valuesOf(record: Buffer): Value[] {
  const header = new Cursor(record, 0);
  const headerLength = header.number();
  const body = new Cursor(record, headerLength);
  const values: Value[] = [];
  while (header.at < headerLength) values.push(body.value(header.number()));
  return values;
}

class Pages {
  readonly size: number;
  readonly count: number;

  constructor(private readonly file: number) {
    this.size = this.read(PAGE_SIZE_AT, 2).readUInt16BE();
    this.count = Math.floor(fstatSync(file).size / Math.max(512, this.size));
  }

  /** From 1. */
  page(number: number): Buffer {
    if (number < 1 || number > this.count) throw new RangeError("a page is not there");
    return this.read((number - 1) * this.size, this.size);
  }

  /** The row whose cell starts at `at`, with its id for its first value. Throws if it is not all there. */
  row(leaf: Buffer, at: number): Value[] {
    const cell = new Cursor(leaf, at);
    const [length, id] = [cell.number(), cell.number()];
    if (length > LARGEST_ROW) throw new RangeError("a row is too long");
    const onLeaf = this.lengthOnLeaf(length);
    const pieces = [cell.slice(onLeaf)];
    for (let left = length - onLeaf, link = cell.slice(4); left > 0; left -= this.size - 4) {
      link = this.page(link.readUInt32BE());
      pieces.push(link.subarray(4));
    }
    return valuesOf(Buffer.concat(pieces, length)).with(0, id);
  }

  private lengthOnLeaf(length: number): number {
    const most = this.size - 35;
    const least = Math.floor(((this.size - 12) * 32) / 255) - 23;
    const filling = least + ((length - least) % (this.size - 4));
    if (length <= most) return length;
    return filling <= most ? filling : least;
  }

  private read(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    readSync(this.file, bytes, 0, length, position);
    return bytes;
  }
}

/** Every row of any table that lies whole in an open SQLite file. Deleted ones may be among them. */
export function* looseRows(file: number): Generator<Value[]> {
  const pages = new Pages(file);
  for (let number = 2; number <= pages.count; number++) {
    const page = pages.page(number);
    const cells = page[0] === TABLE_LEAF ? page.readUInt16BE(CELL_COUNT_AT) : 0;
    for (let cell = 0; cell < cells; cell++) {
      try {
        yield pages.row(page, page.readUInt16BE(CELL_POINTERS_AT + 2 * cell));
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
      }
    }
  }
}
