import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DecimalReader } from "../../src/core/decimal.ts";

const reader = new DecimalReader();
const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength });

test("a number read from bytes is the one that Number reads", () => {
  const decimal = fc.tuple(textOf("0123456789", 12), textOf("0123456789", 12)).map((parts) => parts.join("."));
  const texts = fc.oneof(
    decimal,
    textOf("0123456789.eE+-", 8),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  );
  fc.assert(
    fc.property(texts, (text) => assert.equal(reader.number(Buffer.from(`${text},`), 0), Number(text))),
    { seed: 2, numRuns: 10_000 },
  );
});

test("levels read in JSON's and Python's spellings, and stay whole while later ones are read", () => {
  const long = Array.from({ length: 6000 }, (_, i) => [i + 0.5, i]);
  const texts = ['[["1.5","2","0","3"],["1e-8","0"]]', "[('1.5', '2'), (1e-8, 0)]", JSON.stringify(long), "[]"];
  const read = texts.map((text) => reader.levels(Buffer.from(text), 0));
  assert.deepEqual(
    read.map((levels) => [...levels]),
    [[1.5, 2, 1e-8, 0], [1.5, 2, 1e-8, 0], long.flat(), []],
  );
});

test("a damaged list is handed on, or reads as JSON reads it", () => {
  const whole = '[["100.25","2"],[99,0.5,7]]';
  const damage = fc.tuple(fc.nat(whole.length), fc.nat(2), fc.constantFrom("", ...'[],"1.x'));
  const property = fc.property(damage, ([at, cut, added]) => {
    const bytes = Buffer.from(whole.slice(0, at) + added + whole.slice(at + cut));
    const levels = reader.levels(bytes, 0);
    if (levels === null) return;
    // JSON allows neither "99." nor ".5" nor "05", which Number and Python's collectors do.
    const quoted = bytes.toString("latin1", 0, reader.end).replace(/"?([\d.]+)"?/g, '"$1"');
    assert.deepEqual(
      [...levels],
      JSON.parse(quoted).flatMap((level) => level.slice(0, 2).map(Number)),
    );
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
