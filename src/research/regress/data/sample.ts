import { nearestNames } from "../../../core/nearest.ts";
import { barsOn } from "../../../core/timeframe.ts";
import { type Expression, type Field, type Formula, FormulaError, printExpression } from "../formula/expression.ts";
import { definitionOf, FUNCTIONS, usageOf } from "../functions/catalogue.ts";
import type { Panel, Series } from "../functions/definition.ts";
import { type BarColumns, FIELD_NAMES, findField } from "./bar-columns.ts";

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

function whyMissing(field: Field, tables: readonly BarColumns[]): string {
  const { name } = field;
  const needs = findField(name)?.needs;
  const instead = FUNCTIONS.has(name) ? ` From closes, it is ${usageOf(name)}.` : "";
  if (needs) return `${name} needs ${needs}, and the sources have none.${instead}`;

  const [, stem, digits] = /^(.*?)(?:_(\d+))?$/.exec(name) ?? [];
  if (FUNCTIONS.has(stem)) return `${stem} is a function. Write ${usageOf(stem, Number(digits) || undefined)}.`;

  const known = new Set([...FIELD_NAMES, ...tables.flatMap(({ otherColumns }) => otherColumns)]);
  if (known.has(name)) return `The column "${name}" has no value in any closed bar.`;
  const print = (other: string): string => printExpression({ ...field, name: other });
  const [nearest] = nearestNames(name, known, 1);
  const advice = nearest ? `Did you mean ${print(nearest)}?` : `Choose from: ${[...known].map(print).join(", ")}.`;
  return `Unknown field "${name}". ${advice}`;
}

/** Every block of a formula, on every bar of every instrument. */
export function evaluateBlocks(formula: Formula, tables: readonly BarColumns[]): Panel[] {
  const filled = ({ starts }: BarColumns, value: number): Float64Array => new Float64Array(starts.length).fill(value);

  function evaluate(expression: Expression): Panel {
    if (expression.kind === "constant") return tables.map((table) => filled(table, expression.value));
    if (expression.kind === "call") {
      return definitionOf(expression).compute(expression.args.map(evaluate), expression.bars, tables);
    }
    if (!tables.some(({ fields }) => fields.has(expression.name))) {
      throw new FormulaError(whyMissing(expression, tables), formula.text, expression);
    }
    return tables.map((table) => table.fields.get(expression.name) ?? filled(table, Number.NaN));
  }

  return formula.blocks.map(evaluate);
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
      if (bar > 0 && times[bar] >= barsOn(times[bar - 1], timeframe, 2)) afterGaps++;
    }
    if (rows > from) runs.push({ instrument, from, to: rows });
  }
  const kept = (series: Series): Series => series.subarray(0, rows);
  return { blocks: blocks.map(kept), starts: kept(starts), runs, dropped, missing, afterGaps };
}
