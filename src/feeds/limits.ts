import { inWords } from "../core/wording.ts";

const MEGABYTE = 2 ** 20;

/** A line, a frame, a row of a database, or a JSON value that must be parsed whole. */
export const LONGEST_RECORD = 32 * MEGABYTE;
export const MOST_LEVELS = 200_000;
export const MOST_COLUMNS = 4096;
export const MOST_INSTRUMENTS = 10_000;

/** Market data packs about 10 to 1, so a file that unpacks past both of these is no market data. */
export const HIGHEST_PACKING = 200;
export const ALWAYS_UNPACKED = 64 * MEGABYTE;
export const isOverpacked = (unpacked: number, packed: number): boolean =>
  !(unpacked <= Math.max(ALWAYS_UNPACKED, HIGHEST_PACKING * packed));

/** Files in an archive. */
export const MOST_ENTRIES = 20_000;
/** What a Parquet or Feather file may need in memory at once. */
export const LARGEST_GROUP = 256 * MEGABYTE;

export const RECORD_TOO_LONG = `holds a line or value longer than the limit of ${LONGEST_RECORD / MEGABYTE} MB`;
export const TOO_MANY_LEVELS = `holds more than the limit of ${inWords(MOST_LEVELS)} levels a side`;
export const OVERPACKED = `unpacks to over ${HIGHEST_PACKING} times its size, which is past the limit. If you trust it, unpack it yourself`;
export const TOO_MANY_ENTRIES = `holds more than the limit of ${inWords(MOST_ENTRIES)} files`;
