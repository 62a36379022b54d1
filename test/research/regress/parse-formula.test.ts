import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { UserError } from "../../../src/core/user-error.ts";
import { printExpression, printTerm, termName } from "../../../src/research/regress/formula/expression.ts";
import { parseFormula } from "../../../src/research/regress/formula/parse-formula.ts";
import { FUNCTIONS } from "../../../src/research/regress/functions/catalogue.ts";
import { studyOf } from "./bars.ts";

const termsOf = (text) => parseFormula(text).terms.map(termName).join(" + ");

/** The message, and the text that its carets stand under. */
function mistakeIn(text, attempt = parseFormula) {
  try {
    attempt(text);
  } catch (error) {
    assert.ok(error instanceof UserError, error.stack);
    const [message, , shown, carets] = error.message.split("\n");
    return { message, under: shown.slice(carets.indexOf("^"), carets.length) };
  }
  assert.fail(`${text} was accepted`);
}

test("blocks are numbered by first appearance, and a*b is a + b + a:b", () => {
  const text = "forward_3(logret_3()) ~ obi * tszscore_30(volume) + rsi_14()";
  assert.equal(termsOf(text), "b1 + b2 + b1:b2 + b3");
  const blocks = parseFormula(text).blocks.map(printExpression);
  assert.deepEqual(blocks, ["forward_3(logret_3())", "obi", "tszscore_30(volume)", "rsi_14()"]);
});

test("products bind tightest, brackets group terms, and a repeated term counts once", () => {
  assert.equal(termsOf("y ~ a:b * c"), "b1:b2 + b3 + b1:b2:b3");
  assert.equal(termsOf("y ~ (a + b):c"), "b1:b3 + b2:b3");
  assert.equal(termsOf("y ~ a*b + b:a + a*c"), "b1 + b2 + b1:b2 + b3 + b1:b3");
  assert.equal(termsOf("y ~ a*a"), "b1 + b1:b1");
});

test("spellings of one expression are one block", () => {
  assert.equal(termsOf("y ~ mult(CLOSE,const_2) + Mult( `close` , 2.0 ) + mult(close, const_2())"), "b1");
});

const MISTAKES = [
  ["y ~ tszcore_30(volume)", "tszcore_30", /Did you mean tszscore_30\(x\)\?/],
  ["y ~ rsi14()", "rsi14", /Did you mean rsi_14\(\)\?/],
  ["y ~ mean(x)", "mean", /needs a number of bars from 1 to 100,000, as in mean_20\(x\)/],
  ["y ~ std_1(x)", "std_1", /from 2 to/],
  ["y ~ mean_100001(x)", "mean_100001", /to 100,000/],
  ["y ~ abs_3(x)", "abs_3", /takes no number of bars/],
  ["y ~ cor_5(x)", "cor_5(x)", /takes 2 arguments, not 1. Write cor_5\(x, y\)/],
  ["y ~ logret_5(close)", "logret_5(close)", /takes no arguments, not 1/],
  ["y ~ obi()", "obi", /is a field/],
  ["y ~ log(close / open)", "/", /div\(a, b\)/],
  ["y ~ x - 1", "-", /--no-intercept/],
  ["forward_1(logret_1() ~ x", "(", /never closed/],
  ["y ~ x)", ")", /Expected "\+"/],
  ["y = x", "=", /needs a "~"/],
  ["y + z ~ x", "+", /after a single response.*plus\(a, b\)/],
  ["y ~ x +", "", /ends here/],
  ["", "", /ends here/],
  ["y ~ 1e999", "1e999", /too large/],
  ["y ~ y", "y", /only explain itself/],
  ["y ~ a*b*c*d*e*f*g", "*", /more than 100 terms/],
  ["y ~ constructor(x)", "constructor", /Unknown function/],
  ["y ~ process.exit(1)", ".", /Expected/],
];

for (const [text, under, message] of MISTAKES) {
  test(`"${text}" gets a caret and a reason`, () => {
    const mistake = mistakeIn(text);
    assert.match(mistake.message, message);
    assert.equal(mistake.under, under);
  });
}

test("a field is checked against the data, and gets the nearest of its columns", () => {
  const fit = (text) => studyOf(text, { close: [1, 2, 4], "Funding Rate": [1, 2, 3] });
  assert.deepEqual(mistakeIn("close ~ abs(fundng_rate)", fit), {
    message: 'Unknown field "fundng_rate". Did you mean funding_rate?',
    under: "fundng_rate",
  });
  assert.match(mistakeIn("close ~ obi", fit).message, /obi needs an order book/);
  assert.match(mistakeIn("close ~ rsi_14", fit).message, /Write rsi_14\(\)/);
  assert.match(mistakeIn("close ~ __proto__", fit).message, /Unknown field/);
});

test("nesting is refused past 32, however deep, and a long formula is cut around the caret", () => {
  const nested = (depth) => `y ~ ${"abs(".repeat(depth)}x${")".repeat(depth)}`;
  assert.equal(termsOf(nested(32)), "b1");
  for (const text of [nested(33), nested(20_000), `y ~ ${"(".repeat(20_000)}`]) {
    assert.deepEqual(mistakeIn(text), { message: "Brackets nest at most 32 deep.", under: "(" });
  }
});

const { block } = fc.letrec((tie) => ({
  block: fc.oneof(
    { maxDepth: 4 },
    fc
      .constantFrom("close", "delta", "größe", "p/e", "52w_high", "const_2", "a~b")
      .map((name) => ({ kind: "field", name })),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => ({ kind: "constant", value: value + 0 })),
    fc.constantFrom(...FUNCTIONS).chain(([name, { parameters, fewestBars }]) =>
      fc.record({
        kind: fc.constant("call"),
        name: fc.constant(name),
        bars: fewestBars > 0 ? fc.integer({ min: fewestBars, max: 100_000 }) : fc.constant(0),
        args: fc.tuple(...parameters.map(() => tie("block"))),
      }),
    ),
  ),
}));

const withoutSpans = (value) =>
  JSON.parse(JSON.stringify(value, (key, part) => (["start", "end"].includes(key) ? undefined : part)));

test("a printed formula parses back to the same blocks and terms", () => {
  const blocks = fc.uniqueArray(block, { minLength: 2, maxLength: 5, selector: printExpression });
  const signs = fc.array(fc.constantFrom("+", " + ", "*", " * ", ":", "\n:"), { minLength: 4, maxLength: 4 });
  const roundTrips = fc.property(blocks, signs, (generated, between) => {
    const [response, first, ...rest] = generated.map(printExpression);
    const formula = parseFormula(`${response}~${first}${rest.map((text, at) => between[at] + text).join("")}`);
    assert.deepEqual(withoutSpans(formula.blocks), withoutSpans(generated));

    const expanded = formula.terms.map((term) => printTerm(formula, term));
    const again = parseFormula(`${response} ~ ${expanded.join(" + ")}`);
    assert.deepEqual(
      again.terms.map((term) => printTerm(again, term)),
      expanded,
    );
  });
  fc.assert(roundTrips, { seed: 6, numRuns: 300 });
});

test("any text is either a formula or a mistake with a caret", () => {
  const pieces = fc.constantFrom(
    ..."~~+*:(),`-. \u001b",
    "x",
    "y ~ ",
    "mean_3",
    "abs(",
    "const_",
    "1e3",
    "_",
    "_5",
    "𝑥",
  );
  const neverCrashes = fc.property(fc.array(pieces, { maxLength: 10 }), (parts) => {
    try {
      assert.ok(parseFormula(parts.join("")).terms.length > 0);
    } catch (error) {
      assert.ok(error instanceof UserError && error.message.endsWith("^"), error.stack);
    }
  });
  fc.assert(neverCrashes, { seed: 6, numRuns: 3000 });
});
