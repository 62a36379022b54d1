// Parquet, a page at a time: pandas puts a million rows in a group, which is too much to hold. Only the columns that
// are looked at are unpacked.
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type {
  ColumnMetaData,
  Compressors,
  DecodedArray,
  FileMetaData,
  ParquetParsers,
  RowGroup,
  SchemaElement,
  SchemaTree,
} from "hyparquet";
import { assembleColumn } from "hyparquet/src/assemble.js";
import { parquetHeader, readColumn, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { parquetMetadata, parquetSchema } from "hyparquet/src/metadata.js";
import { getSchemaPath, isFlatColumn } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { snappyUncompressor } from "hysnappy";
import { sum } from "../../../core/sum.ts";
import { DAY } from "../../../core/timeframe.ts";
import { readFailure } from "../content.ts";
import type { FileContext, FileReader } from "../file-reader.ts";
import { unpackLz4Block } from "../packing/lz4.ts";
import { openTable } from "../table/table-file.ts";
import { checkHeld, checkTotals, columnTable, dividedDown, type Field, type Group } from "./column-table.ts";
import { StoredBytes } from "./stored-bytes.ts";

type Decoder = Parameters<typeof readPage>[2];
type PageHeader = ReturnType<typeof parquetHeader>;

const LONGEST_PAGE_HEADER = 16 * 1024;
/** About what a decoded value takes, with its place in an array. */
const BYTES_A_VALUE = 24;

const snappy = snappyUncompressor();

/** The library would pad or cut a page whose own length, its first number, is not the header's. */
function unpackSnappy(input: Uint8Array, length: number): Uint8Array {
  const own = readVarInt({ view: new DataView(input.buffer, input.byteOffset, input.length), offset: 0 });
  if (own !== length) throw new Error("a Snappy block does not unpack to its length");
  return snappy(input, length);
}

/** zstd joins these once a file needs it, since it is slow to load. */
const COMPRESSORS: Compressors = {
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length || 1 }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length || 1 }),
  SNAPPY: unpackSnappy,
  LZ4: unpackLz4Block,
  LZ4_RAW: unpackLz4Block,
};

const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (time) => Number(time),
  timestampFromMicroseconds: (time) => Number(time / 1000n),
  timestampFromNanoseconds: (time) => Number(time / 1_000_000n),
  dateFromDays: (days) => days * DAY,
};

function fieldOf({ element: { name, type, converted_type: converted, logical_type: logical } }: SchemaTree): Field {
  if (logical?.type === "TIMESTAMP") return { name, clock: logical.isAdjustedToUTC ? "utc" : "local" };
  if (converted?.startsWith("TIMESTAMP") || type === "INT96") return { name, clock: "utc" };
  return converted === "DATE" ? { name, clock: "date" } : { name, isFloat32: type === "FLOAT" };
}

const TICKS_A_MILLISECOND = { MILLIS: 1, MICROS: 1000, NANOS: 1_000_000 };

/** Null unless it holds times as integers. */
const ticksOf = ({ type, logical_type: logical }: SchemaElement): number | null =>
  type === "INT64" && logical?.type === "TIMESTAMP" ? TICKS_A_MILLISECOND[logical.unit] : null;

function asMilliseconds(times: DecodedArray, ticks: number): DecodedArray {
  if (times instanceof BigInt64Array) return dividedDown(times, ticks);
  // A page has nulls, or took its values from a dictionary that has been through here.
  return Array.isArray(times)
    ? times.map((time) => (typeof time === "bigint" ? Number(time / BigInt(ticks)) : time))
    : times;
}

const readerOf = ({ buffer }: Buffer<ArrayBuffer>) => ({ view: new DataView(buffer), offset: 0 });

interface Page {
  readonly header: PageHeader;
  readonly start: number;
  readonly values: number;
  /** In memory, once unpacked. */
  readonly weight: number;
}

/** One group's columns. It keeps count of what they hold at once. */
class GroupReader {
  private held = 0;

  constructor(
    private readonly bytes: StoredBytes,
    private readonly metadata: FileMetaData,
    private readonly group: RowGroup,
  ) {}

  column(tree: SchemaTree): (row: number) => unknown {
    const chunks = this.group.columns.flatMap(({ meta_data: chunk }) =>
      chunk?.path_in_schema[0] === tree.element.name ? chunk : [],
    );
    if (chunks.length === 1 && isFlatColumn(this.decoderOf(chunks[0]).schemaPath)) return this.flatColumn(chunks[0]);
    let values: ArrayLike<unknown> | undefined;
    return (row) => {
      values ??= this.nestedColumn(tree, chunks);
      return values[row];
    };
  }

  private flatColumn(chunk: ColumnMetaData): (row: number) => unknown {
    const [typed, pages] = [this.decoderOf(chunk), this.pagesOf(chunk)];
    // The library would make each time into an object, one by one.
    const ticks = ticksOf(typed.element);
    const decoder =
      ticks === null
        ? typed
        : {
            ...typed,
            element: { name: typed.element.name, type: typed.type, repetition_type: typed.element.repetition_type },
          };
    const finish = (values: DecodedArray): DecodedArray => (ticks === null ? values : asMilliseconds(values, ticks));
    let dictionary: DecodedArray | undefined;
    let values: DecodedArray = [];
    let [first, end, weight] = [0, 0, 0];
    const decode = ({ header, start }: Page): DecodedArray =>
      readPage(readerOf(this.bytes.at(start, header.compressed_page_size)), header, decoder, dictionary, 0).data ?? [];
    const turnTo = (row: number): void => {
      while (row >= end) {
        const { done, value: page } = pages.next();
        if (done) throw new Error("a column has too few values");
        if (page.header.type === "DICTIONARY_PAGE") {
          this.hold(page.weight);
          dictionary = finish(convert(decode(page), decoder));
          continue;
        }
        this.hold(page.weight - weight);
        [first, end, weight] = [end, end + page.values, page.weight];
        if (row < end) values = finish(decode(page));
      }
    };
    return (row) => {
      if (row >= end) turnTo(row);
      return values[row - first];
    };
  }

  /** Lists of levels, say. Their rows run across pages, so the group's are read together. */
  private nestedColumn(tree: SchemaTree, chunks: readonly ColumnMetaData[]): ArrayLike<unknown> {
    const rows = Number(this.group.num_rows);
    const leaves = chunks.map((chunk) => {
      for (const { weight } of this.pagesOf(chunk)) this.hold(weight);
      const stored = readerOf(this.bytes.at(startOf(chunk), Number(chunk.total_compressed_size)));
      const all = { groupStart: 0, selectStart: 0, selectEnd: rows, groupRows: rows };
      return [chunk.path_in_schema.join("."), readColumn(stored, all, this.decoderOf(chunk))] as const;
    });
    return assembleColumn(tree, new Map(leaves), PARSERS, 0, rows);
  }

  private *pagesOf(chunk: ColumnMetaData): Generator<Page, undefined> {
    const { bytes } = this;
    let unpacked = 0;
    for (let at = startOf(chunk), end = at + Number(chunk.total_compressed_size); at < end; ) {
      const reader = readerOf(bytes.at(at, Math.min(LONGEST_PAGE_HEADER, end - at)));
      const header = parquetHeader(reader);
      const { compressed_page_size: stored, uncompressed_page_size: size } = header;
      const values =
        (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)?.num_values ?? 0;
      unpacked += size;
      const isSound = stored >= 0 && size >= 0 && values >= 0 && unpacked <= Number(chunk.total_uncompressed_size);
      if (!isSound) throw new Error("a page is not as the footer says");
      yield { header, start: at + reader.offset, values, weight: Math.max(stored, size) + BYTES_A_VALUE * values };
      at += reader.offset + stored;
    }
  }

  private decoderOf({ path_in_schema: pathInSchema, type, codec }: ColumnMetaData): Decoder {
    const schemaPath = getSchemaPath(this.metadata.schema, pathInSchema);
    const { element } = schemaPath[schemaPath.length - 1];
    return { pathInSchema, type, element, schemaPath, codec, parsers: PARSERS, compressors: COMPRESSORS };
  }

  private hold(bytes: number): void {
    this.held += bytes;
    checkHeld(this.bytes.name, this.held);
  }
}

const startOf = (chunk: ColumnMetaData): number => Number(chunk.dictionary_page_offset || chunk.data_page_offset);

function metadataOf(path: string, name: string): { metadata: FileMetaData; trees: SchemaTree[] } {
  const bytes = new StoredBytes(path, name);
  try {
    const metadata = parquetMetadata(bytes.footer("Parquet", "PAR1").buffer);
    const groups = metadata.row_groups;
    const trees = parquetSchema(metadata).children;
    const chunks = groups.flatMap(({ columns }) => columns);
    checkTotals(name, bytes.size, {
      columns: trees.length,
      rows: sum(groups.map(({ num_rows }) => Math.abs(Number(num_rows)))),
      bytes: sum(chunks.map(({ meta_data }) => Math.abs(Number(meta_data?.total_uncompressed_size ?? 0)))),
    });
    return { metadata, trees };
  } catch (error) {
    throw readFailure(name, error);
  } finally {
    bytes.close();
  }
}

export async function openParquet(path: string, file: FileContext): Promise<FileReader> {
  const { metadata, trees } = metadataOf(path, file.path);
  if (metadata.row_groups.some(({ columns }) => columns.some(({ meta_data }) => meta_data?.codec === "ZSTD"))) {
    COMPRESSORS.ZSTD = (await import("../packing/zstd.ts")).unpackZstd;
  }
  function* groups(): Generator<Group> {
    const bytes = new StoredBytes(path, file.path);
    try {
      for (const group of metadata.row_groups) {
        const reader = new GroupReader(bytes, metadata, group);
        yield { length: Number(group.num_rows), columns: trees.map((tree) => reader.column(tree)) };
      }
    } finally {
      bytes.close();
    }
  }
  return openTable("parquet", columnTable(file.path, trees.map(fieldOf), Number(metadata.num_rows), groups), file);
}
