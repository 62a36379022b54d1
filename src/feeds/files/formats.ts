// The registry of file formats. A file's content, never its name, picks the first entry that matches, and only that
// entry's code is loaded.
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { TAPE_APPLICATION_ID } from "../../tape/tape-format.ts";
import { looksLikeCapture } from "../venues/capture-line.ts";
import { Content, isZstd, type Member, readFailure, startsWith } from "./content.ts";
import { type FileContext, type FileReader, fileError, withoutFollowing } from "./file-reader.ts";
import { cleanName, cluesOf, DATA_ENDING } from "./instrument-name.ts";
import { Text, withoutPreamble } from "./text.ts";

interface Format<Head, Input> {
  matches(head: Head): boolean;
  open(input: Input, file: FileContext): Promise<FileReader>;
}

const SQLITE_HEADER_LENGTH = 100;
const APPLICATION_ID_OFFSET = 68;
const OFFICE_DOCUMENT = "is an office document or a spreadsheet that is no .xlsx. Save it as CSV";
const FOLDER_OR_LITTER = /\/$|^__MACOSX\/|(^|\/)\.(DS_Store$|_)/;
const NO_DATA = /(^|\/)(readme|licen[cs]e)[^/]*$/i;

const signature = (text: string) => (head: Buffer) => startsWith(head, text);
const isDatabase = signature("SQLite format 3\0");
const isZip = (head: Buffer): boolean => startsWith(head, "PK\x03\x04") || startsWith(head, "PK\x05\x06");
const isTar = (head: Buffer): boolean => /^ustar(\0| {2})/.test(head.toString("latin1", 257, 264));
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
  {
    matches: signature("PAR1"),
    open: async (content, file) =>
      (await import("./columnar/parquet-file.ts")).openParquet(await content.unpackedPath(), withoutFollowing(file)),
  },
  {
    matches: signature("ARROW1"),
    open: async (content, file) =>
      (await import("./columnar/feather-file.ts")).openFeather(await content.unpackedPath(), withoutFollowing(file)),
  },
  refused(signature("PARE"), "is an encrypted Parquet file. Save it without a key"),
  refused(signature("FEA1"), "is in Feather's first version. Save it in the second, or as Parquet"),
  refused(signature("\xff\xff\xff\xff"), "may be an Arrow stream. Save it as a Feather file"),
  refused(signature("\xd0\xcf\x11\xe0"), OFFICE_DOCUMENT),
  refused(signature("\xfd7zXZ"), "is packed with xz. Unpack it first"),
  refused(signature("BZh"), "is packed with bzip2. Unpack it first"),
  refused(signature("7z\xbc\xaf"), "is packed with 7-Zip. Unpack it first"),
  refused(
    (head) => startsWith(head, "\x1f\x8b") || isZstd(head) || isZip(head) || isTar(head),
    "is packed twice. Unpack it first",
  ),
];

const TEXT_FORMATS: readonly Format<string, Text>[] = [
  refused(
    isBinary,
    "is not market data. Give a tape, a raw capture, or a table as CSV, JSON, Parquet, Feather, xlsx or SQLite",
  ),
  refused((head) => /^\s*<(!doctype|html|\?xml)/i.test(head), "is a web page or XML, not market data"),
  {
    matches: looksLikeCapture,
    open: async (text, file) => new (await import("./capture/capture-file.ts")).CaptureFile(text, file),
  },
  { matches: isJson, open: async (text, file) => (await import("./json/json-file.ts")).openJson(text, file) },
];

async function openContent(content: Content, given: FileContext): Promise<FileReader> {
  const file = content.packing === null ? given : withoutFollowing(given);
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

/** A file, or one of several in an archive. */
export interface Part {
  /** What messages call it. */
  readonly path: string;
  open(file: FileContext): Promise<FileReader>;
}

async function membersOf(content: Content): Promise<Member[] | null> {
  try {
    if (isTar(content.head)) return await (await import("./packing/tar.ts")).tarMembers(content);
    if (!isZip(content.head) || content.packing !== null) return null;
    return await (await import("./packing/zip.ts")).zipMembers(content);
  } catch (error) {
    throw readFailure(content.name, error);
  }
}

/** The file itself, or each file of data in it if it is an archive of several. */
export async function partsOf(path: string): Promise<Part[]> {
  const content = await Content.open({ path });
  const members = (await membersOf(content))?.filter(({ name }) => !FOLDER_OR_LITTER.test(name));
  if (members === undefined) return [{ path, open: (file) => openContent(content, file) }];
  if (members.some(({ name }) => name === "xl/workbook.xml")) {
    return [
      { path, open: async (file) => (await import("./xlsx/xlsx-file.ts")).openXlsx(members, withoutFollowing(file)) },
    ];
  }
  if (members.some(({ name }) => name === "[Content_Types].xml" || name === "mimetype"))
    throw fileError(path, OFFICE_DOCUMENT);

  const packing = isTar(content.head) ? "tar" : "zip";
  const named = members.filter(({ name }) => DATA_ENDING.test(name) && !NO_DATA.test(name));
  const data = named.length > 0 ? named : members;
  if (data.length === 0) throw fileError(path, `is an empty ${packing} file`);
  return data.map((member) => {
    const inner = member.name
      .split(/[/\\]/)
      .slice(-3)
      .map(cleanName)
      .filter((part) => !/^\.*$/.test(part))
      .join("/");
    const shown = data.length === 1 ? path : `${path}/${inner}`;
    const open: Part["open"] = async (file) =>
      openContent(await content.within(member, shown, packing), { ...file, named: cluesOf(shown, inner) });
    return { path: shown, open };
  });
}
