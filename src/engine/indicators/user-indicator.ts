import { PARAMETER_TYPES } from "../../core/parameters.ts";
import { UserError } from "../../core/user-error.ts";
import { type Bar, copyOfBar } from "../flow/bar.ts";
import type { Calculation, IndicatorDefinition, Reading } from "./define-indicator.ts";
import { DISPLAY_TYPES } from "./template.ts";

const RESERVED_NAMES = ["price", "price_column", "timeframe"];

function isDefinition(exported: unknown): exported is IndicatorDefinition {
  return typeof exported === "object" && exported !== null && "template" in exported && "create" in exported;
}

function faultOf({ template, create }: IndicatorDefinition): string | null {
  if (typeof template.type !== "string" || !/^[a-z]\w*$/i.test(template.type)) {
    return 'its type must be one word, such as "momentum"';
  }
  if (typeof create !== "function") return "it needs a create function";
  if (!DISPLAY_TYPES.includes(template.display_type))
    return `its display_type must be one of ${DISPLAY_TYPES.join(", ")}`;
  const [untyped] =
    Object.entries(template.parameter_schema).find(([, { type }]) => !PARAMETER_TYPES.includes(type)) ?? [];
  if (untyped) return `the type of its parameter "${untyped}" must be one of ${PARAMETER_TYPES.join(", ")}`;
  const reserved = RESERVED_NAMES.find((name) => name in template.parameter_schema);
  if (reserved) return `"${reserved}" is a setting of every indicator, so no parameter may have that name`;
  const drawn = template.plots.flatMap(({ output, color_by }) => [output, color_by ?? output]);
  const missing = drawn.find((output) => !template.outputs.includes(output));
  return missing === undefined ? null : `it plots "${missing}", which is not among its outputs`;
}

/** The default export of a user's file, checked. */
export function userIndicator(exported: unknown, file: string): IndicatorDefinition {
  if (!isDefinition(exported)) {
    throw new UserError(`${file} holds no indicator. It needs: export default defineIndicator({ type, create }).`);
  }
  const fault = faultOf(exported);
  if (fault) throw new UserError(`The indicator in ${file} cannot be used: ${fault}.`);
  return exported;
}

/** The same indicator under its file's path, which is how `-i ./mine.ts:20` and a saved chart name it. */
export function calledByPath(definition: IndicatorDefinition, path: string): IndicatorDefinition {
  return { ...definition, template: { ...definition.template, type: path } };
}

function checked(reading: Reading, outputs: readonly string[]): Reading {
  if (typeof reading !== "object" || reading === null || outputs.some((output) => output in reading)) return reading;
  throw new Error(`it returned { ${Object.keys(reading).join(", ")} }, but its outputs are ${JSON.stringify(outputs)}`);
}

const ownCopy = (input: number | Bar): number | Bar => (typeof input === "number" ? input : copyOfBar(input));

/** The same indicator on its own copy of each bar. Whatever goes wrong in it is a `UserError` in the words of `describe`. */
export function atArmsLength(
  { template, readyAt, create }: IndicatorDefinition,
  describe: (error: unknown) => string,
): IndicatorDefinition {
  function attempt<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw new UserError(describe(error));
    }
  }
  function watched(calculation: Calculation<number | Bar>): Calculation<number | Bar> {
    const { peek, copy } = calculation;
    return {
      update: (input) => attempt(() => checked(calculation.update(ownCopy(input)), template.outputs)),
      peek: peek && ((input) => attempt(() => peek.call(calculation, ownCopy(input)))),
      copy: copy && (() => attempt(() => watched(copy.call(calculation)))),
    };
  }
  return {
    template,
    readyAt: (parameters) => attempt(() => readyAt(parameters)),
    create: (parameters) => attempt(() => watched(create(parameters))),
  };
}
