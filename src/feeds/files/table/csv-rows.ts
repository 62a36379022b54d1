import { parse } from "csv-parse/sync";
import { MOST_COLUMNS } from "../../limits.ts";
import { fileError } from "../file-reader.ts";
import type { Text } from "../text.ts";
import { ByteRow, ParsedRow, type Row, type Rows } from "./rows.ts";

const [LF, CR, QUOTE, SPACE] = Buffer.from('\n\r" ');
const IRREGULAR = -1;
/** A quote that stays open for longer is a stray one, and must not swallow the rows after it. */
const MOST_LINES_A_ROW = 20;

function endOfLine(bytes: Buffer, start: number): number {
  let at = start;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

const afterLineEnd = (bytes: Buffer, at: number): number =>
  bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;

/** Cuts blocks of whole lines into rows. Plain lines are cut where they lie, and csv-parse takes the irregular ones. */
class Splitter {
  /** The start of a row whose quoted cell may go on in the next block. */
  private unfinished: Buffer | null = null;
  private line = 1;
  private readonly row = new ByteRow(MOST_COLUMNS);
  private readonly delimiterByte: number;

  constructor(
    private readonly delimiter: string,
    private readonly visit: (row: Row) => void,
    private readonly path: string,
  ) {
    this.delimiterByte = delimiter.charCodeAt(0);
  }

  /** An empty block is the end, or a pause. */
  split(block: Buffer): void {
    const bytes = this.unfinished ? Buffer.concat([this.unfinished, block]) : block;
    this.unfinished = null;
    this.row.bytes = bytes;
    for (let start = 0; start < bytes.length; ) {
      const end = this.cutPlainLine(bytes, start);
      if (end === IRREGULAR) start = this.parseRow(bytes, start, block.length > 0);
      else {
        this.row.line = this.line++;
        if (end > start) this.visit(this.row);
        start = afterLineEnd(bytes, end);
      }
    }
  }

  /** Returns the line's end. A cell may be wrapped in quotes, but any other quote is irregular. */
  private cutPlainLine(bytes: Buffer, start: number): number {
    const { delimiterByte: delimiter, row } = this;
    const { bounds } = row;
    let count = 0;
    for (let at = start; ; at++) {
      if (count === bounds.length) throw fileError(this.path, `has more than the limit of ${MOST_COLUMNS} columns`);
      if (delimiter === SPACE) while (bytes[at] === SPACE) at++;
      let byte = bytes[at];
      if (byte === QUOTE) {
        bounds[count++] = ++at;
        while (bytes[at] !== QUOTE && bytes[at] !== LF && bytes[at] !== CR) at++;
        if (bytes[at] !== QUOTE) return IRREGULAR;
        bounds[count++] = at;
        byte = bytes[++at];
      } else {
        bounds[count++] = at;
        while (byte !== delimiter && (byte > QUOTE || (byte !== LF && byte !== CR && byte !== QUOTE)))
          byte = bytes[++at];
        bounds[count++] = at;
      }
      if (byte === delimiter) continue;
      row.length = count / 2;
      return byte === LF || byte === CR ? at : IRREGULAR;
    }
  }

  /** Returns where the next row starts. */
  private parseRow(bytes: Buffer, start: number, isMoreToCome: boolean): number {
    const firstEnd = endOfLine(bytes, start);
    let quotes = 0;
    for (let lines = 1, at = start; lines <= MOST_LINES_A_ROW; lines++) {
      if (at === bytes.length) {
        if (!isMoreToCome) break;
        this.unfinished = bytes.subarray(start);
        return at;
      }
      const end = endOfLine(bytes, at);
      for (; at < end; at++) if (bytes[at] === QUOTE) quotes++;
      at = afterLineEnd(bytes, end);
      if (quotes % 2 === 1) continue;
      const cells = this.parse(bytes.subarray(start, end), false);
      if (cells === null) break;
      this.visit(new ParsedRow(this.line, cells));
      this.line += lines;
      return at;
    }
    this.visit(new ParsedRow(this.line++, this.parse(bytes.subarray(start, firstEnd), true) ?? []));
    return afterLineEnd(bytes, firstEnd);
  }

  private parse(text: Buffer, isLenient: boolean): string[] | null {
    try {
      const { delimiter } = this;
      const rows: string[][] = parse(text, { delimiter, trim: /\S/.test(delimiter), relax_quotes: isLenient });
      return rows.length === 1 ? rows[0] : null;
    } catch {
      return null;
    }
  }
}

export function csvRows(text: Text, delimiter: string, path: string): Rows {
  return {
    unit: "line",
    async *read(visit, follow) {
      const splitter = new Splitter(delimiter, visit, path);
      for await (const block of text.lineBlocks(follow)) {
        splitter.split(block);
        yield block.length === 0;
      }
      splitter.split(Buffer.alloc(0));
      yield false;
    },
  };
}
