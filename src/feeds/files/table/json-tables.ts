export type JsonObject = Readonly<Record<string, unknown>>;

const DEEPEST_TABLE = 6;
const BOOK_SIDE = /^(bids|asks)$/i;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isNested = (value: unknown): value is object => typeof value === "object" && value !== null;
const isKeyedByTime = (value: JsonObject): boolean => /^\d/.test(Object.keys(value)[0] ?? "");

/** `{ t: [...], o: [...] }`, or pandas' `{ open: { time: ... } }`. */
function fromColumns(value: JsonObject): unknown[] | null {
  const isColumn = (cells: unknown): boolean =>
    (Array.isArray(cells) || (isObject(cells) && isKeyedByTime(cells))) && !isNested(Object.values(cells)[0]);
  const columns = Object.entries(value).filter(([name, cells]) => isColumn(cells) && !BOOK_SIDE.test(name));
  if (columns.length < 2 || (columns.length < 3 && Array.isArray(columns[0][1]))) return null;
  const [[, first]] = columns as [string, object][];
  const rows = Object.keys(first).map((key) => [...columns.map(([, cells]) => (cells as JsonObject)[key]), key]);
  return [[...columns.map(([name]) => name), "index"], ...rows];
}

/** pandas' `{ columns, index, data }`. */
function fromSplit({ columns, index, data }: JsonObject): unknown[] | null {
  if (!Array.isArray(columns) || !Array.isArray(data)) return null;
  const keys: unknown[] = Array.isArray(index) ? index : [];
  return [[...columns, "index"], ...data.map((row, at) => (Array.isArray(row) ? [...row, keys[at]] : row))];
}

/** The rows of the largest table in a document, however an API wraps it. Null for a value that is itself a row. */
export function tableIn(value: unknown, depth = 0): unknown[] | null {
  if (Array.isArray(value)) return isNested(value[0]) ? value : null;
  if (!isObject(value) || depth === DEEPEST_TABLE) return null;
  const entries = Object.entries(value).filter(([name, child]) => isNested(child) && !BOOK_SIDE.test(name));
  if (entries.length === 0) return null;
  if (isKeyedByTime(value) && entries.every(([, row]) => isObject(row))) {
    return entries.map(([index, row]) => ({ ...(row as JsonObject), index }));
  }
  const tables = entries.map(([, child]) => tableIn(child, depth + 1) ?? []);
  const largest = tables.reduce((a, b) => (b.length > a.length ? b : a));
  return fromSplit(value) ?? fromColumns(value) ?? (largest.length > 0 ? largest : null);
}

/** A record with the fields of the objects in it, as in `{ time, mid: { o, h, l, c } }`. */
export function flattened(record: JsonObject): JsonObject {
  const inner = Object.values(record).filter(isObject);
  return inner.length === 0 ? record : Object.assign({}, ...inner.reverse(), record);
}
