import { type Parameter, parameterErrors, readParameter } from "../core/parameters.ts";
import { type Catalogue, requireDefinition } from "../engine/indicators/catalogue.ts";
import { defaultsOf, type IndicatorDefinition } from "../engine/indicators/define-indicator.ts";
import { fullColor } from "./color.ts";
import type { TemplateEntry } from "./schema.ts";

function adjusted(name: string, usual: Parameter, entry: TemplateEntry): Parameter {
  const { min, max, default: stated, description } = entry.parameter_schema?.[name] ?? {};
  // Limits can only narrow, since the calculation holds to its own.
  const parameter = {
    ...usual,
    ...(typeof description === "string" && { description }),
    ...(typeof min === "number" && min > (usual.min ?? (usual.positive ? 0 : -Infinity)) && { min }),
    ...(typeof max === "number" && max < (usual.max ?? Infinity) && { max }),
  };
  const chosen = entry.default_parameters?.[name] ?? stated ?? usual.default;
  return chosen === undefined ? parameter : { ...parameter, default: readParameter(name, parameter, chosen) };
}

/** The calculation that a user's template names, with that template's defaults, limits and looks. */
export function applyTemplate(entry: TemplateEntry, catalogue: Catalogue): IndicatorDefinition {
  const definition = requireDefinition(entry.type, catalogue);
  const usual = definition.template;
  // Every indicator has these two, so they are not among its own parameters.
  const {
    timeframe: _own,
    price_column: _price,
    ...named
  } = { ...entry.default_parameters, ...entry.parameter_schema };
  const unknown = parameterErrors(usual.parameter_schema, named).find(
    ({ parameter }) => !Object.hasOwn(usual.parameter_schema, parameter),
  );
  if (unknown) throw unknown;

  const followsChart =
    entry.default_parameters?.timeframe === null || entry.parameter_schema?.timeframe?.default === null;
  const parameters = Object.entries(usual.parameter_schema);
  const schema = Object.fromEntries(parameters.map(([name, parameter]) => [name, adjusted(name, parameter, entry)]));
  const template = {
    ...usual,
    name: entry.name ?? usual.name,
    description: entry.description ?? usual.description,
    display_type: entry.display_type ?? usual.display_type,
    timeframe: entry.timeframe ?? (followsChart ? null : usual.timeframe),
    parameter_schema: schema,
    default_parameters: defaultsOf(schema),
    default_styling: {
      color: fullColor(entry.default_styling?.color) ?? usual.default_styling.color,
      line_width: entry.default_styling?.line_width ?? usual.default_styling.line_width,
    },
    guides: entry.guides ?? usual.guides,
  };
  return { ...definition, template };
}
