import { TAPE_APPLICATION_ID } from "../../tape/tape-format.ts";
import { Content, copyToScratch, startsWith } from "./content.ts";
import { type FileContext, type FileReader, fileError } from "./file-reader.ts";
import { Text } from "./text.ts";

const SQLITE = "SQLite format 3\0";
const APPLICATION_ID_OFFSET = 68;
const SQLITE_HEADER_LENGTH = 100;

const FOREIGN = [
  ["PAR1", "is a Parquet file. Save it as CSV"],
  ["ARROW1", "is an Arrow or Feather file. Save it as CSV"],
  ["\xd0\xcf\x11\xe0", "is a spreadsheet or another office document. Save it as CSV"],
  ["\x28\xb5\x2f\xfd", "is packed with zstd. Unpack it first"],
  ["\xfd7zXZ", "is packed with xz. Unpack it first"],
  ["BZh", "is packed with bzip2. Unpack it first"],
  ["7z\xbc\xaf", "is packed with 7-Zip. Unpack it first"],
  ["\x1f\x8b", "is packed twice. Unpack it first"],
  ["PK\x03\x04", "is packed twice. Unpack it first"],
];
// Blank lines, comments, and the fence of a block pasted from Markdown.
const BEFORE_JSON = /^(?:\s*(?:\/\/|#|```)[^\r\n]*[\r\n])*\s*/;
const NO_MARKET_DATA = "is not market data. Give a tape, a book/trades SQLite file, CSV, JSON or a raw capture";

/** A stray control character is not enough. */
function isBinary(head: string): boolean {
  const start = head.slice(0, 2048);
  return (start.match(/[^\P{Cc}\t\r\n]/gu)?.length ?? 0) > start.length / 20;
}

async function openDatabaseFile(content: Content, file: FileContext): Promise<FileReader> {
  if (content.head.length < SQLITE_HEADER_LENGTH) throw fileError(file.path, "is a database that is cut short");
  const applicationId = content.head.readUInt32BE(APPLICATION_ID_OFFSET);
  const { path } = content.packing === null ? content : await copyToScratch(content.chunks());
  if (applicationId === TAPE_APPLICATION_ID) {
    const { TapeFile } = await import("./tape-file.ts");
    return new TapeFile(path, file);
  }
  const { SqliteFile } = await import("./sqlite/sqlite-file.ts");
  return new SqliteFile(path, file);
}

async function openTextFile(text: Text, file: FileContext): Promise<FileReader> {
  const head = await text.head();
  if (isBinary(head)) throw fileError(file.path, NO_MARKET_DATA);
  if (/^\s*<(!doctype|html|\?xml)/i.test(head)) throw fileError(file.path, "is a web page or XML, not market data");
  if (text.encoding !== "UTF-8") file.note(`The text is read as ${text.encoding}.`);

  const json = head.replace(BEFORE_JSON, "");
  const isJson = /^(\{|\[\s*([[{\]"\d]|$))/.test(json);
  if (isJson) {
    const { looksLikeCapture } = await import("../venues/capture-line.ts");
    if (looksLikeCapture(head)) return new (await import("./capture/capture-file.ts")).CaptureFile(text, file);
  }
  const { openTableFile } = await import("./table/table-file.ts");
  return isJson ? openTableFile(text, json, "json", file) : openTableFile(text, head, "csv", file);
}

/** Tells a file's kind from its content, and loads only that kind's reader. */
export async function openFile(given: FileContext): Promise<FileReader> {
  const content = await Content.open(given);
  // A packed file does not grow.
  const file = content.packing === null ? given : { ...given, options: { ...given.options, follow: undefined } };
  if (content.head.length === 0) throw fileError(file.path, "is empty");
  const foreign = FOREIGN.find(([signature]) => startsWith(content.head, signature));
  if (foreign) throw fileError(file.path, foreign[1]);
  if (content.packing !== null) file.note(`It is packed with ${content.packing}.`);
  return startsWith(content.head, SQLITE)
    ? openDatabaseFile(content, file)
    : openTextFile(new Text(content, file), file);
}
