import { existsSync } from "node:fs";
import { type Chart, indicatorsOf } from "../config/chart.ts";
import { isoTime } from "../core/time.ts";
import { hasCandle } from "../engine/flow/bar.ts";
import type { Cursor } from "../history/cursor.ts";
import { writeTextAtomically } from "../io/atomic-file.ts";
import { barJson, candleColumns, indicatorColumns } from "./json-shapes.ts";
import { writeTable } from "./table-writer.ts";

// More than the widest screen shows.
const BARS = 500;

/** A name for what is saved of a market at a time, without its ending. */
export function fileStem(instrument: string, time: number, isTaken: (stem: string) => boolean): string {
  const name = instrument.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60);
  const stem = `tapedeck-${name}-${isoTime(time).replace(/[-:]|\.\d+/g, "")}`;
  for (let copy = 1; ; copy++) {
    const candidate = copy === 1 ? stem : `${stem}-${copy}`;
    if (!isTaken(candidate)) return candidate;
  }
}

export function exportedValues(cursor: Cursor, chart: Chart, timeframe: number) {
  cursor.timeline.budget.allow(Infinity);
  const specs = indicatorsOf(chart).map(({ spec }) => spec);
  const columns = cursor.columns(timeframe, BARS);
  return { specs, columns, values: specs.map((spec) => cursor.indicator(spec, columns)) };
}

/** Writes the screen's text and picture, and the bars up to the cursor with the chart's indicators, into the current folder. */
export async function exportScreen(
  cursor: Cursor,
  chart: Chart,
  timeframe: number,
  text: string,
  svg?: string,
): Promise<string> {
  const { specs, columns, values } = exportedValues(cursor, chart, timeframe);
  const rows = columns.flatMap(({ bar }, index) =>
    bar && hasCandle(bar) ? { bar: barJson(bar), indicators: values.flatMap((each) => each[index]) } : [],
  );
  const keys = candleColumns(rows.map(({ bar }) => bar));

  const isTaken = (stem: string): boolean => ["csv", "txt", "svg"].some((ending) => existsSync(`${stem}.${ending}`));
  const stem = fileStem(cursor.instrument.name, cursor.time, isTaken);
  if (svg) writeTextAtomically(`${stem}.svg`, svg, {});
  writeTextAtomically(`${stem}.txt`, `${text.trimEnd()}\n`, {});
  await writeTable({ path: `${stem}.csv`, format: "csv" }, (table) => {
    if (cursor.instrument.simulated) table.markAsSimulated();
    table.begin([...keys, ...specs.flatMap(indicatorColumns)]);
    for (const { bar, indicators } of rows) table.add([...keys.map((key) => bar[key]), ...indicators]);
  });
  return `${stem}.csv${svg ? ", .svg" : ""} and .txt`;
}
