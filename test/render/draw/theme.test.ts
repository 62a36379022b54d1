import assert from "node:assert/strict";
import { test } from "node:test";
import { DEFAULT_STYLE, THEMES } from "../../../src/config/chart.ts";
import {
  channelsOf,
  colorOf,
  hexColor,
  hexOf,
  isRgb,
  paletteIndex,
  reduceColor,
} from "../../../src/render/draw/color.ts";
import { terminalColors } from "../../../src/render/draw/terminal-colors.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";

// https://www.w3.org/TR/WCAG21/#dfn-contrast-ratio
function contrast(one, other) {
  const [light, dark] = [one, other]
    .map((color) => channelsOf(color).map((level) => ((level / 255 + 0.055) / 1.055) ** 2.4))
    .map(([red, green, blue]) => 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)
    .sort((a, b) => b - a);
  return light / dark;
}

const [WHITE, BLACK] = ["#ffffff", "#14161a"].map(hexColor);
const pensOf = (theme) => [
  ...["muted", "border", "grid", "up", "down", "accent", "warning", "bright"].map((role) => theme[role]),
  ...theme.series,
  ...theme.heat,
  ...Object.values(theme.hues).flatMap(Object.values),
  theme.signedTint(-1),
  theme.color("#123456", 0.5),
];

test("text colours reach a contrast of 4.5 on their own background", () => {
  for (const [options, ground] of [
    [{ name: "dark" }, BLACK],
    [{ name: "colorblind" }, BLACK],
    [{ name: "light" }, WHITE],
    [{ name: "colorblind", lightBackground: true }, WHITE],
  ]) {
    const theme = createTheme(options);
    for (const role of ["up", "down", "accent", "warning", "muted"]) {
      assert.ok(contrast(theme[role], ground) >= 4.5, `${role} of ${JSON.stringify(options)}`);
    }
  }
});

test("up and down stay legible on a white terminal that was taken for a dark one", () => {
  const { up, down, muted } = createTheme({ name: "dark" });
  for (const pen of [up, down, muted]) assert.ok(contrast(pen, WHITE) >= 3, hexOf(pen));
});

test("a theme uses no colour beyond the terminal's depth", () => {
  for (const name of THEMES) {
    const at = (depth) => pensOf(createTheme({ name, depth }));
    assert.ok(at(1).every((pen) => colorOf(pen) === 0));
    assert.ok(at(4).every((pen) => !isRgb(pen) && (paletteIndex(pen) ?? 0) < 16));
    assert.ok(at(8).every((pen) => paletteIndex(pen) >= 16));
  }
});

test("a true colour goes to the nearest of 256, and to its hue among 16", () => {
  assert.equal(paletteIndex(reduceColor(hexColor("#ff8700"), 8)), 16 + 36 * 5 + 6 * 2);
  assert.equal(paletteIndex(reduceColor(hexColor("#303030"), 8)), 232 + 4);
  assert.equal(paletteIndex(reduceColor(hexColor("#ff9f1c"), 4)), 3);
  assert.equal(paletteIndex(reduceColor(hexColor("#2040e0"), 4)), 4);
});

test("a chart's style wins over the theme, and a light background of its own brings dark text", () => {
  const theme = createTheme({ style: { ...DEFAULT_STYLE, upColor: "#3b9cff", backgroundColor: "#fdf6e3" } });
  assert.deepEqual([theme.up, theme.background].map(hexOf), ["#3b9cff", "#fdf6e3"]);
  assert.ok(contrast(theme.foreground, theme.background) > 7);
});

test("the environment gives the depth, and NO_COLOR wins", () => {
  const terminal = { isTTY: true, getColorDepth: () => 8 };
  const depthOf = (env, output = terminal) => terminalColors(output, env).depth;
  assert.deepEqual(
    [
      depthOf({}),
      depthOf({ COLORTERM: "truecolor" }),
      depthOf({ COLORTERM: "truecolor", NO_COLOR: "1" }),
      depthOf({}, {}),
    ],
    [8, 24, 1, 1],
  );
  assert.equal(terminalColors(terminal, { COLORFGBG: "0;15" }).lightBackground, true);
});
