import { parse } from "csv-parse/sync";
import { DecimalReader } from "../../../core/decimal.ts";
import type { Levels } from "../../../core/events.ts";
import { MOST_COLUMNS } from "../../limits.ts";
import { type FileContext, type FileReader, fileError } from "../file-reader.ts";
import type { LevelListReader } from "../table/level-lists.ts";
import { ParsedRow, type Row, type Table, type Visit } from "../table/table.ts";
import { openTable } from "../table/table-file.ts";
import type { Text } from "../text.ts";
import type { TimeReader } from "../times/time-reader.ts";

const [LF, CR, QUOTE, SPACE] = Buffer.from('\n\r" ');
const IRREGULAR = -1;
/** A quote that stays open for longer is a stray one, and must not swallow the rows after it. */
const MOST_LINES_A_ROW = 20;

const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  "\t": "tabs",
  ";": "semicolons",
  "|": "bars",
  ",": "commas",
  " ": "spaces",
};

const LINES_LOOKED_AT = 200;

/**
 * The first delimiter that splits most lines into three cells or more. Commas come late because they may be decimal
 * marks, and titles and notes are outvoted by the rows.
 */
function delimiterOf(head: string): string {
  const declared = /^"?sep=([\t;|,])/i.exec(head);
  if (declared) return declared[1];
  const lines = head
    .split(/[\r\n]+/, LINES_LOOKED_AT)
    .map((line) => line.replace(/"[^"]*"/g, "q"))
    .filter((line) => /[^\s;|,]/.test(line));
  const votes = (delimiter: string): number => lines.filter((line) => line.split(delimiter, 3).length === 3).length;
  const marks = ["\t", ";", "|", ","];
  const most = Math.max(...marks.map(votes));
  if (most < votes(" ") / 4) return " ";
  return marks.find((mark) => votes(mark) > most / 2) ?? ",";
}

function endOfLine(bytes: Buffer, start: number): number {
  let at = start;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

const afterLineEnd = (bytes: Buffer, at: number): number =>
  bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;

/** A row that still lies in the bytes it was read from, so that its numbers never become strings. */
class ByteRow implements Row {
  line = 0;
  length = 0;
  bytes: Buffer = Buffer.alloc(0);
  /** Each cell's start and end. */
  readonly bounds = new Int32Array(2 * MOST_COLUMNS);
  private readonly decimals = new DecimalReader();

  text(column: number): string {
    const { bytes, bounds } = this;
    return column < this.length ? bytes.toString("utf8", bounds[2 * column], bounds[2 * column + 1]).trim() : "";
  }

  plainNumber(column: number): number {
    if (column >= this.length) return Number.NaN;
    const value = this.decimals.number(this.bytes, this.bounds[2 * column]);
    return this.decimals.end === this.bounds[2 * column + 1] ? value : Number.NaN;
  }

  time(column: number, times: TimeReader): number {
    const { bytes, bounds } = this;
    return column < this.length ? times.fromBytes(bytes, bounds[2 * column], bounds[2 * column + 1]) : Number.NaN;
  }

  levels(column: number, lists: LevelListReader): Levels | null {
    const { bytes, bounds } = this;
    return column < this.length ? lists.read(bytes, bounds[2 * column], bounds[2 * column + 1]) : null;
  }
}

/** Cuts blocks of whole lines into rows. Plain lines are cut where they lie, and csv-parse takes the irregular ones. */
class Splitter {
  /** The start of a row whose quoted cell may go on in the next block. */
  private unfinished: Buffer | null = null;
  private line = 1;
  private readonly row = new ByteRow();
  private readonly delimiterByte: number;

  constructor(
    private readonly delimiter: string,
    private readonly visit: Visit,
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

export async function openCsv(text: Text, file: FileContext): Promise<FileReader> {
  const delimiter = delimiterOf(await text.head());
  file.note(`Cells are divided by ${DELIMITER_NAMES[delimiter]}.`);
  const table: Table = {
    unit: "line",
    mayHaveDecimalCommas: delimiter === ";",
    get progress() {
      return text.progress;
    },
    async *read(visit, { follow }) {
      const splitter = new Splitter(delimiter, visit, file.path);
      for await (const block of text.lineBlocks(follow)) {
        splitter.split(block);
        yield block.length === 0;
      }
      splitter.split(Buffer.alloc(0));
      yield false;
    },
  };
  return openTable("csv", table, file);
}
