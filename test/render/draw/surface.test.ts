import assert from "node:assert/strict";
import { test } from "node:test";
import { BOLD, hexColor, paletteColor } from "../../../src/render/draw/color.ts";
import { changeStyle } from "../../../src/render/draw/escape-codes.ts";
import { printSpans } from "../../../src/render/draw/print.ts";
import { truncate } from "../../../src/render/draw/text-width.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { painted } from "../../support/scenes.ts";

test("nothing is drawn outside an area", () => {
  const { lines } = painted(8, 3, (surface) => {
    const area = surface.area(2, 1, 4, 1);
    for (const y of [-1, 0, 1]) area.text(-2, y, "abcdefghij");
  });
  assert.deepEqual(lines, ["", "  cdef", ""]);
});

test("escape sequences and direction marks in text are not drawn", () => {
  const { lines } = painted(30, 1, (surface) => surface.text(0, 0, "a\x1b[2Jb\x07\u009b\u202ec\td"));
  assert.deepEqual(lines, ["a[2Jbc d"]);
});

test("a wide character takes two cells, and is never cut in half", () => {
  const { lines } = painted(5, 3, (surface) => {
    assert.equal(surface.text(0, 0, "币安币"), 6);
    surface.text(0, 1, "币安");
    surface.put(1, 1, "x");
    surface.text(0, 2, "币安");
    surface.text(1, 2, "币");
  });
  assert.deepEqual(lines, ["币安", " x安", " 币"]);
  assert.equal(truncate("币安币", 4), "币…");
});

test("an accent that is typed apart from its letter shares its cell", () => {
  assert.deepEqual(painted(4, 1, (surface) => surface.text(0, 0, "cafe\u0301")).lines, ["café"]);
});

test("in ASCII, foreign text keeps its width", () => {
  assert.equal(printSpans(createTheme({ ascii: true, depth: 1 }), [["é币▲ ─"]]), "e??^ -");
});

test("a change of style names only what changes, and resets to drop an attribute", () => {
  const [red, grey] = [paletteColor(1), paletteColor(240)];
  assert.equal(changeStyle(red, 0, red, 0), "");
  assert.equal(changeStyle(red, 0, red | BOLD, grey), "\x1b[1;48;5;240m");
  assert.equal(changeStyle(red | BOLD, 0, paletteColor(8), 0), "\x1b[0m\x1b[90m");
  assert.equal(changeStyle(red, grey, hexColor("#010203"), 0), "\x1b[38;2;1;2;3;49m");
});

test("a printed line ends with its style reset, and without colour has no escape code", () => {
  assert.equal(printSpans(createTheme({ depth: 4 }), [["up", paletteColor(2)]]), "\x1b[32mup\x1b[0m");
  assert.equal(printSpans(createTheme({ depth: 1 }), [["up", BOLD]]), "up");
});
