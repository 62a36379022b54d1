import { nearestNames } from "../../../core/nearest.ts";
import { type Expression, type Field, type Formula, printExpression } from "../formula/expression.ts";
import { FormulaError } from "../formula/formula-error.ts";
import { definitionOf, FUNCTIONS, usageOf } from "../functions/catalogue.ts";
import type { Panel } from "../functions/definition.ts";
import { BAR_FIELDS, type BarColumns } from "./bar-columns.ts";

function whyMissing(field: Field, tables: readonly BarColumns[]): string {
  const { name } = field;
  const needs = BAR_FIELDS.get(name)?.needs;
  if (needs) return `${name} needs ${needs}, and the sources have none.`;

  const [, stem, digits] = /^(.*?)(?:_(\d+))?$/.exec(name) ?? [];
  if (FUNCTIONS.has(stem)) return `${stem} is a function. Write ${usageOf(stem, Number(digits) || undefined)}.`;

  const known = new Set([...BAR_FIELDS.keys(), ...tables.flatMap(({ otherColumns }) => otherColumns)]);
  if (known.has(name)) return `The column "${name}" has no value in any closed bar.`;
  const spell = (other: string): string => printExpression({ ...field, name: other });
  const [nearest] = nearestNames(name, known, 1);
  const advice = nearest ? `Did you mean ${spell(nearest)}?` : `Choose from: ${[...known].map(spell).join(", ")}.`;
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
