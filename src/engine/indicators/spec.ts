import { formatParameter, type ParameterSchema, type ParameterValues, readParameters } from "../../core/parameters.ts";
import { formatDuration } from "../../core/timeframe.ts";
import type { Bar } from "../flow/bar.ts";
import type { Calculation, IndicatorDefinition, Reading } from "./define-indicator.ts";
import type { IndicatorColumns, IndicatorSpec } from "./indicator.ts";
import { PRICES, type Price, priceOf } from "./price.ts";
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

/** How many parameters are worth showing: the leading numbers, and up to the last that differs from its default. */
function shownCount(choices: Choices): number {
  const own = Object.entries(choices.template.parameter_schema);
  const firstWord = own.findIndex(([, { type }]) => type !== "integer" && type !== "number");
  if (firstWord < 0) return own.length;
  const typed = typedSettings(choices);
  return Math.max(firstWord, own.findLastIndex(([name, parameter]) => typed[name] !== String(parameter.default)) + 1);
}

function labelOf(choices: Choices): string {
  const { price, timeframe, ...own } = typedSettings(choices);
  const values = Object.values(own).slice(0, shownCount(choices)).join(",");
  return [choices.template.short_name, values, price !== "close" && price, timeframe].filter(Boolean).join(" ");
}

/** Text that `parseIndicator` reads back as the same indicator, with the first `count` parameters written out. */
function textOf(choices: Choices, count = Infinity): string {
  const { price, timeframe, ...own } = typedSettings(choices);
  const named = [price && price !== "close" && `price=${price}`];
  if (timeframe || choices.template.timeframe) named.push(`timeframe=${timeframe}`);
  return [choices.template.type, ...Object.values(own).slice(0, count), ...named.filter(Boolean)].join(":");
}

function cellOf(output: unknown): number | null {
  if (typeof output === "boolean") return Number(output);
  return typeof output === "number" && Number.isFinite(output) ? output : null;
}

/** Any calculation as columns of numbers. True is 1, false is 0, and whatever is not finite is null. */
class CalculatedColumns implements IndicatorColumns {
  private readonly row: (number | null)[];

  constructor(
    private readonly calculation: Calculation<number | Bar>,
    private readonly outputs: readonly string[],
    private readonly price: Price | null,
  ) {
    this.row = outputs.map(() => null);
  }

  update(bar: Bar): readonly (number | null)[] {
    return this.rowOf(this.calculation.update(this.inputOf(bar)));
  }

  peek(bar: Bar): readonly (number | null)[] {
    const { calculation } = this;
    const input = this.inputOf(bar);
    return this.rowOf(calculation.peek ? calculation.peek(input) : (calculation.copy?.().update(input) ?? null));
  }

  copy(): IndicatorColumns | null {
    const twin = this.calculation.copy?.();
    return twin ? new CalculatedColumns(twin, this.outputs, this.price) : null;
  }

  private inputOf(bar: Bar): number | Bar {
    return this.price === null ? bar : priceOf(bar, this.price);
  }

  private rowOf(reading: Reading): readonly (number | null)[] {
    const { row, outputs } = this;
    if (typeof reading === "object" && reading !== null) {
      for (let index = 0; index < row.length; index++) row[index] = cellOf(Reflect.get(reading, outputs[index]));
    } else {
      row[0] = cellOf(reading);
      for (let index = 1; index < row.length; index++) row[index] = null;
    }
    return row;
  }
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
  // Once now, so that parameters which it refuses are refused here.
  const readyAt = definition.readyAt(parameters);
  return {
    ...choices,
    name: name ?? textOf(choices, shownCount(choices)),
    key: textOf(choices),
    type: template.type,
    file: definition.file ?? null,
    label: labelOf(choices),
    outputs: template.outputs,
    // A user's is worked out in another thread, and the answer may have come since.
    get readyAt() {
      return definition.file === undefined ? readyAt : definition.readyAt(parameters);
    },
    create: () => new CalculatedColumns(definition.create(parameters), template.outputs, choices.price),
  };
}
