import { type Definitions, eachInstrument, type FunctionDefinition, sameBar, seriesOf } from "./definition.ts";

function unary(apply: (x: number) => number): FunctionDefinition {
  const compute = eachInstrument(([x]) => seriesOf(x.length, (at) => apply(x[at])));
  return { parameters: ["x"], fewestBars: 0, reach: sameBar, compute };
}

/** A comparison with a missing value is missing, not false. */
function binary(apply: (a: number, b: number) => number | boolean): FunctionDefinition {
  const compute = eachInstrument(([a, b]) =>
    seriesOf(a.length, (at) => (Number.isNaN(a[at]) || Number.isNaN(b[at]) ? Number.NaN : Number(apply(a[at], b[at])))),
  );
  return { parameters: ["a", "b"], fewestBars: 0, reach: sameBar, compute };
}

export const ARITHMETIC: Definitions = {
  plus: binary((a, b) => a + b),
  minus: binary((a, b) => a - b),
  mult: binary((a, b) => a * b),
  div: binary((a, b) => a / b),
  neg: unary((x) => -x),
  abs: unary(Math.abs),
  sign: unary(Math.sign),
  log: unary(Math.log),
  sqrt: unary(Math.sqrt),
  max: binary(Math.max),
  min: binary(Math.min),
  gt: binary((a, b) => a > b),
  lt: binary((a, b) => a < b),
  and: binary((a, b) => a !== 0 && b !== 0),
  or: binary((a, b) => a !== 0 || b !== 0),
  ite: {
    parameters: ["if", "then", "else"],
    fewestBars: 0,
    reach: sameBar,
    compute: eachInstrument(([test, yes, no]) =>
      seriesOf(test.length, (at) => (Number.isNaN(test[at]) ? Number.NaN : test[at] !== 0 ? yes[at] : no[at])),
    ),
  },
};
