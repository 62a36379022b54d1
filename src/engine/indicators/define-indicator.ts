import type { ParameterSchema, ParameterValues, ValuesOf } from "../../core/parameters.ts";
import type { Bar } from "../flow/bar.ts";
import type { IndicatorTemplate } from "./template.ts";

/** A number, or an object with a field for each output. Null while there is none. */
export type Reading = number | object | null;

/** The least that an indicator must offer. Every built-in class is one. */
export interface Calculation<Input> {
  update(input: Input): Reading;
  /** A twin in the same state. Without it, the open bar has no value. */
  copy?(): Calculation<Input>;
  /** A cheaper way to what `copy().update(input)` gives. */
  peek?(input: Input): Reading;
}

/** A kind of indicator: its template and its calculation. */
export interface IndicatorDefinition {
  readonly template: IndicatorTemplate;
  /** The path of a user's own. */
  readonly file?: string;
  readyAt(parameters: ParameterValues): number;
  create(parameters: ParameterValues): Calculation<number | Bar>;
}

interface IndicatorOptions<Schema extends ParameterSchema, Input extends "price" | "bar">
  extends Partial<Omit<IndicatorTemplate, "default_parameters" | "default_styling">> {
  readonly type: string;
  readonly input?: Input;
  readonly parameter_schema?: Schema;
  readonly default_styling?: Partial<IndicatorTemplate["default_styling"]>;
  /** The first bar that has a value, counted from 1. Left out, it is the calculation's own `readyAt`, or 1. */
  readyAt?(parameters: ValuesOf<Schema>): number;
  create(parameters: ValuesOf<Schema>): Calculation<Input extends "bar" ? Bar : number>;
}

export function defaultsOf(schema: ParameterSchema): ParameterValues {
  const entries = Object.entries(schema);
  return Object.fromEntries(
    entries.flatMap(([name, { default: value }]) => (value === undefined ? [] : [[name, value]])),
  );
}

function statedReadyAt(calculation: object): number {
  return "readyAt" in calculation && typeof calculation.readyAt === "number" ? calculation.readyAt : 1;
}

/** Declares an indicator. Only `type` and `create` are needed: by default it reads closes and is a line in a subplot. */
export function defineIndicator<const Schema extends ParameterSchema, Input extends "price" | "bar" = "price">(
  options: IndicatorOptions<Schema, Input>,
): IndicatorDefinition {
  const { type, name = type, display_type = "subplot", outputs = ["value"], parameter_schema = {} } = options;
  const shape = display_type === "histogram" ? "histogram" : "line";
  const template: IndicatorTemplate = {
    type,
    name,
    short_name: options.short_name ?? name,
    description: options.description ?? "",
    category: options.category ?? (display_type === "overlay" ? "trend" : "momentum"),
    input: options.input ?? "price",
    display_type,
    timeframe: options.timeframe ?? null,
    parameter_schema,
    default_parameters: defaultsOf(parameter_schema),
    default_styling: { color: null, line_width: 1, ...options.default_styling },
    outputs,
    plots: options.plots ?? outputs.map((output, index) => ({ output, shape, secondary: index > 0 })),
    scale: options.scale ?? null,
    guides: options.guides ?? [],
  };
  const { create, readyAt = (parameters) => statedReadyAt(create(parameters)) } = options;
  // Parameters are checked against the schema before either function sees them.
  return { template, readyAt, create } as IndicatorDefinition;
}
