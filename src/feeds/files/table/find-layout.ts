import { type FileContext, fileError } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import { ColumnNames } from "./column-names.ts";
import { hasSideCodes, objectionTo, signAgainstTrades } from "./evidence.ts";
import { findColumns } from "./find-columns.ts";
import { headerlessNames } from "./headerless.ts";
import type { Layout } from "./layout.ts";
import { isDate, Sample } from "./sample.ts";
import { isBlank, isNumber } from "./values.ts";

type Cells = readonly string[];

const LATEST_HEADER = 100;

const isData = (row: Cells): boolean =>
  row.filter((text) => isNumber(text) || isDate(text) || text.startsWith("[")).length >= 2;

/** `above` rows are known not to be data. Any that follow them without a number, such as units, are not either. */
function layoutUnder(
  names: Cells,
  namedBy: Layout["namedBy"],
  rows: readonly Cells[],
  above: number,
  file: FileContext,
): Layout | null {
  let rowsBefore = above;
  while (
    rowsBefore < rows.length &&
    rows[rowsBefore].length > 0 &&
    !rows[rowsBefore].some((text) => isNumber(text) || isDate(text))
  )
    rowsBefore++;
  const sample = new Sample(
    rows.slice(rowsBefore).filter((row) => !row.every(isBlank)),
    file.named.day,
  );
  const found = findColumns({ header: names, names: new ColumnNames(names), sample, file });
  const tickers = rows.slice(above, rowsBefore).find((row) => /^ticker$/i.test(row[0]));
  return (
    found && { ...found, names, namedBy, rowsBefore, sample, ticker: tickers?.[found.columns.close ?? -1] ?? null }
  );
}

function whyNot(rows: readonly Cells[], firstData: number, given: Cells | undefined): string {
  const needs = "Candles need a time, open, high, low and close, and trades a time, price and size";
  if (given) {
    const unknown = new ColumnNames(given).unknown().filter((name) => /\w/.test(name));
    return `does not fit --columns${unknown.length > 0 ? ` (not understood: ${unknown.join(", ")})` : ""}. ${needs}`;
  }
  if (firstData < 0) return "is not market data: none of its first rows has a time and a price";
  const header = rows.slice(0, firstData).findLast((row) => row.filter((text) => text !== "").length > 1);
  const found = header
    ? `has the columns ${header.join(", ").slice(0, 200)}`
    : "has no header, and is in no layout that we know";
  return `${found}. ${needs}. Name its columns in order, like --columns time,open,high,low,close,volume`;
}

/** A guess must be earned: this refuses a table in which anything speaks against it. */
function checked(layout: Layout, file: FileContext): Layout {
  const { columns, sample, kind, names, namedBy } = layout;
  const known = new ColumnNames(names);
  const objection = objectionTo(layout, known);
  if (objection !== null) throw fileError(file.path, objection);
  if (kind !== "trades" || sample.rows.length === 0) return layout;

  const sign = namedBy === "--columns" ? null : signAgainstTrades(known, names, sample);
  if (sign !== null) {
    const column = cleanName(`${namedBy === "position" ? sign.column + 1 : names[sign.column]} ${sign.shows}`);
    const advice =
      "If they are the levels of a book, add --book deltas or --book snapshots; if trades, name them with --columns";
    throw fileError(file.path, `has rows that may be no trades: its column ${column}. ${advice}`);
  }
  const { side = -1 } = columns;
  if (layout.buyCode === null && hasSideCodes(sample, side) && sample.cells(side).map(Number).includes(0)) {
    const advice = "With --columns, call that column is_buy if 1 is a buy, or is_sell if 1 is a sell";
    throw fileError(file.path, `has sides of 0 and 1, and does not say which is which. ${advice}`);
  }
  return layout;
}

/** From a file's first rows: by `--columns`, by a header, or by position. */
export function findLayout(rows: readonly Cells[], file: FileContext): Layout {
  const given = file.options.columns;
  const firstData = rows.findIndex(isData);
  const attempts: (() => Layout | null)[] = [];
  if (given) attempts.push(() => layoutUnder(given, "--columns", rows, Math.max(0, firstData), file));
  else {
    for (const [index, row] of rows.slice(0, LATEST_HEADER).entries()) {
      if (row.length >= 2 && !isData(row.slice(0, 3)))
        attempts.push(() => layoutUnder(row, "its header", rows, index + 1, file));
    }
    const isHeader = (row: Cells): boolean =>
      row.filter((text) => text !== "").length >= Math.max(3, rows[firstData].length - 1);
    if (firstData >= 0 && !rows.slice(0, firstData).some(isHeader)) {
      const sample = new Sample(rows.filter(isData), file.named.day);
      attempts.push(() => layoutUnder(headerlessNames(sample, file.named), "position", rows, firstData, file));
    }
  }
  for (const attempt of attempts) {
    const layout = attempt();
    if (layout) return checked(layout, file);
  }
  throw fileError(file.path, whyNot(rows, firstData, given));
}
