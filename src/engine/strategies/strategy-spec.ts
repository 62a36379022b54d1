import { formatParameter, type ParameterSchema, type ParameterValues, readParameters } from "../../core/parameters.ts";
import { MINUTE, parseDuration, parseTimeframe } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import type { Bar } from "../flow/bar.ts";
import { atOnce } from "./answer.ts";
import type { Answer, Strategy, StrategyDefinition } from "./strategy.ts";
import { overRollingBuffer } from "./whole-array.ts";

const LONGEST_BOOK_HISTORY = 10_000;

export interface BarNeed {
  readonly timeframe: number;
  readonly bars: number;
}

/** A strategy with its parameters chosen. */
export interface StrategySpec {
  /** As typed: `bbrs:timeframe=15m`. */
  readonly text: string;
  readonly name: string;
  /** What its records carry: the name, with any parameters that differ from their defaults. */
  readonly label: string;
  readonly description: string;
  /** A user's path, or null for a built-in. */
  readonly file: string | null;
  readonly schema: ParameterSchema;
  /** Every parameter, as it would be typed. */
  readonly parameters: ParameterValues;
  /** Its warm-up on each timeframe. The first is the one that it decides on. */
  readonly needs: readonly BarNeed[];
  readonly needsBook: boolean;
  readonly otherMarkets: readonly string[];
  readonly bookHistory: number;
  readonly obiDepths: readonly number[];
  /** Its `onBar` takes the context, so its signals may depend on its position. */
  readonly readsContext: boolean;
  readonly weight: number;
  readonly maxGap: number;
  readonly bufferMultiplier: number;
  /** Why it is switched off from the start: its code had to be stopped. */
  readonly fault: string | null;
  create(): Strategy;
  /** The function behind a whole-array strategy. */
  readonly wholeArray: ((bars: readonly Bar[]) => readonly Answer[]) | null;
  /** What it threw, with the place in the user's file. */
  describeError(error: unknown): string;
}

/** All of a spec that is plain data, and so can go to another thread. */
export type StrategyDescription = Omit<StrategySpec, "create" | "wholeArray" | "describeError">;

export function descriptionOf({
  create: _c,
  wholeArray: _w,
  describeError: _d,
  ...plain
}: StrategySpec): StrategyDescription {
  return plain;
}

/** A spec with other code in place of its own. */
export function standIn(description: StrategyDescription, create: () => Strategy): StrategySpec {
  return { ...description, create, wholeArray: null, describeError: messageOf };
}

/** Where a definition came from. */
export interface StrategyOrigin {
  /** For a definition that has none. */
  readonly name: string;
  readonly file: string | null;
  describeError(error: unknown): string;
}

/** `bbrs:timeframe=15m,squeeze=true` or `./mine.ts:period=9`, in its parts. */
export interface StrategyText {
  readonly head: string;
  readonly isFile: boolean;
  readonly settings: Readonly<Record<string, string>>;
}

export function splitStrategyText(text: string): StrategyText {
  const typed = text.trim();
  const file = /^(.+?\.[cm]?[jt]s)(:|$)/i.exec(typed)?.[1];
  const head = file ?? typed.split(":", 1)[0];
  const settings = new Map<string, string>();
  // A colon that no name and `=` follow is part of a value, as in `spot=okx:BTC-USDT`.
  for (const word of typed.slice(head.length + 1).split(/,|:(?=\s*\w+\s*=|\s*$)/)) {
    if (word.trim() === "") continue;
    const [, name, value] = /^\s*(\w+)\s*=(.*)$/s.exec(word) ?? [];
    if (name === undefined) throw new UserError(`${head}: write "${word}" as name=value, like ${head}:timeframe=15m.`);
    if (settings.has(name)) throw new UserError(`${head}: ${name} is given twice.`);
    settings.set(name, value.trim());
  }
  return { head, isFile: file !== undefined, settings: Object.fromEntries(settings) };
}

export function joinStrategyText(head: string, settings: ParameterValues): string {
  const words = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
  return words.length === 0 ? head : `${head}:${words.join(",")}`;
}

function barNeed(timeframe: string | number, bars: unknown): BarNeed {
  if (typeof bars !== "number" || !Number.isSafeInteger(bars) || bars < 1) {
    throw new UserError(`warmUp must be a whole number of bars, 1 or more, not ${String(bars)}.`);
  }
  return { timeframe: parseTimeframe(typeof timeframe === "number" ? `${timeframe}ms` : timeframe), bars };
}

function needsOf({ warmUp, otherTimeframes }: StrategyDefinition, values: ParameterValues): BarNeed[] {
  const own = barNeed(Number(values.timeframe), typeof warmUp === "function" ? warmUp(values) : warmUp);
  return [own, ...(otherTimeframes?.(values) ?? []).map((other) => barNeed(other.timeframe, other.warmUp))];
}

function otherMarketsOf({ otherMarkets = [], signals }: StrategyDefinition, values: ParameterValues): string[] {
  const names = typeof otherMarkets === "function" ? otherMarkets(values) : otherMarkets;
  if (!Array.isArray(names) || names.some((name) => typeof name !== "string" || name.trim() === "")) {
    throw new UserError('otherMarkets must be a list of names, like ["okx:BTC-USDT"].');
  }
  if (signals && names.length > 0) throw new UserError("otherMarkets needs create: signals gets only its own bars.");
  return [...new Set(names)];
}

function bookHistoryOf({ bookHistory = 0 }: StrategyDefinition, values: ParameterValues): number {
  const count = typeof bookHistory === "function" ? bookHistory(values) : bookHistory;
  if (Number.isInteger(count) && count >= 0 && count <= LONGEST_BOOK_HISTORY) return count;
  throw new UserError(`bookHistory must be a whole number of updates, up to ${LONGEST_BOOK_HISTORY}, not ${count}.`);
}

function obiDepthsOf({ obiDepths = [] }: StrategyDefinition): readonly number[] {
  if (Array.isArray(obiDepths) && obiDepths.every((depth) => Number.isInteger(depth) && depth > 0)) return obiDepths;
  throw new UserError("obiDepths must be a list of whole numbers of levels, like [5, 20].");
}

function maxGapOf(typed: string, needs: readonly BarNeed[]): number {
  if (typed !== "auto") return parseDuration(typed);
  return Math.max(5 * MINUTE, 3 * Math.min(...needs.map(({ timeframe }) => timeframe)));
}

function asTyped(schema: ParameterSchema, values: ParameterValues): ParameterValues {
  const entries = Object.entries(schema).map(([name, parameter]) => [
    name,
    parameter.type === "timeframe" ? formatParameter(parameter, values[name]) : values[name],
  ]);
  return Object.fromEntries(entries);
}

/** Chooses a definition's parameters. Faults in them, and in the definition, are `UserError`s. */
export function strategySpec(definition: StrategyDefinition, text: string, origin?: StrategyOrigin): StrategySpec {
  const { head, settings } = splitStrategyText(text);
  const { parameters: schema, signals } = definition;
  const name = definition.name ?? origin?.name ?? head;
  const describeError = origin?.describeError ?? messageOf;
  const values: ParameterValues = readParameters(schema, settings, name);
  const parameters = asTyped(schema, values);
  const changed = Object.entries(parameters).filter(([key, value]) => key in settings && value !== schema[key].default);
  try {
    const needs = needsOf(definition, values);
    const bufferMultiplier = Number(values.bufferMultiplier);
    const wholeArray = signals ? (bars: readonly Bar[]): readonly Answer[] => signals(bars, values) : null;
    const create = (): Strategy => {
      if (wholeArray) return overRollingBuffer(wholeArray, Math.ceil(needs[0].bars * bufferMultiplier), needs[0].bars);
      const strategy = atOnce(definition.create?.(values));
      if (typeof strategy?.onBar !== "function") throw new UserError("create must return an object with onBar.");
      return strategy;
    };
    // Once now, so that parameters which it refuses are refused before any data is read.
    const { onBar } = create();
    const bookHistory = bookHistoryOf(definition, values);
    return {
      text,
      name,
      label: joinStrategyText(name, Object.fromEntries(changed)),
      description: definition.description,
      file: origin?.file ?? null,
      schema,
      parameters,
      needs,
      needsBook: definition.needsBook || bookHistory > 0,
      otherMarkets: otherMarketsOf(definition, values),
      bookHistory,
      obiDepths: obiDepthsOf(definition),
      readsContext: onBar.length > 2,
      weight: Number(values.weight),
      maxGap: maxGapOf(String(values.maxGap), needs),
      bufferMultiplier,
      fault: null,
      create,
      wholeArray,
      describeError,
    };
  } catch (error) {
    throw new UserError(`${name}: ${describeError(error)}`);
  }
}

/** The same strategy given twice runs once, and different ones that share a label are numbered. */
export function distinctStrategies(specs: readonly StrategySpec[]): StrategySpec[] {
  const isTwin = (a: StrategySpec, b: StrategySpec): boolean => a.label === b.label && a.file === b.file;
  const unique = specs.filter((spec, index) => specs.findIndex((other) => isTwin(spec, other)) === index);
  return unique.map((spec, index) => {
    const earlier = unique.slice(0, index).filter(({ label }) => label === spec.label).length;
    return earlier === 0 ? spec : { ...spec, label: `${spec.label} #${earlier + 1}` };
  });
}
