import type { Panel, Series } from "../functions/definition.ts";
import type { BarColumns } from "./bar-columns.ts";

/** Which bars make rows: those that start in [from, to), of one instrument or of all. */
export interface Selection {
  readonly from: number;
  readonly to: number;
  readonly instrument: string | null;
}

/** One instrument's rows, which stand together and in time order. */
export interface Run {
  readonly instrument: string;
  readonly from: number;
  readonly to: number;
}

/** The rows in which every block has a value. */
export interface Sample {
  readonly blocks: readonly Series[];
  readonly starts: Series;
  readonly runs: readonly Run[];
  readonly dropped: number;
  /** For each block, the selected bars in which it has no value. */
  readonly missing: readonly number[];
  /** Rows that do not follow the instrument's previous bar at once. */
  readonly afterGaps: number;
}

export function selectRows(tables: readonly BarColumns[], panels: readonly Panel[], selection: Selection): Sample {
  const room = tables.reduce((sum, { starts }) => sum + starts.length, 0);
  const blocks = panels.map(() => new Float64Array(room));
  const starts = new Float64Array(room);
  const missing = panels.map(() => 0);
  const runs: Run[] = [];
  let [rows, dropped, afterGaps] = [0, 0, 0];

  for (const [index, { instrument, starts: times, timeframe }] of tables.entries()) {
    if (selection.instrument !== null && selection.instrument !== instrument) continue;
    const from = rows;
    for (let bar = 0; bar < times.length; bar++) {
      if (times[bar] < selection.from || times[bar] >= selection.to) continue;
      let isWhole = true;
      for (let block = 0; block < panels.length; block++) {
        blocks[block][rows] = panels[block][index][bar];
        if (Number.isFinite(blocks[block][rows])) continue;
        missing[block]++;
        isWhole = false;
      }
      if (!isWhole) {
        dropped++;
        continue;
      }
      starts[rows++] = times[bar];
      if (bar > 0 && times[bar] - times[bar - 1] >= 2 * timeframe) afterGaps++;
    }
    if (rows > from) runs.push({ instrument, from, to: rows });
  }
  const kept = (series: Series): Series => series.subarray(0, rows);
  return { blocks: blocks.map(kept), starts: kept(starts), runs, dropped, missing, afterGaps };
}
