import assert from "node:assert/strict";
import { test } from "node:test";
import { hexColor, INVERSE, paletteColor } from "../../../src/render/draw/color.ts";
import { Grid } from "../../../src/render/draw/grid.ts";
import { Surface } from "../../../src/render/draw/surface.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { gridSvg } from "../../../src/render/svg/grid-svg.ts";

function svgOf(spans, theme = {}, title = "title") {
  const grid = new Grid(60, 1);
  new Surface(grid).spans(0, 0, spans);
  return gridSvg(grid, createTheme(theme), title);
}

test("a note stays text, in the picture and in its title", () => {
  const note = "</text><script>alert(1)</script>&amp;]]>";
  const svg = svgOf([[note]], {}, `${note}\u0007\uffff\ud800`);
  const escaped = "&lt;/text&gt;&lt;script&gt;alert(1)&lt;/script&gt;&amp;amp;]]&gt;";
  assert.ok(svg.includes(`<title>${escaped}\ufffd\ufffd</title>`));
  assert.ok(svg.includes(`>${escaped}</text>`));
});

test("true colours, the palette's and inverse text all come out as their colours", () => {
  const svg = svgOf([
    ["a", hexColor("#123456")],
    ["b", paletteColor(203)],
    ["c", paletteColor(235) | INVERSE],
  ]);
  assert.match(svg, /<g fill="#123456"><text[^>]*>a</);
  assert.match(svg, /<g fill="#ff5f5f"><text[^>]*>b</);
  assert.match(svg, /<path fill="#262626" d="M18 0h9v18h-9"/);
});

test("the light theme gets dark text on white", () => {
  for (const depth of [8, 24])
    assert.match(svgOf([["a"]], { name: "light", depth }), /rx="10" fill="#ffffff".*fill="#14181f"/s);
});

test("a wide character takes two cells, and braille is drawn as dots", () => {
  assert.match(svgOf([["a日b"]]), /textLength="36">a日b</);
  assert.match(svgOf([["⢁"]]), /d="M1 1h2.5v2.5h-2.5M5.5 14.5h2.5v2.5h-2.5"/);
});
