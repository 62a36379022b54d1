import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import type { ColumnType, GroupWriter } from "./typed-columns.ts";

const TYPES: Readonly<Record<ColumnType, Partial<SchemaElement>>> = {
  number: { type: "DOUBLE" },
  integer: { type: "INT64" },
  time: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
  },
  boolean: { type: "BOOLEAN" },
  text: { type: "BYTE_ARRAY", converted_type: "UTF8" },
};

/** Packed with Snappy, as pandas does. */
export function groupWriter(): GroupWriter {
  const bytes = new ByteWriter();
  let parquet: ParquetWriter | undefined;
  const take = (): Uint8Array => {
    const taken = bytes.getBytes().slice();
    bytes.index = 0;
    return taken;
  };
  return {
    write(columns) {
      const fields = columns.map(
        ({ name, type }): SchemaElement => ({ name, repetition_type: "OPTIONAL", ...TYPES[type] }),
      );
      parquet ??= new ParquetWriter({
        writer: bytes,
        schema: [{ name: "root", num_children: fields.length }, ...fields],
      });
      const columnData = columns.map(({ name, values }) => ({ name, data: values, offsetIndex: false }));
      parquet.write({ columnData, rowGroupSize: columns[0]?.values.length || 1 });
      return take();
    },
    end() {
      parquet?.finish();
      return take();
    },
  };
}
