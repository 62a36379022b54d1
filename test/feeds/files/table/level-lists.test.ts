import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { LevelListReader } from "../../../../src/feeds/files/table/level-lists.ts";

const SEEDED = { seed: 7, numRuns: 500 };
const reader = new LevelListReader();

/** Between other bytes, as a cell lies in its page. */
function levelsOf(text) {
  const bytes = Buffer.from(`1]${text}\x1e]9]`);
  const levels = reader.read(bytes, 2, bytes.length - 4);
  return levels && [...levels];
}

const SPELLINGS = [
  (p, s) => `[${p},${s}]`,
  (p, s) => `["${p}", "${s}", "0", "3"]`,
  (p, s) => `('${p}', '${s}')`,
  (p, s) => `( ${p} ,\n${s}, None, )`,
  (p, s) => `(Decimal('${p}'), Decimal('${s}'))`,
  (p, s) => `{"p":${p},"s":${s}}`,
  (p, s) => `{"p": "${p}", "s": "${s}", "n": 2}`,
  (p, s) => `{"s":${s},"p":${p}}`,
  (p, s) => `{'size': '${s}', 'side': 'a, b', 'price': ${p}}`,
];

const numberText = fc.oneof(
  fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }).map(String),
  fc.stringMatching(/^\d{1,12}(\.\d{1,12})?$/),
);
const list = fc.record({
  levels: fc.array(fc.tuple(numberText, numberText), { maxLength: 5 }),
  spell: fc.constantFrom(...SPELLINGS),
});
const textOf = ({ levels, spell }) => `[${levels.map(([p, s]) => spell(p, s)).join(", ")}]`;

test("every spelling gives exactly the numbers that Number reads", () => {
  fc.assert(
    fc.property(list, (given) => assert.deepEqual(levelsOf(textOf(given)), given.levels.flat().map(Number))),
    SEEDED,
  );
});

test("a list that is cut short is refused, and never read as fewer levels", () => {
  const property = fc.property(list, fc.nat(), (given, cut) => {
    const text = textOf(given);
    assert.equal(levelsOf(text.slice(0, cut % text.length)), null);
  });
  fc.assert(property, SEEDED);
});

test("damaged JSON is refused or read as JSON reads it", () => {
  const property = fc.property(
    fc.nat(),
    fc.constantFrom(..."[]{}(),:\"' -.e019x", ""),
    fc.nat(1),
    (at, put, spelling) => {
      const whole = ["[[101.5,2],[100,0.25]]", '[{"p":101.5,"s":2},{"p":100,"s":0.25}]'][spelling];
      const text = whole.slice(0, at % whole.length) + put + whole.slice((at % whole.length) + 1);
      const levels = levelsOf(text);
      if (levels === null) return;
      const json = text.replace(
        /([[,:])\s*(-?[\d.][-\de.]*)/g,
        (_, before, number) => before + (Object.is(Number(number), -0) ? "-0" : Number(number)),
      );
      const parsed = JSON.parse(json.replace(/,\s*([\]}])/g, "$1"));
      assert.deepEqual(
        levels,
        parsed.flatMap((level) => (Array.isArray(level) ? level.slice(0, 2) : [level.p, level.s])),
        text,
      );
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 2000 });
});

test("code is refused, and a size that is no number is left for the book to count", () => {
  for (const text of [
    "__import__('os')",
    "[[1, 2 + 3]]",
    "[[1]]",
    "[[1, 'x']]",
    "[[[1, 2]]]",
    "[[1, 2]] junk",
    "[".repeat(1e5),
  ]) {
    assert.equal(levelsOf(text), null, text.slice(0, 20));
  }
  assert.deepEqual(levelsOf("[[1, nan], [2, -3]]"), [1, Number.NaN, 2, -3]);
});

test("the fourth of four fields is a level's count of orders, however the list is written and however long", () => {
  const forms = [(n) => `['1', '2', '0', '${n}']`, (n) => `( 1 , 2, None, ${n}, )`];
  const property = fc.property(
    fc.array(fc.nat(3), { minLength: 1, maxLength: 900, size: "max" }),
    fc.constantFrom(...forms),
    (counts, form) => {
      levelsOf(`[${[1, ...counts].map(form).join(", ")}]`);
      assert.deepEqual([...reader.orders], [1, ...counts]);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 60 });
  for (const text of ["[[1,2]]", "[[1,2,3]]", "[[1,2,3,4,5]]", "[]"]) {
    levelsOf(text);
    assert.equal(reader.orders, null, text);
  }
});
