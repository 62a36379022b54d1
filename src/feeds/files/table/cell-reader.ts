import { isoTime } from "../../../core/time.ts";
import { DAY } from "../../../core/timeframe.ts";
import type { DateOrder, FileContext } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import { SPREADSHEET_EPOCH, TimeReader } from "../times/time-reader.ts";
import { unpaddedDigits } from "./evidence.ts";
import type { Layout } from "./layout.ts";
import type { Row } from "./table.ts";
import { type DecimalMark, parseNumber, truthOf } from "./values.ts";

/** How a file writes its values. */
export interface Notation {
  readonly decimal: DecimalMark;
  readonly dateOrder: DateOrder | undefined;
}

/** Takes off the apostrophe that keeps a spreadsheet from running a text as a formula. */
export const unescaped = (text: string): string => (/^'+(\s*[=+\-@]|[\t\r])/.test(text) ? text.slice(1) : text);

/** Reads the values of a table's rows, for one pass over them. */
export class CellReader {
  readonly times: TimeReader;
  private readonly timeColumn: number;
  /** For rows that name no instrument. */
  readonly defaultName: string;
  private readonly clockDigits: number;
  private readonly fractionDigits: number | null;
  private readonly arrivals = new TimeReader();
  private lastSymbol: string | null = null;
  private lastName: string | null = null;

  constructor(
    private readonly layout: Layout,
    private readonly notation: Notation,
    private readonly file: FileContext,
    /** Gets each wanted instrument that a row names, and whether it is marked as simulated. */
    private readonly instruments: Map<string, boolean>,
  ) {
    const { columns, sample, kind, ticker } = layout;
    this.timeColumn = columns.time ?? columns.end ?? 0;
    this.defaultName = cleanName(ticker ?? "") || file.named.instrument;
    const clocks = sample.cells(columns.clock ?? -1);
    // Without its leading zeros, 3000 is no time of day in hours and minutes, so it is 00:30:00.
    const hasSeconds = clocks.some((text) => text.length > 4 || Number(text) > 2359);
    this.clockDigits = hasSeconds ? 6 : Math.max(0, ...clocks.map(({ length }) => length)) > 2 ? 4 : 2;
    this.fractionDigits = unpaddedDigits(sample, columns.clock ?? this.timeColumn);
    if (this.fractionDigits !== null)
      file.note("Fractions of a second lack their leading zeros, as the order of the rows shows.");
    this.times = new TimeReader({
      sourceTz: file.options.sourceTz,
      dateOrder: notation.dateOrder,
      numbered: sample.numberedTime(this.timeColumn),
      distinct: kind === "candles" && new Set(sample.cells(columns.symbol ?? -1)).size <= 1,
    });
  }

  number(row: Row, column: number): number {
    const plain = this.notation.decimal === "point" ? row.plainNumber(column) : Number.NaN;
    return Number.isNaN(plain) ? parseNumber(row.text(column), this.notation.decimal) : plain;
  }

  time(row: Row): number {
    const isInOneCell = this.layout.columns.clock === undefined && this.fractionDigits === null;
    return isInOneCell ? row.time(this.timeColumn, this.times) : this.times.fromText(this.timeText(row));
  }

  /** When a row was received, in any unit, for comparing with the others. NaN where the table does not say. */
  arrival(row: Row): number {
    const { arrival } = this.layout.columns;
    return arrival === undefined ? Number.NaN : row.plainNumber(arrival) || row.time(arrival, this.arrivals);
  }

  timeText(row: Row): string {
    const { fractionDigits } = this;
    const text = this.dateAndClock(row);
    return fractionDigits === null
      ? text
      : text.replace(/(?<=:\d\d\.)\d+$/, (digits) => digits.padStart(fractionDigits, "0"));
  }

  private dateAndClock(row: Row): string {
    const { clock } = this.layout.columns;
    const text = row.text(this.timeColumn);
    if (clock === undefined) return text;
    const clockText = row.text(clock);
    const day = /^[2-6]\d{4}$/.test(text) ? isoTime(SPREADSHEET_EPOCH + Number(text) * DAY).slice(0, 10) : text;
    // A spreadsheet drops the leading zeros of 093000.
    return `${day} ${/^\d{1,5}$/.test(clockText) ? clockText.padStart(this.clockDigits, "0") : clockText}`;
  }

  /** Null for an instrument that is not wanted. */
  instrument(row: Row): string | null {
    const { symbol: column, simulated } = this.layout.columns;
    const symbol = column === undefined ? "" : row.text(column);
    if (symbol !== this.lastSymbol) {
      const name = cleanName(unescaped(symbol)) || this.defaultName;
      this.lastSymbol = symbol;
      this.lastName = this.file.wants(name) ? name : null;
      const isSimulated = simulated !== undefined && truthOf(row.text(simulated)) === true;
      if (this.lastName !== null && !this.instruments.get(name)) this.instruments.set(name, isSimulated);
    }
    return this.lastName;
  }
}
