import { DateOrderClues } from "../date-order.ts";
import { type Batch, type FileContext, fileError } from "../file-reader.ts";
import type { Notation } from "./cell-reader.ts";
import { ladderColumns } from "./ladder-columns.ts";
import type { Layout } from "./layout.ts";
import { DecimalClues } from "./numbers.ts";
import { ParsedRow, type Row } from "./rows.ts";

const NUMERIC_ROLES = ["open", "high", "low", "close", "volume", "price", "size"] as const;
const ROUNDED_BY_A_SPREADSHEET = /^\d[.,]\d{1,5}E\+(09|1\d)$/;

/**
 * Settles the decimal mark and the order of day and month. The first rows nearly always tell; where they do not,
 * `readAll` goes on until one does.
 */
export async function* settleNotation(
  { columns, sample, names }: Layout,
  isPointUsual: boolean,
  file: FileContext,
  readAll: (visit: (row: Row) => void) => AsyncIterable<unknown>,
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
    for await (const _ of readAll((row) => look(row, false))) {
      if (!needsMore()) break;
      yield [];
    }
  }
  const decimal = options.decimal ?? decimals.verdict(file);
  if (decimal === "comma") file.note("Numbers have a decimal comma.");
  return { decimal, dateOrder: options.dateOrder ?? dates.verdict(file) };
}
