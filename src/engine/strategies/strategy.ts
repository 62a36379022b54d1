// What a strategy's author writes against. The built-ins use nothing more.

import type { TradeEvent } from "../../core/events.ts";
import type { Parameter, ParameterSchema, ParameterValue, ParameterValues, ValuesOf } from "../../core/parameters.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import type { Bar } from "../flow/bar.ts";
import type { Fill, WorkingOrder, WorkingValues } from "../records.ts";
import type { Answer } from "./answer.ts";

export { type Answer, adjust, type Decision, entry, exit, flat, long, short } from "./answer.ts";

/** What a strategy's paper account holds. */
export interface Position {
  readonly side: "long" | "short";
  /** In the base asset, and above zero on either side. */
  readonly size: number;
  readonly entryPrice: number;
  readonly entryTime: number;
  readonly stop: number | null;
  readonly target: number | null;
  /** How far the close has moved its way, as a fraction of the entry price and before costs. */
  readonly return: number;
  /** Closed bars since the fill, its own being 1. */
  readonly bars: number;
}

/** What a strategy knows besides its own market. */
export interface Context {
  readonly position: Position | null;
  readonly order: WorkingOrder | null;
  /** The last closed bar of each of `otherMarkets`, never a later one than its own. Null before the first. */
  readonly markets: Readonly<Record<string, Bar | null>>;
}

/** One run of a strategy, with its own state. */
export interface Strategy {
  /**
   * Each closed bar of its timeframe, oldest first. What it answers while warming up is dropped. The book is for
   * reading; it is null where there is none to trust, and for bars of the past.
   */
  onBar(bar: Bar, book: LimitOrderBook | null, context: Context): Answer;
  /** Each closed bar of `otherTimeframes`, with its timeframe in ms. It comes before an own bar that ends with it. */
  onOtherBar?(bar: Bar, timeframe: number): void;
  /** Each trade, after the bars that it closes. */
  onTrade?(trade: TradeEvent): void;
  /** Each fill of its paper account. */
  onFill?(fill: Fill): void;
  /** Asked after each bar, for the screen and for `export`. NaN or Infinity here counts as an error. */
  values?(): WorkingValues;
}

/** A timeframe is text such as `15m`, or milliseconds. */
export interface OtherTimeframe {
  readonly timeframe: string | number;
  readonly warmUp: number;
}

/** Each is a default, whose type it takes, or a full description with limits. */
type ParameterShorthand = Readonly<Record<string, ParameterValue | Parameter>>;

type ValueFor<Given> = Given extends Parameter
  ? ValuesOf<{ it: Given }>["it"]
  : Given extends number
    ? number
    : Given extends boolean
      ? boolean
      : string;

type Chosen<Given> = { readonly [Name in keyof Given]: ValueFor<Given[Name]> } & { readonly timeframe: number };

interface Description<Given> {
  /** The file's name unless said. */
  readonly name?: string;
  readonly description?: string;
  /** The default of its `timeframe` parameter; 1m unless said. */
  readonly timeframe?: string;
  readonly parameters?: Given;
  /** The first bar that may signal, counted from 1. */
  readonly warmUp: number | ((parameters: Chosen<Given>) => number);
  /** Depths of OBI that it wants on its bars, besides the usual: 7 gives `bar.obi_7`. */
  readonly obiDepths?: readonly number[];
  /** On a source with no order book it says so, instead of staying silent. */
  readonly needsBook?: boolean;
}

interface Incremental<Given> extends Description<Given> {
  otherTimeframes?(parameters: Chosen<Given>): readonly OtherTimeframe[];
  /** Instruments whose bars it wants beside its own, by the names that `--instrument` takes. */
  readonly otherMarkets?: readonly string[] | ((parameters: Chosen<Given>) => readonly string[]);
  /** How many updates of the book `book.history` keeps. */
  readonly bookHistory?: number | ((parameters: Chosen<Given>) => number);
  /** Called for each market, and again after a gap or an error, so all state belongs inside it. */
  create(parameters: Chosen<Given>): Strategy;
}

interface WholeArray<Given> extends Description<Given> {
  /** An answer for each bar. It is run over the latest bars as each one closes, and only the last answer counts. */
  signals(bars: readonly Bar[], parameters: Chosen<Given>): readonly Answer[];
}

/** A kind of strategy, before its parameters are chosen. */
export interface StrategyDefinition {
  readonly name: string | null;
  readonly description: string;
  /** Its own, then those that every strategy has. */
  readonly parameters: ParameterSchema;
  readonly needsBook: boolean;
  readonly obiDepths?: readonly number[];
  readonly warmUp: number | ((parameters: ParameterValues) => number);
  otherTimeframes?(parameters: ParameterValues): readonly OtherTimeframe[];
  readonly otherMarkets?: readonly string[] | ((parameters: ParameterValues) => readonly string[]);
  readonly bookHistory?: number | ((parameters: ParameterValues) => number);
  create?(parameters: ParameterValues): Strategy;
  signals?(bars: readonly Bar[], parameters: ParameterValues): readonly Answer[];
}

const SHARED_PARAMETERS: ParameterSchema = {
  weight: { type: "number", min: 0, default: 1, description: "Its say in a weighted combination" },
  maxGap: { type: "text", default: "auto", description: "A longer hole in the bars starts it afresh" },
  bufferMultiplier: { type: "number", min: 1, max: 1000, default: 2, description: "Bars kept, in warm-ups" },
};

function spelledOut(given: ParameterValue | Parameter): Parameter {
  if (typeof given === "object") return given;
  const type = typeof given === "number" ? "number" : typeof given === "boolean" ? "boolean" : "text";
  return { type, default: given };
}

/** Declares a strategy: incremental with `create`, or a function of the whole array of bars with `signals`. */
export function defineStrategy<const Given extends ParameterShorthand = Record<never, never>>(
  options: Incremental<Given> | WholeArray<Given>,
): StrategyDefinition {
  const { name = null, description = "", timeframe = "1m", needsBook = false } = options;
  const own = Object.entries(options.parameters ?? {}).map(([key, given]) => [key, spelledOut(given)]);
  const parameters: ParameterSchema = {
    timeframe: { type: "timeframe", default: timeframe, description: "The bars that it decides on" },
    ...Object.fromEntries(own),
    ...SHARED_PARAMETERS,
  };
  // Values are checked against `parameters` before any of the functions sees them.
  return { ...options, name, description, needsBook, parameters } as unknown as StrategyDefinition;
}

export function isDefinition(exported: unknown): exported is StrategyDefinition {
  if (typeof exported !== "object" || exported === null) return false;
  const { parameters, create, signals } = exported as Partial<StrategyDefinition>;
  return parameters?.maxGap !== undefined && (typeof create === "function" || typeof signals === "function");
}
