import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { BOLD, INVERSE, paletteColor, rgbColor } from "../../../src/render/draw/color.ts";
import { Grid } from "../../../src/render/draw/grid.ts";
import { Surface } from "../../../src/render/draw/surface.ts";
import { Compositor } from "../../../src/tui/terminal/compositor.ts";
import { Emulator } from "../../support/screen-emulator.ts";

const SIZE = { width: 12, height: 3 };
const painting = (texts) => (grid) => {
  for (const [x, y, text, pen, paper] of texts) new Surface(grid).text(x, y, text, pen, paper);
};

test("a frame like the last costs nothing, and one changed digit costs that digit", () => {
  const compositor = new Compositor();
  compositor.compose(SIZE, painting([[2, 1, "61,837"]]));
  assert.equal(compositor.compose(SIZE, painting([[2, 1, "61,837"]])), "");
  assert.equal(compositor.compose(SIZE, painting([[2, 1, "61,838"]])), "\x1b[?2026h\x1b[2;8H8\x1b[?2026l");
});

test("a blank that changes its pen is no change", () => {
  const compositor = new Compositor();
  compositor.compose(SIZE, painting([[0, 0, "   ", paletteColor(1)]]));
  assert.equal(compositor.compose(SIZE, painting([[0, 0, "   ", paletteColor(2) | BOLD]])), "");
});

test("after any run of frames, the terminal shows the last one's cells", async () => {
  // Each pen and paper, with what the emulator should make of it.
  const pens = fc.constantFrom(
    [0, { color: -1, bold: false, inverse: false }],
    [paletteColor(2) | BOLD, { color: 2, bold: true, inverse: false }],
    [rgbColor(1, 2, 3), { color: 0x010203, bold: false, inverse: false }],
    [INVERSE, { color: -1, bold: false, inverse: true }],
  );
  const papers = fc.constantFrom([0, -1], [0, -1], [paletteColor(200), 200]);
  const run = fc.tuple(fc.nat(11), fc.nat(2), fc.constantFrom("a", "b c", "  ", "─█", "比特", "x比"), pens, papers);
  const frames = fc.array(fc.array(run, { maxLength: 8 }), { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(frames, async (list) => {
      const [compositor, emulator] = [new Compositor(), new Emulator(SIZE, () => {})];
      const looks = new Map(list.flat().flatMap(([, , , pen, paper]) => [pen, [`paper ${paper[0]}`, paper[1]]]));
      const last = new Grid(SIZE.width, SIZE.height);
      for (const runs of list) {
        const paint = painting(runs.map(([x, y, text, [pen], [paper]]) => [x, y, text, pen, paper]));
        emulator.write(compositor.compose(SIZE, paint));
        last.clear();
        paint(last);
      }
      await emulator.flush();
      for (const [at, cell] of emulator.cells.entries()) {
        if (last.textAt(at) === "") continue;
        const look = looks.get(last.pens[at]);
        const isSeen = look && (last.textAt(at) !== " " || look.inverse);
        assert.deepEqual(cell, {
          glyph: last.textAt(at),
          background: looks.get(`paper ${last.papers[at]}`) ?? -1,
          ...(isSeen ? look : { color: -1, bold: false, inverse: false }),
        });
      }
    }),
    { seed: 16, numRuns: 200 },
  );
});
