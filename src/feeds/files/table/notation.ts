import { type Batch, type DateOrder, type FileContext, fileError } from "../file-reader.ts";
import { parseDate, possibleOrders } from "../times/dates.ts";
import type { Notation } from "./cell-reader.ts";
import { ladderColumns } from "./column-names.ts";
import type { Layout } from "./layout.ts";
import { ParsedRow, type Row, type Visit } from "./table.ts";
import { type DecimalMark, parseNumber } from "./values.ts";

const NUMERIC_ROLES = [
  "open",
  "high",
  "low",
  "close",
  "volume",
  "price",
  "size",
  "bid",
  "markPrice",
  "fundingRate",
  "openInterest",
] as const;
const ROUNDED_BY_A_SPREADSHEET = /^\d[.,]\d{1,5}E\+(09|1\d)$/;

const ROWS_WITHOUT_SUCH_DATES = 100;
const ORDER_NAMES = { dmy: "day first", mdy: "month first", ymd: "year first" };

/** Narrows down whether dates like 01/02/2024 have the day or the month first, from the rows that tell. */
class DateOrderClues {
  private possible: DateOrder[] | null = null;
  private example = "";
  private otherRows = 0;
  /** 01/01/2024 is the same day in either order. */
  private hasOnlySameDays = true;

  get isInDoubt(): boolean {
    return this.possible !== null && this.possible.length > 1;
  }

  add(text: string): void {
    if (this.possible === null ? this.otherRows >= ROWS_WITHOUT_SUCH_DATES : !this.isInDoubt) return;
    const left = possibleOrders(text).filter((order) => this.possible?.includes(order) ?? true);
    if (left.length === 0) {
      this.otherRows++;
      return;
    }
    if (left.length !== this.possible?.length || this.hasOnlySameDays) this.example = text;
    this.hasOnlySameDays &&= new Set(left.map((order) => parseDate(text, order)?.wall)).size === 1;
    this.possible = left;
  }

  /** Undefined for a file with no such dates. Throws where no row tells. */
  verdict(file: FileContext): DateOrder | undefined {
    if (this.possible === null) return undefined;
    if (this.isInDoubt && this.hasOnlySameDays) return this.possible[0];
    if (this.isInDoubt) {
      const names = this.possible.map((order) => ORDER_NAMES[order]).join(" or ");
      const flags = this.possible.map((order) => `--date-order ${order}`).join(" or ");
      throw fileError(
        file.path,
        `has dates like ${this.example}, and no row tells whether they are ${names}. Add ${flags}`,
      );
    }
    file.note(`Dates are ${ORDER_NAMES[this.possible[0]]}, as ${this.example} shows.`);
    return this.possible[0];
  }
}

/** Finds a file's decimal mark from the numbers that can be read in only one way. */
class DecimalClues {
  private readonly votes = { point: 0, comma: 0 };
  private doubtful: string | null = null;

  /** Where cells are divided by semicolons, a point is no likelier than a comma. */
  constructor(private readonly isPointUsual: boolean) {}

  get needsMore(): boolean {
    return this.votes.point === this.votes.comma;
  }

  add(text: string): void {
    const [point, comma] = [parseNumber(text, "point"), parseNumber(text, "comma")];
    if (Number.isNaN(point) !== Number.isNaN(comma)) this.votes[Number.isNaN(point) ? "comma" : "point"]++;
    else if (!Object.is(point, comma) && (text.includes(",") || !this.isPointUsual)) this.doubtful ??= text;
  }

  /** Throws where it matters and no number tells. */
  verdict(file: FileContext): DecimalMark {
    if (this.needsMore && this.doubtful !== null) {
      const fault = `has numbers like ${this.doubtful}, and none tells whether that mark is decimal or for thousands`;
      throw fileError(file.path, `${fault}. Add --decimal point or --decimal comma`);
    }
    return this.votes.comma > this.votes.point ? "comma" : "point";
  }
}

/**
 * Settles the decimal mark and the order of day and month. The first rows nearly always tell; where they do not,
 * `readAll` goes on until one does.
 */
export async function* settleNotation(
  { columns, sample, names }: Layout,
  isPointUsual: boolean,
  file: FileContext,
  readAll: (visit: Visit, columns: readonly number[]) => AsyncIterable<unknown>,
): AsyncGenerator<Batch, Notation> {
  const { options } = file;
  const time = columns.time ?? columns.end ?? 0;
  const times = sample.cells(time);
  if (
    times.length > 1 &&
    new Set(times).size < times.length &&
    times.every((text) => ROUNDED_BY_A_SPREADSHEET.test(text))
  ) {
    throw fileError(file.path, `has times like ${times[0]}, which a spreadsheet has rounded. Use the original file`);
  }

  const numeric = [...NUMERIC_ROLES.flatMap((role) => columns[role] ?? []), ...(ladderColumns(names)?.bids[0] ?? [])];
  const decimals = new DecimalClues(isPointUsual);
  const dates = new DateOrderClues();
  const needsDecimal = (): boolean => !options.decimal && numeric.length > 0 && decimals.needsMore;
  const look = (row: Row, isInSample: boolean): void => {
    if (isInSample || needsDecimal()) for (const column of numeric) decimals.add(row.text(column));
    dates.add(row.text(time));
  };
  for (const cells of sample.rows) look(new ParsedRow(0, cells), true);

  // Whole numbers and points in all of the sample leave no doubt where points are usual.
  const isPlain = isPointUsual && !numeric.some((column) => sample.cells(column).some((text) => text.includes(",")));
  const needsMore = (): boolean => (needsDecimal() && !isPlain) || (!options.dateOrder && dates.isInDoubt);
  if (needsMore()) {
    for await (const _ of readAll((row) => look(row, false), [time, ...numeric])) {
      if (!needsMore()) break;
      yield [];
    }
  }
  const decimal = options.decimal ?? decimals.verdict(file);
  if (decimal === "comma") file.note("Numbers have a decimal comma.");
  return { decimal, dateOrder: options.dateOrder ?? dates.verdict(file) };
}
