import { formatParameter, type ParameterSchema, type ParameterValues, readParameters } from "../basics/parameters.ts";
import { formatDuration } from "../basics/timeframe.ts";
import { CalculatedColumns } from "./columns.ts";
import type { IndicatorDefinition } from "./define-indicator.ts";
import type { IndicatorSpec } from "./indicator.ts";
import { PRICES } from "./price.ts";
import type { IndicatorTemplate } from "./template.ts";

type Choices = Pick<IndicatorSpec, "template" | "parameters" | "price" | "timeframe">;

const PRICE = { type: "choice", choices: PRICES, default: "close", description: "What it reads of each bar" } as const;
const TIMEFRAME = { type: "timeframe", description: "A timeframe of its own; leave it empty for the chart's" } as const;

/** All that can be set on an indicator: its own parameters, then `price` where it reads one, then `timeframe`. */
export function settingsOf(template: IndicatorTemplate): ParameterSchema {
  return { ...template.parameter_schema, ...(template.input === "price" && { price: PRICE }), timeframe: TIMEFRAME };
}

/** A spec's settings as they would be typed, under the names of `settingsOf`. */
export function typedSettings({ template, parameters, price, timeframe }: Choices): Record<string, string> {
  const own = Object.entries(template.parameter_schema).map(([name, parameter]) => [
    name,
    formatParameter(parameter, parameters[name]),
  ]);
  return { ...Object.fromEntries(own), ...(price && { price }), timeframe: timeframe ? formatDuration(timeframe) : "" };
}

/** The leading numbers, and whatever after them differs from its default. */
function tellingValues(choices: Choices): string[] {
  const typed = typedSettings(choices);
  const own = Object.entries(choices.template.parameter_schema);
  const firstWord = own.findIndex(([, { type }]) => type !== "integer" && type !== "number");
  return own
    .filter(([name, { default: usual }], index) => firstWord < 0 || index < firstWord || typed[name] !== String(usual))
    .map(([name]) => typed[name]);
}

function labelOf(choices: Choices): string {
  const { template, price, timeframe } = choices;
  const extras = [price === "close" ? null : price, timeframe && formatDuration(timeframe)];
  return [template.short_name, tellingValues(choices).join(","), ...extras].filter(Boolean).join(" ");
}

/** Text that `parseIndicator` reads back as the same indicator, with every parameter spelt out. */
function keyOf(choices: Choices): string {
  const { price, timeframe, ...own } = typedSettings(choices);
  const named = [price && price !== "close" && `price=${price}`, timeframe && `timeframe=${timeframe}`];
  return [choices.template.type, ...Object.values(own), ...named.filter(Boolean)].join(":");
}

/**
 * An indicator with its settings chosen, from typed text or JSON values under the names of `settingsOf`. What is left
 * out takes its default. A fault is a `ParameterError`.
 */
export function specOf(
  definition: IndicatorDefinition,
  given: Readonly<Record<string, unknown>> = {},
  name?: string,
): IndicatorSpec {
  const { template } = definition;
  const wanted = given.timeframe === undefined ? template.timeframe : given.timeframe;
  const followsChart = wanted === null || wanted === "";
  // Any timeframe stands in for the chart's, so that `timeframe` is still among the names that a slip is matched to.
  const values = readParameters(
    settingsOf(template),
    { ...given, timeframe: followsChart ? "1m" : wanted },
    template.type,
  );
  const { price, timeframe, ...parameters }: ParameterValues = values;
  const choices = {
    template,
    parameters,
    price: PRICES.find((known) => known === price) ?? null,
    timeframe: followsChart ? null : Number(timeframe),
  };
  const key = keyOf(choices);
  return {
    ...choices,
    name: name ?? key,
    key,
    type: template.type,
    label: labelOf(choices),
    outputs: template.outputs,
    readyAt: definition.readyAt(parameters),
    create: () => new CalculatedColumns(definition.create(parameters), template.outputs, choices.price),
  };
}
