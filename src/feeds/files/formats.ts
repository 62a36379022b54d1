// The registry of file formats. A file's content, never its name, picks the first entry that matches, and only that
// entry's code is loaded.
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { TAPE_APPLICATION_ID } from "../../tape/tape-format.ts";
import { looksLikeCapture } from "../venues/capture-line.ts";
import { Content, startsWith } from "./content.ts";
import { type FileContext, type FileReader, fileError } from "./file-reader.ts";
import { Text, withoutPreamble } from "./text.ts";

interface Format<Head, Input> {
  matches(head: Head): boolean;
  open(input: Input, file: FileContext): Promise<FileReader>;
}

const SQLITE_HEADER_LENGTH = 100;
const APPLICATION_ID_OFFSET = 68;

const signature = (text: string) => (head: Buffer) => startsWith(head, text);
const isDatabase = signature("SQLite format 3\0");
const isJson = (head: string): boolean => /^(\{|\[\s*([[{\]"\d]|$))/.test(withoutPreamble(head));

/** A stray control character is not enough. */
function isBinary(head: string): boolean {
  const start = head.slice(0, 2048);
  return (start.match(/[^\P{Cc}\t\r\n]/gu)?.length ?? 0) > start.length / 20;
}

/** A format that is known only so that the error can say what to do. */
function refused<Head>(matches: (head: Head) => boolean, fault: string): Format<Head, unknown> {
  return { matches, open: (_, { path }) => Promise.reject(fileError(path, fault)) };
}

const isTape = (head: Buffer): boolean =>
  isDatabase(head) && head.readUInt32BE(APPLICATION_ID_OFFSET) === TAPE_APPLICATION_ID;

/** A tape that can be read where it lies: not packed, and not a pipe. */
export function isPlainTape(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const [descriptor, head] = [openSync(path, "r"), Buffer.alloc(SQLITE_HEADER_LENGTH)];
  try {
    return readSync(descriptor, head) === head.length && isTape(head);
  } finally {
    closeSync(descriptor);
  }
}

const BINARY_FORMATS: readonly Format<Buffer, Content>[] = [
  refused((head) => head.length === 0, "is empty"),
  refused((head) => isDatabase(head) && head.length < SQLITE_HEADER_LENGTH, "is a database that is cut short"),
  {
    matches: isTape,
    open: async (content, file) => new (await import("./tape-file.ts")).TapeFile(await content.unpackedPath(), file),
  },
  {
    matches: isDatabase,
    open: async (content, file) =>
      (await import("./sqlite/sqlite-file.ts")).openSqlite(await content.unpackedPath(), file),
  },
  refused(signature("PAR1"), "is a Parquet file. Save it as CSV"),
  refused(signature("ARROW1"), "is an Arrow or Feather file. Save it as CSV"),
  refused(signature("\xd0\xcf\x11\xe0"), "is a spreadsheet or another office document. Save it as CSV"),
  refused(signature("\x28\xb5\x2f\xfd"), "is packed with zstd. Unpack it first"),
  refused(signature("\xfd7zXZ"), "is packed with xz. Unpack it first"),
  refused(signature("BZh"), "is packed with bzip2. Unpack it first"),
  refused(signature("7z\xbc\xaf"), "is packed with 7-Zip. Unpack it first"),
  refused((head) => startsWith(head, "\x1f\x8b") || startsWith(head, "PK\x03\x04"), "is packed twice. Unpack it first"),
];

const TEXT_FORMATS: readonly Format<string, Text>[] = [
  refused(isBinary, "is not market data. Give a tape, a book/trades SQLite file, CSV, JSON or a raw capture"),
  refused((head) => /^\s*<(!doctype|html|\?xml)/i.test(head), "is a web page or XML, not market data"),
  {
    matches: looksLikeCapture,
    open: async (text, file) => new (await import("./capture/capture-file.ts")).CaptureFile(text, file),
  },
  { matches: isJson, open: async (text, file) => (await import("./json/json-file.ts")).openJson(text, file) },
];

export async function openFile(given: FileContext): Promise<FileReader> {
  const content = await Content.open(given);
  // A packed file does not grow.
  const file = content.packing === null ? given : { ...given, options: { ...given.options, follow: undefined } };
  if (content.packing !== null) file.note(`It is packed with ${content.packing}.`);
  const binary = BINARY_FORMATS.find(({ matches }) => matches(content.head));
  if (binary) return binary.open(content, file);

  const text = new Text(content, file);
  const head = await text.head();
  if (text.encoding !== "UTF-8") file.note(`The text is read as ${text.encoding}.`);
  const format = TEXT_FORMATS.find(({ matches }) => matches(head));
  // CSV has no signature, so it is whatever is left.
  return format ? format.open(text, file) : (await import("./csv/csv-file.ts")).openCsv(text, file);
}
