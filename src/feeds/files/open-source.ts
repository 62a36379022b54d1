import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { DAY } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { Source } from "../source.ts";
import { readFailure } from "./content.ts";
import { fileError } from "./file-reader.ts";
import { FileSource, rangeOf, type SourceOptions } from "./file-source.ts";
import { asksFor, dayOf, instrumentOf, isNamedBySymbol } from "./instrument-name.ts";

export type { SourceOptions };

/** A source that knows which files it reads, so that nothing is ever written over one of them. */
export interface OpenedSource extends Source {
  readonly files: readonly string[];
  /** Whether `timeframe` may change its events, by choosing among candles of several lengths. */
  readonly dependsOnTimeframe?: boolean;
  /** The instruments heard of so far. By the first event that is all of a table's or a tape's, but not a capture's. */
  readonly stated?: readonly string[];
}

const TAPE = /\.tape(\.gz|\.zip|\.zst)?$/i;
const DATABASE = /\.(db|sqlite3?)(\.gz|\.zip|\.zst)?$/i;
const OTHER_DATA = /\.(csv|tsv|json|jsonl|ndjson|parquet|pq|feather|arrow|xlsx|t?gz|zip|zst|tar)$/i;
// What freqtrade keeps beside its prices, and the file that Excel keeps beside an open workbook.
const NO_MARKET_DATA = /^leverage_tiers|-premiumIndex\.|^~\$/;

interface Wanted {
  readonly instrument?: string;
  readonly from: number;
  readonly to: number;
}

const isFolder = (path: string): boolean => {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
};

function* filesUnder(folder: string, visited: Set<string>, onUnreadable: (error: Error) => void): Generator<string> {
  try {
    const real = realpathSync(folder);
    // A link may lead back to a folder above it.
    if (visited.has(real)) return;
    visited.add(real);
    for (const name of readdirSync(folder).sort()) {
      const path = join(folder, name);
      if (name.startsWith(".") || name === "node_modules") continue;
      if (isFolder(path)) yield* filesUnder(path, visited, onUnreadable);
      else yield path;
    }
  } catch (error) {
    onUnreadable(readFailure(folder, error));
  }
}

/** A day's file often runs past midnight, and holds the book that the next day starts from. */
function isInRange(path: string, { from, to }: Wanted): boolean {
  const day = dayOf(path);
  return day === null || (day < to && day + 2 * DAY > from);
}

function mayHold(path: string, instrument: string | undefined): boolean {
  const namesInstrument = DATABASE.test(path) && dayOf(path) !== null && /^\d*\p{L}/u.test(instrumentOf(path));
  const isCalledByDate = /^[\d-]+\./.test(basename(path)) && dayOf(basename(path)) !== null;
  return (
    instrument === undefined || !namesInstrument || isCalledByDate || asksFor(instrument, { name: instrumentOf(path) })
  );
}

/**
 * A folder's recordings, at any depth: its tapes and databases or, where it has none, its tables. (Beside
 * recordings, those are most likely exports of them.)
 */
function findFiles(folder: string, wanted: Wanted, onUnreadable: (error: Error) => void): string[] {
  const files = [...filesUnder(folder, new Set(), onUnreadable)];
  const recordings = files.filter((path) => TAPE.test(path) || DATABASE.test(path));
  const found =
    recordings.length > 0
      ? recordings
      : files.filter((path) => OTHER_DATA.test(path) && !NO_MARKET_DATA.test(basename(path)));
  if (found.length === 0) throw fileError(folder, "holds no tape, database or table");

  const { instrument } = wanted;
  const isItsOwn = (path: string): boolean =>
    instrument !== undefined && asksFor(instrument, { name: instrumentOf(path) });
  // Where files are called by their symbols, those of the others need not be opened.
  const isFoundByName = found.some((path) => isNamedBySymbol(path) && isItsOwn(path));
  const ofInstrument = found.filter((path) =>
    isFoundByName && isNamedBySymbol(path) ? isItsOwn(path) : mayHold(path, instrument),
  );
  if (ofInstrument.length === 0) {
    const names = [...new Set(found.map(instrumentOf))].slice(0, 20);
    throw fileError(folder, `has no file for ${wanted.instrument}. It has: ${names.join(", ")}`);
  }
  const chosen = ofInstrument.filter((path) => !(TAPE.test(path) || DATABASE.test(path)) || isInRange(path, wanted));
  if (chosen.length > 0) return chosen;
  const days = ofInstrument.map((path) => new Date(dayOf(path) ?? 0).toISOString().slice(0, 10)).sort();
  throw fileError(folder, `has no file between --from and --to. Its files run from ${days[0]} to ${days.at(-1)}`);
}

function withoutRepeats(paths: readonly string[]): string[] {
  const byRealPath = new Map<string, string>();
  for (const path of paths) {
    try {
      byRealPath.set(realpathSync(path), path);
    } catch {
      byRealPath.set(path, path);
    }
  }
  return [...byRealPath.values()];
}

/** The files that these files and folders stand for. */
export function filesOf(paths: readonly string[], options: SourceOptions): string[] {
  if (paths.length === 0) throw new UserError("Name a file or a folder to read, or set DATA_PATH to a folder.");
  const wanted = { instrument: options.instrument, ...rangeOf(options, null) };
  const warn = (error: Error): void => options.onWarning?.(error.message);
  // `data/*` names the bookmarks that lie beside a source too.
  const sources = paths.filter((path) => paths.length === 1 || !/\.notes(\.damaged)?$/.test(path));
  return withoutRepeats(sources.flatMap((path) => (isFolder(path) ? findFiles(path, wanted, warn) : path)));
}

/**
 * Opens files and folders of any kind as one timeline. A file that cannot be read is an error when it is alone, and
 * otherwise a warning. Nothing is held open until `batches` runs.
 */
export async function openSource(paths: readonly string[], options: SourceOptions = {}): Promise<OpenedSource> {
  return FileSource.open(filesOf(paths, options), options);
}
