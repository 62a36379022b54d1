import type { TallyEntry } from "../../core/tally.ts";
import { type FileContext, fileError } from "./file-reader.ts";

// Why a row is skipped. These are the keys of `skipped` in `info --json`.
export const BAD_TIME = "unreadable time";
export const ABSURD_TIME = "time far from all the others";
export const BAD_PRICE = "missing or unreadable price";
export const BAD_SIZE = "missing, negative or unreadable size";
export const BAD_VOLUME = "negative or unreadable volume";
export const BAD_SIDE = "unknown side";
export const BAD_LEVELS = "unreadable levels";
export const BAD_CANDLE = "open or close outside low and high";
export const BAD_TICKER = "no readable funding, mark, index or open interest";
export const BAD_ACTION = "row of another action than the rest";
export const BAD_ROW = "malformed row";
export const REPEATED_CANDLE = "candle replaced by a later one of its time";
export const CUT_SHORT = "file cut short";
export const BAD_FILE = "unreadable file";

export const isPrice = (value: number): boolean => value > 0 && value < Infinity;
export const isSize = (value: number): boolean => value >= 0 && value < Infinity;

export const describeSkip = ({ cause, count, first }: TallyEntry): string =>
  `${count.toLocaleString("en-US")} × ${cause}${first && ` (${count > 1 ? "first at " : ""}${first})`}`;

export function noGoodRow(file: FileContext): Error {
  const causes = file.skipped.entries.filter(({ first }) => first.startsWith(file.path)).map(describeSkip);
  return fileError(file.path, causes.length > 0 ? `has no good row: ${causes.join("; ")}` : "has no rows of data");
}
