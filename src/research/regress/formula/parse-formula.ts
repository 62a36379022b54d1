// formula = block "~" sum            sum = cross ("+" cross)*          cross = product ("*" product)*
// product = operand (":" operand)*   operand = "(" sum ")" | block     block = number | field | name "(" blocks ")"
import { nearestNames } from "../../../core/nearest.ts";
import { MAX_PERIOD } from "../../../core/parameters.ts";
import { findField } from "../data/bar-columns.ts";
import { FUNCTIONS, usageOf } from "../functions/catalogue.ts";
import {
  type Call,
  type Expression,
  type Formula,
  FormulaError,
  fieldName,
  printExpression,
  type Span,
  type Term,
} from "./expression.ts";

interface Token extends Span {
  /** A `column` is a name in backticks, and a `symbol` is any other single character. */
  readonly kind: "number" | "name" | "column" | "symbol" | "end";
  readonly text: string;
}

const KINDS = ["number", "name", "column", "symbol"] as const;

const TOKEN =
  /(?:const_)?(?<number>-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\d_]*)|`(?<column>[^`]+)`|(?<symbol>\S)/giu;

function tokensOf(formula: string): Token[] {
  const tokens = [...formula.matchAll(TOKEN)].map(({ 0: whole, index: start, groups = {} }): Token => {
    const kind = KINDS.find((candidate) => groups[candidate] !== undefined) ?? "symbol";
    return { kind, text: groups[kind], start, end: start + whole.length };
  });
  return [...tokens, { kind: "end", text: "", start: formula.length, end: formula.length }];
}

const DEEPEST_NESTING = 32;
const MOST_TERMS = 100;

const FUNCTION_FOR_SIGN = new Map([
  ["+", "plus(a, b)"],
  ["-", "minus(a, b) or neg(a)"],
  ["*", "mult(a, b)"],
  ["/", "div(a, b)"],
  ["^", "mult(a, a)"],
  [">", "gt(a, b)"],
  ["<", "lt(a, b)"],
  ["&", "and(a, b)"],
  ["|", "or(a, b)"],
]);

const products = (left: readonly Term[], right: readonly Term[]): Term[] =>
  left.flatMap((a) => right.map((b) => [...a, ...b]));

class FormulaParser {
  private readonly tokens: Token[];
  private readonly blocks: Expression[] = [];
  private position = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.tokens = tokensOf(text);
  }

  formula(): Formula {
    this.blocks.push(this.block());
    if (!this.text.includes("~")) {
      throw this.error(
        `This needs a "~". A formula comes first and in quotes, like 'forward_5(logret_5()) ~ obi'.`,
        this.next,
      );
    }
    this.expect("~", '"~" after a single response');
    const { start } = this.next;
    const terms = this.sum();
    if (this.next.kind !== "end") throw this.unexpected('"+", "*", ":" or the end');
    if (terms.some((term) => term.length === 1 && term[0] === 0)) {
      throw this.error("The response is also a term, and would only explain itself.", { start, end: this.text.length });
    }
    return { text: this.text, blocks: this.blocks, terms };
  }

  private sum(): Term[] {
    return this.chain(
      "+",
      () => this.cross(),
      (left, right) => [...left, ...right],
    );
  }

  private cross(): Term[] {
    return this.chain(
      "*",
      () => this.product(),
      (left, right) => [...left, ...right, ...products(left, right)],
    );
  }

  private product(): Term[] {
    return this.chain(":", () => this.operand(), products);
  }

  /** Joins operands from left to right. A term that comes twice, its factors in any order, counts once. */
  private chain(sign: string, operand: () => Term[], join: (left: Term[], right: Term[]) => Term[]): Term[] {
    let terms = operand();
    for (let token = this.next; this.accept(sign); token = this.next) {
      const distinct = new Map<string, Term>();
      for (const term of join(terms, operand())) {
        const key = term.toSorted().join();
        if (!distinct.has(key)) distinct.set(key, term);
      }
      if (distinct.size > MOST_TERMS) throw this.error(`This makes more than ${MOST_TERMS} terms.`, token);
      terms = [...distinct.values()];
    }
    return terms;
  }

  private operand(): Term[] {
    if (this.isAt("(")) return this.inBrackets('"+", "*", ":" or ")"', () => this.sum());
    const block = this.block();
    const canonical = printExpression(block);
    const known = this.blocks.findIndex((other) => printExpression(other) === canonical);
    return [[known >= 0 ? known : this.blocks.push(block) - 1]];
  }

  private block(): Expression {
    const token = this.next;
    const { kind, text, start, end } = token;
    if (kind === "symbol" || kind === "end") throw this.unexpected("a field, a number or a function");
    this.position++;
    if (kind === "number") {
      if (!Number.isFinite(Number(text))) throw this.error("This number is too large.", token);
      if (this.accept("(")) this.expect(")", '")", as a number takes no arguments');
      return { kind: "constant", value: Number(text), start, end };
    }
    return kind === "name" && this.isAt("(") ? this.call(token) : { kind: "field", name: fieldName(text), start, end };
  }

  private call(token: Token): Call {
    const [, name, digits] = /^(.*?)(?:_(\d+))?$/.exec(token.text.toLowerCase()) ?? [];
    const definition = FUNCTIONS.get(name);
    if (!definition) throw this.unknownFunction(token, name, digits);
    const { fewestBars, parameters } = definition;
    const bars = Number(digits ?? 0);
    if (fewestBars === 0 && digits !== undefined) {
      throw this.error(`${name} takes no number of bars. Write ${usageOf(name)}.`, token);
    }
    if (bars < fewestBars || bars > MAX_PERIOD) {
      const range = `from ${fewestBars} to ${MAX_PERIOD.toLocaleString("en-US")}`;
      throw this.error(`${name} needs a number of bars ${range}, as in ${usageOf(name, 20)}.`, token);
    }

    const args = this.inBrackets('"," or ")"', () => {
      const blocks = this.isAt(")") ? [] : [this.block()];
      while (this.accept(",")) blocks.push(this.block());
      return blocks;
    });
    const span = { start: token.start, end: this.tokens[this.position - 1].end };
    if (args.length !== parameters.length) {
      const wanted = ["no arguments", "1 argument"][parameters.length] ?? `${parameters.length} arguments`;
      throw this.error(`${token.text} takes ${wanted}, not ${args.length}. Write ${usageOf(name, bars)}.`, span);
    }
    return { kind: "call", name, bars, args, ...span };
  }

  private inBrackets<Content>(expected: string, content: () => Content): Content {
    const opening = this.next;
    if (++this.depth > DEEPEST_NESTING) throw this.error(`Brackets nest at most ${DEEPEST_NESTING} deep.`, opening);
    this.position++;
    const result = content();
    if (this.next.kind === "end" || this.isAt("~")) throw this.error("This bracket is never closed.", opening);
    this.expect(")", expected);
    this.depth--;
    return result;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private isAt(symbol: string): boolean {
    return this.next.kind === "symbol" && this.next.text === symbol;
  }

  private accept(symbol: string): boolean {
    const isThere = this.isAt(symbol);
    if (isThere) this.position++;
    return isThere;
  }

  private expect(symbol: string, expected: string): void {
    if (!this.accept(symbol)) throw this.unexpected(expected);
  }

  private unexpected(expected: string): FormulaError {
    const { kind, text, start } = this.next;
    if (kind === "end") return this.error(`The formula ends here, but needs ${expected}.`, this.next);
    const followsOperand = /[\p{L}\d)`]\s*$/u.test(this.text.slice(0, start));
    const arithmetic = followsOperand || text === "-" ? FUNCTION_FOR_SIGN.get(text[0]) : undefined;
    const advice = /^-\s*1\s*$/.test(this.text.slice(start))
      ? " To drop the intercept, add --no-intercept."
      : arithmetic && ` Arithmetic is written with functions: ${arithmetic}.`;
    return this.error(`Expected ${expected}, not "${text}".${advice ?? ""}`, this.next);
  }

  private unknownFunction(token: Token, name: string, digits: string | undefined): FormulaError {
    if (findField(name)) return this.error(`${name} is a field, and takes no brackets.`, token);
    // "rsi14" is a slip for "rsi_14".
    const [, letters, number] = /^(.+?)(\d*)$/.exec(name) ?? [name, name];
    const [nearest] = nearestNames(letters, FUNCTIONS.keys(), 1);
    const bars = Number(digits ?? number) || undefined;
    const advice = nearest ? `Did you mean ${usageOf(nearest, bars)}?` : "Add --help to list the functions.";
    return this.error(`Unknown function "${token.text}". ${advice}`, token);
  }

  private error(message: string, span: Span): FormulaError {
    return new FormulaError(message, this.text, span);
  }
}

/** Reads `response ~ terms` into data. Nothing in it is ever run as code. Its fields are checked against the data later. */
export function parseFormula(text: string): Formula {
  return new FormulaParser(text).formula();
}
