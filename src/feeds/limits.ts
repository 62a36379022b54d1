const MEGABYTE = 2 ** 20;

/** A line, a frame, a row of a database, or a JSON value that must be parsed whole. */
export const LONGEST_RECORD = 32 * MEGABYTE;
export const MOST_LEVELS = 200_000;
export const MOST_COLUMNS = 4096;
export const MOST_INSTRUMENTS = 10_000;

/** Market data packs about 10 to 1, so a file that unpacks past both of these is no market data. */
export const HIGHEST_PACKING = 200;
export const ALWAYS_UNPACKED = 64 * MEGABYTE;

export const RECORD_TOO_LONG = `holds a line or value longer than the limit of ${LONGEST_RECORD / MEGABYTE} MB`;
export const TOO_MANY_LEVELS = `holds more than the limit of ${MOST_LEVELS.toLocaleString("en-US")} levels a side`;
