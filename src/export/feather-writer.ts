import {
  AsyncByteQueue,
  Bool,
  type DataType,
  Field,
  Float64,
  Int64,
  makeBuilder,
  makeData,
  RecordBatch,
  RecordBatchFileWriter,
  Schema,
  Struct,
  TimestampMillisecond,
  Utf8,
} from "apache-arrow";
import type { ColumnType, GroupWriter, TypedColumn } from "./typed-columns.ts";

const TYPES: Readonly<Record<ColumnType, DataType>> = {
  number: new Float64(),
  integer: new Int64(),
  time: new TimestampMillisecond("UTC"),
  boolean: new Bool(),
  text: new Utf8(),
};

/** Hands over what it is given at once, where the library's own queue would need a reader to wait on it. */
class Collector extends AsyncByteQueue {
  readonly pieces: Uint8Array[] = [];

  override write(bytes: Uint8Array): void {
    this.pieces.push(bytes);
  }
}

function dataOf({ type, values }: TypedColumn) {
  const builder = makeBuilder({ type: TYPES[type], nullValues: [null] });
  for (const value of values) builder.append(type === "time" && value !== null ? Number(value) : value);
  return builder.finish().flush();
}

/** Unpacked, so that a reader can map it into memory. */
export function groupWriter(): GroupWriter {
  const sink = new Collector();
  const writer = new RecordBatchFileWriter();
  let schema: Schema | undefined;
  return {
    write(columns) {
      if (schema === undefined) {
        schema = new Schema(columns.map(({ name, type }) => new Field(name, TYPES[type], true)));
        writer.reset(sink, schema);
      }
      const length = columns[0]?.values.length ?? 0;
      const rows = makeData({ type: new Struct(schema.fields), length, children: columns.map(dataOf) });
      writer.write(new RecordBatch(schema, rows));
      return Buffer.concat(sink.pieces.splice(0));
    },
    end() {
      writer.finish();
      return Buffer.concat(sink.pieces.splice(0));
    },
  };
}
