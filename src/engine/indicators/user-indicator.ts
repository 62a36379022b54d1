import { UserError } from "../basics/user-error.ts";
import type { IndicatorDefinition } from "./define-indicator.ts";

const RESERVED_NAMES = ["price", "price_column", "timeframe"];

function isDefinition(exported: unknown): exported is IndicatorDefinition {
  return typeof exported === "object" && exported !== null && "template" in exported && "create" in exported;
}

function faultOf({ template, create }: IndicatorDefinition): string | null {
  if (typeof template.type !== "string" || !/^[a-z]\w*$/i.test(template.type)) {
    return 'its type must be one word, such as "momentum"';
  }
  if (typeof create !== "function") return "it needs a create function";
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
