import { type FileContext, fileError } from "../file-reader.ts";
import { ColumnNames, ladderColumns, type Role } from "./column-names.ts";
import { headerlessNames } from "./headerless.ts";
import { isDate, Sample } from "./sample.ts";
import { isBlank, isNumber } from "./values.ts";

export type TableKind = "candles" | "trades" | "book changes" | "book rows" | "book levels";
export type Columns = Partial<Record<Role, number>>;

/** What a table holds, and where. */
export interface Layout {
  readonly kind: TableKind;
  readonly columns: Columns;
  readonly names: readonly string[];
  readonly namedBy: "its header" | "its schema" | "--columns" | "position";
  /** How many rows come before the data: titles and headers. */
  readonly rowsBefore: number;
  readonly sample: Sample;
  /** Where a row under the header gives it. */
  readonly ticker: string | null;
}

type Cells = readonly string[];

const LATEST_HEADER = 100;
const REQUIRED: Readonly<Record<TableKind, readonly Role[]>> = {
  candles: ["open", "high", "low", "close"],
  "book rows": ["bids", "asks"],
  "book levels": [],
  "book changes": ["side", "price", "size"],
  trades: ["price", "size"],
};
const OPTIONAL: Readonly<Record<TableKind, readonly Role[]>> = {
  candles: ["volume", "tickVolume", "buyVolume", "sellVolume", "closed"],
  "book rows": [],
  "book levels": [],
  "book changes": ["isSnapshot"],
  trades: ["side", "buyerIsMaker", "isBuy", "id"],
};
const ANY_KIND: readonly Role[] = ["symbol", "simulated"];

const isData = (row: Cells): boolean =>
  row.filter((text) => isNumber(text) || isDate(text) || text.startsWith("[")).length >= 2;

function kindOf(names: ColumnNames, header: Cells, sample: Sample): TableKind | null {
  const has = (role: Role): boolean => names.candidates(role).length > 0;
  if (REQUIRED.candles.every(has)) return "candles";
  if (has("bids") && has("asks")) return "book rows";
  if (!has("side") && ladderColumns(header) !== null) return "book levels";
  if (!has("price") || !has("size")) return null;
  // Half a candle is not a trade, although it may have a price and a volume.
  if (!has("side")) return has("open") || (has("high") && has("low")) ? null : "trades";

  const hasBookSides = sample.mostly(names.candidates("side")[0], (text) => /^(bids?|asks?|offer)$/i.test(text));
  const removesLevels = sample.cells(names.candidates("size")[0]).some((text) => /^0([.,]0*)?$/.test(text));
  return has("isSnapshot") || (hasBookSides && (removesLevels || !has("id"))) ? "book changes" : "trades";
}

function timeColumns(names: ColumnNames, header: Cells, sample: Sample, taken: Set<number>): Columns | null {
  const isFree = (column: number): boolean => !taken.has(column);
  const isNamedSo = (column: number): boolean => header[column] !== "index";
  const named = names
    .candidates("time")
    .filter((column) => isFree(column) && sample.hasTimes(column, isNamedSo(column)));
  const ends = names.candidates("end");
  const unnamed = [...header.keys()].filter(
    (column) => isFree(column) && !ends.includes(column) && sample.hasTimes(column, false),
  );
  const clockFor = (day: number): number | undefined =>
    names.candidates("clock").find((column) => column !== day && sample.hasClocks(column, true)) ??
    (sample.hasClocks(day + 1, false) ? day + 1 : undefined);

  const split = named.find((column) => sample.hasDays(column) && clockFor(column) !== undefined);
  // A column of days is the last resort where another has the time of day too.
  const time =
    split ?? named.find((column) => !sample.hasDays(column)) ?? named[0] ?? (ends.length > 0 ? undefined : unnamed[0]);
  if (time !== undefined) return { time, clock: sample.hasDays(time) ? clockFor(time) : undefined };
  const end = ends.find((column) => sample.hasTimes(column, true));
  return end === undefined ? null : { end };
}

function columnsOf(header: Cells, sample: Sample): Pick<Layout, "kind" | "columns"> | null {
  const names = new ColumnNames(header);
  const kind = kindOf(names, header, sample);
  if (kind === null) return null;
  const fits = (role: Role, column: number): boolean => {
    if (role === "side") return sample.hasSides(column) || /side/i.test(header[column]);
    if (role === "buyerIsMaker" || role === "isBuy" || role === "closed") return sample.hasTruths(column);
    return role !== "close" || !sample.mostly(column, (text) => !isNumber(text) && isDate(text));
  };
  const columns: Columns = {};
  const taken = new Set<number>();
  for (const role of [...REQUIRED[kind], ...OPTIONAL[kind], ...ANY_KIND]) {
    const column = names.candidates(role).find((candidate) => !taken.has(candidate) && fits(role, candidate));
    if (column === undefined && REQUIRED[kind].includes(role)) return null;
    if (column !== undefined) taken.add(column);
    columns[role] = column;
  }
  const times =
    sample.rows.length > 0 ? timeColumns(names, header, sample, taken) : { time: names.candidates("time")[0] };
  return times && { kind, columns: { ...times, ...columns } };
}

/** `above` rows are known not to be data. Any that follow them without a number, such as units, are not either. */
function layoutUnder(names: Cells, namedBy: Layout["namedBy"], rows: readonly Cells[], above: number): Layout | null {
  let rowsBefore = above;
  while (
    rowsBefore < rows.length &&
    rows[rowsBefore].length > 0 &&
    !rows[rowsBefore].some((text) => isNumber(text) || isDate(text))
  )
    rowsBefore++;
  const sample = new Sample(rows.slice(rowsBefore).filter((row) => !row.every(isBlank)));
  const found = columnsOf(names, sample);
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

function checked(layout: Layout, file: FileContext): Layout {
  const { columns, sample, kind } = layout;
  if (
    kind === "trades" &&
    columns.side !== undefined &&
    sample.mostly(columns.side, (text) => /^[01]$/.test(text)) &&
    sample.cells(columns.side).includes("0")
  ) {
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
  if (given) attempts.push(() => layoutUnder(given, "--columns", rows, Math.max(0, firstData)));
  else {
    for (const [index, row] of rows.slice(0, LATEST_HEADER).entries()) {
      if (row.length >= 3 && !isData(row.slice(0, 3)))
        attempts.push(() => layoutUnder(row, "its header", rows, index + 1));
    }
    const isHeader = (row: Cells): boolean =>
      row.filter((text) => text !== "").length >= Math.max(3, rows[firstData].length - 1);
    if (firstData >= 0 && !rows.slice(0, firstData).some(isHeader)) {
      attempts.push(() => layoutUnder(headerlessNames(new Sample(rows.filter(isData))), "position", rows, firstData));
    }
  }
  for (const attempt of attempts) {
    const layout = attempt();
    if (layout) return checked(layout, file);
  }
  throw fileError(file.path, whyNot(rows, firstData, given));
}

export function describeLayout({ kind, columns, names, namedBy }: Layout): string {
  const roles = Object.entries(columns).flatMap(([role, column]) => {
    if (column === undefined) return [];
    const label = role.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    if (namedBy !== "its header" || names[column] === "") return `${label} (column ${column + 1})`;
    return names[column].toLowerCase().replaceAll("_", " ") === label ? label : `${label} (${names[column]})`;
  });
  return `It holds ${kind}, by ${namedBy}: ${roles.join(", ")}.`;
}
