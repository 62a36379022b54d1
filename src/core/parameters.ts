import { suggestName } from "./nearest.ts";
import { formatDuration, parseTimeframe } from "./timeframe.ts";
import { messageOf, UserError } from "./user-error.ts";

export const PARAMETER_TYPES = ["integer", "number", "boolean", "choice", "timeframe", "text"] as const;

export type ParameterValue = number | string | boolean;
export type ParameterValues = Readonly<Record<string, ParameterValue>>;

/** One setting of an indicator or a strategy, as data: validation, listings and forms are all made from it. */
export interface Parameter {
  /** A timeframe is written `15m` and read as milliseconds. */
  readonly type: (typeof PARAMETER_TYPES)[number];
  readonly description?: string;
  /** Without one, the parameter is required. */
  readonly default?: ParameterValue;
  readonly required?: boolean;
  readonly min?: number;
  readonly max?: number;
  /** Above zero, which `min` cannot say. */
  readonly positive?: boolean;
  readonly choices?: readonly string[];
}

/** In the order in which they are typed and shown. */
export type ParameterSchema = Readonly<Record<string, Parameter>>;

type ValueOf<P> = P extends { choices: readonly (infer Choice)[] }
  ? Choice
  : P extends { type: "integer" | "number" | "timeframe" }
    ? number
    : P extends { type: "boolean" }
      ? boolean
      : P extends { type: "text" }
        ? string
        : ParameterValue;

/** The values that a schema yields, each with its own type. */
export type ValuesOf<Schema extends ParameterSchema> = { readonly [Name in keyof Schema]: ValueOf<Schema[Name]> };

/** A fault in one parameter, so that a form or a report can point at it. */
export class ParameterError extends UserError {
  constructor(
    readonly parameter: string,
    message: string,
  ) {
    super(message);
  }
}

export const MAX_PERIOD = 100_000;

/** A number of bars. */
export function period(bars: number, description: string): Parameter & { type: "integer" } {
  return { type: "integer", min: 1, max: MAX_PERIOD, default: bars, description };
}

export function multiplier(factor: number, description: string): Parameter & { type: "number" } {
  return { type: "number", positive: true, max: 1000, default: factor, description };
}

function describeRange({ min, max, positive }: Parameter): string {
  if (min !== undefined) return max === undefined ? ` of ${min} or more` : ` from ${min} to ${max}`;
  if (positive) return max === undefined ? " above 0" : ` above 0, up to ${max}`;
  return max === undefined ? "" : ` up to ${max}`;
}

/** What it takes, in words: "a whole number from 1 to 100000". */
export function describeParameter(parameter: Parameter): string {
  switch (parameter.type) {
    case "integer":
      return `a whole number${describeRange(parameter)}`;
    case "number":
      return `a number${describeRange(parameter)}`;
    case "boolean":
      return "true or false";
    case "choice":
      return `one of ${parameter.choices?.join(", ")}`;
    case "timeframe":
      return "a timeframe from 1s to 1w, like 15m";
    case "text":
      return "text";
  }
}

/** A value as the user would type it. */
export function formatParameter(parameter: Parameter, value: ParameterValue): string {
  return parameter.type === "timeframe" && typeof value === "number" ? formatDuration(value) : String(value);
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function numberFrom({ type, min = -Infinity, max = Infinity, positive }: Parameter, text: string): number | undefined {
  const value = DECIMAL.test(text) ? Number(text) : Number.NaN;
  const isOfType = type === "integer" ? Number.isSafeInteger(value) : Number.isFinite(value);
  return isOfType && value >= min && value <= max && (!positive || value > 0) ? value : undefined;
}

function timeframeFrom(text: string): number | undefined {
  try {
    return parseTimeframe(text);
  } catch {
    return undefined;
  }
}

function valueFrom(parameter: Parameter, given: ParameterValue): ParameterValue | undefined {
  const text = formatParameter(parameter, given).trim();
  switch (parameter.type) {
    case "integer":
    case "number":
      return numberFrom(parameter, text);
    case "boolean":
      return /^(true|yes|on|1)$/i.test(text) ? true : /^(false|no|off|0)$/i.test(text) ? false : undefined;
    case "choice":
      return parameter.choices?.find((choice) => choice.toLowerCase() === text.toLowerCase());
    case "timeframe":
      return timeframeFrom(text);
    case "text":
      return String(given);
  }
}

function isPlainValue(given: unknown): given is ParameterValue {
  return typeof given === "string" || typeof given === "number" || typeof given === "boolean";
}

/** One value, from typed text or from JSON. `undefined` asks for the default. */
export function readParameter(name: string, parameter: Parameter, given: unknown): ParameterValue {
  const chosen = given === undefined && !parameter.required ? parameter.default : given;
  if (chosen === undefined) throw new ParameterError(name, `${name} is required: ${describeParameter(parameter)}.`);
  const value = isPlainValue(chosen) ? valueFrom(parameter, chosen) : undefined;
  if (value !== undefined) return value;
  const shown = typeof chosen === "number" ? String(chosen) : JSON.stringify(chosen);
  throw new ParameterError(name, `${name} must be ${describeParameter(parameter)}, not ${shown}.`);
}

function unknownParameter(name: string, schema: ParameterSchema): ParameterError {
  const known = Object.keys(schema);
  const advice = known.length === 0 ? "It takes none." : suggestName(name, known);
  return new ParameterError(name, `there is no parameter "${name}". ${advice}`);
}

/** Everything that is wrong with the given values. */
export function parameterErrors(schema: ParameterSchema, given: Readonly<Record<string, unknown>>): ParameterError[] {
  const errors = Object.keys(given)
    .filter((name) => !Object.hasOwn(schema, name))
    .map((name) => unknownParameter(name, schema));
  for (const [name, parameter] of Object.entries(schema)) {
    try {
      readParameter(name, parameter, given[name]);
    } catch (error) {
      errors.push(new ParameterError(name, messageOf(error)));
    }
  }
  return errors;
}

/** Every value of a schema, with defaults filled in. The first fault is thrown, under the name of `owner`. */
export function readParameters<Schema extends ParameterSchema>(
  schema: Schema,
  given: Readonly<Record<string, unknown>>,
  owner: string,
): ValuesOf<Schema> {
  const [error] = parameterErrors(schema, given);
  if (error) throw new ParameterError(error.parameter, `${owner}: ${error.message}`);
  const values = Object.entries(schema).map(([name, parameter]) => [name, readParameter(name, parameter, given[name])]);
  return Object.fromEntries(values);
}
