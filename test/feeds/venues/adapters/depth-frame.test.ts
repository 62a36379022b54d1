import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { DepthFrame } from "../../../../src/feeds/venues/adapters/depth-frame.ts";

const NUMBERS = [
  "0",
  "0.00000000",
  "61837.63000000",
  "3.426e-5",
  "1E3",
  "123456789012345678.5",
  "-1",
  "1e999",
  "",
  "x",
];
const number = fc.oneof(fc.constantFrom(...NUMBERS), fc.double({ min: 0, max: 1e9, noNaN: true }).map(String));
const side = fc.array(fc.array(number, { minLength: 1, maxLength: 4 }), { maxLength: 4 });

const attempt = (read) => {
  try {
    return read();
  } catch {
    return "refused";
  }
};

function plainly(text) {
  const { s, b, a } = JSON.parse(text).data;
  const levels = [b, a].map((rows) =>
    rows.flatMap(([price, size]) => [price, size].map((value) => (value === "" ? Number.NaN : Number(value)))),
  );
  assert.ok(levels.flat().every((value) => value >= 0 && value < Infinity));
  return { s, levels };
}

function quickly(text) {
  const frame = new DepthFrame(Buffer.from(text));
  const { s, b, a } = frame.json.data;
  return { s, levels: [b, a].map((rows) => [...frame.levels(rows)]) };
}

test("a frame reads as it does through JSON.parse and Number, or is refused as it is there", () => {
  const symbol = fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom('":[["1","2"]]', ":[]", "币安人生USDT"));
  const layout = fc.constantFrom(
    (s, b, a) => JSON.stringify({ data: { s, b, a } }),
    (s, b, a) => JSON.stringify({ data: { a, s, b } }, null, 1),
    (s, b, a) => JSON.stringify({ other: [], data: { s, a, b } }),
    (s, b, a) => JSON.stringify({ other: a, [s]: b, data: { s, b: [], a: [] } }),
    (s, b, a) => JSON.stringify({ data: { b, a, s } }).slice(0, -1 - s.length),
  );
  const property = fc.property(symbol, side, side, layout, (s, b, a, write) => {
    const text = write(s, b, a);
    assert.deepEqual(
      attempt(() => quickly(text)),
      attempt(() => plainly(text)),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 3000 });
});

test("a usual frame's levels do not pass through JSON.parse", (t) => {
  const parse = t.mock.method(JSON, "parse");
  assert.deepEqual(quickly('{"data":{"s":"A","b":[["61837.5","2"]],"a":[]}}').levels, [[61837.5, 2], []]);
  assert.doesNotMatch(parse.mock.calls.map((call) => call.arguments[0]).join(), /61837/);
});
