// Feather 2, which is Arrow's file format, a batch of rows at a time.
import { open } from "node:fs/promises";
import {
  type Field as ArrowField,
  CompressionType,
  compressionRegistry,
  DataType,
  Message,
  Precision,
  RecordBatchReader,
  type Vector,
} from "apache-arrow";
import { type FileBlock, Footer } from "apache-arrow/ipc/metadata/file";
import { sum } from "../../../core/sum.ts";
import { LONGEST_RECORD } from "../../limits.ts";
import { readFailure } from "../content.ts";
import type { FileContext, FileReader } from "../file-reader.ts";
import { unpackLz4Frame } from "../packing/lz4.ts";
import { unpackZstd } from "../packing/zstd.ts";
import { openTable } from "../table/table-file.ts";
import { checkHeld, checkTotals, columnTable, dividedDown, type Field, type Group } from "./column-table.ts";
import { StoredBytes } from "./stored-bytes.ts";

const LENGTH_PREFIX = 8;
const READS_A_BYTE = 32;

/** A packed buffer follows its unpacked length, which the library does not pass on. `measure` has checked it. */
const statedLength = ({ buffer, byteOffset }: Uint8Array): number =>
  Number(new DataView(buffer).getBigInt64(byteOffset - LENGTH_PREFIX, true));

compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: (bytes) => unpackLz4Frame(bytes, statedLength(bytes)) });
compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => unpackZstd(bytes, statedLength(bytes)) });

/**
 * The library trusts a header's counts and offsets, so one damaged byte can have it read on for minutes past the end.
 * Each header is first decoded through this, which stops that.
 */
function fenced(bytes: Uint8Array): Uint8Array {
  let readsLeft = READS_A_BYTE * bytes.length;
  return new Proxy(bytes, {
    get(target, key) {
      const value: unknown = Reflect.get(target, key);
      const isOutside = value === undefined && typeof key === "string" && /^-?\d|^NaN$/.test(key);
      if (isOutside || readsLeft-- < 0) throw new Error("a header is unreadable");
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}

function fieldOf({ name, type }: ArrowField): Field {
  if (DataType.isTimestamp(type)) return { name, clock: type.timezone ? "utc" : "local" };
  if (DataType.isDate(type)) return { name, clock: "date" };
  return { name, isFloat32: DataType.isFloat(type) && type.precision === Precision.SINGLE };
}

function columnOf(vector: Vector): (row: number) => unknown {
  const { type, nullCount, data } = vector;
  const [{ values }] = data;
  if (DataType.isTimestamp(type)) {
    const perSecond = 1000 ** type.unit;
    const times = dividedDown(values, Math.max(1, perSecond / 1000));
    const scale = perSecond === 1 ? 1000 : 1;
    return (row) => (nullCount === 0 || vector.isValid(row) ? scale * times[row] : null);
  }
  if (DataType.isDecimal(type)) return (row) => vector.get(row) && Number(`${vector.get(row)}e${-type.scale}`);
  return values instanceof Float64Array && nullCount === 0 ? (row) => values[row] : (row) => vector.get(row);
}

/** A batch's rows and unpacked size, from its header and before anything is unpacked. */
function measure(bytes: StoredBytes, { offset, metaDataLength }: FileBlock): { rows: number; size: number } {
  if (metaDataLength > LONGEST_RECORD) throw new Error("a header is past the limit");
  const stored = bytes.at(offset, metaDataLength);
  const prefix = stored.readInt32LE() === -1 ? 8 : 4;
  if (prefix + stored.readInt32LE(prefix - 4) !== metaDataLength) throw new Error("a batch is not as the footer says");
  const message: Message = Message.decode(fenced(stored.subarray(prefix)));
  const batch = message.isDictionaryBatch() ? message.header().data : message.isRecordBatch() ? message.header() : null;
  if (batch === null) throw new Error("a batch is of no known kind");
  const sizes = batch.buffers.map(({ offset: start, length }) => {
    if (batch.compression === null || length === 0) return 0;
    return Math.max(0, Number(bytes.at(offset + metaDataLength + start, LENGTH_PREFIX).readBigInt64LE()));
  });
  // A column of nulls, or a list of them, has values and no bytes.
  const values = sum(batch.nodes.map(({ length }) => Math.abs(length)));
  const size = Math.max(Math.abs(message.bodyLength) + sum(sizes), values);
  checkHeld(bytes.name, size);
  return { rows: Math.abs(batch.length), size };
}

function outlineOf(path: string, name: string): { fields: Field[]; rows: number } {
  const bytes = new StoredBytes(path, name);
  try {
    const footer = Footer.decode(fenced(bytes.footer("Feather", "ARROW1")));
    const dictionaries = sum([...footer.dictionaryBatches()].map((block) => measure(bytes, block).size));
    checkHeld(name, dictionaries);
    const batches = [...footer.recordBatches()].map((block) => measure(bytes, block));
    const [fields, rows] = [footer.schema.fields.map(fieldOf), sum(batches.map(({ rows }) => rows))];
    checkTotals(name, bytes.size, { columns: fields.length, rows, bytes: sum(batches.map(({ size }) => size)) });
    return { fields, rows };
  } catch (error) {
    throw readFailure(name, error);
  } finally {
    bytes.close();
  }
}

export function openFeather(path: string, file: FileContext): Promise<FileReader> {
  const { fields, rows } = outlineOf(path, file.path);
  async function* groups(): AsyncGenerator<Group> {
    const handle = await open(path);
    try {
      for await (const batch of await RecordBatchReader.from(handle)) {
        const vectors = fields.flatMap((_, column) => batch.getChildAt(column) ?? []);
        yield { length: batch.numRows, columns: vectors.map(columnOf) };
      }
    } finally {
      await handle.close();
    }
  }
  return openTable("feather", columnTable(file.path, fields, rows, groups), file);
}
