import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { InputDecoder } from "../../../src/tui/terminal/input-decoder.ts";

const decodeAll = (...reads) => {
  const decoder = new InputDecoder();
  return reads.flatMap((text) => decoder.decode(text));
};
const names = (...reads) => decodeAll(...reads).map((input) => input.name ?? input.kind);

test("every key of one read counts, and an arrow split over two reads is one", () => {
  assert.deepEqual(names("\x1b[C\x1b[C\x1b[C"), ["right", "right", "right"]);
  assert.deepEqual(names("ll é😀\r"), ["l", "l", "space", "é", "😀", "enter"]);
  assert.deepEqual(names("\x1b", "[C"), ["right"]);
  assert.deepEqual(names("\x1b[", "D"), ["left"]);
});

test("focus, cursor, device and old mouse reports are no input at all", () => {
  assert.deepEqual(decodeAll("\x1b[I\x1b[O\x1b[24;80R\x1b[?62;4c\x1b[M q!\x1bP1$r0m\x1b\\\x1b[[A\x1bOP\x1b[15~"), []);
});

test("Home and End are known in the spellings of xterm, tmux and rxvt", () => {
  assert.deepEqual(names("\x1b[H\x1bOH\x1b[1~\x1b[7~"), Array(4).fill("home"));
  assert.deepEqual(names("\x1b[F\x1bOF\x1b[4~\x1b[8~"), Array(4).fill("end"));
});

test("control keys and shifted keys have names, and type nothing", () => {
  const inputs = decodeAll("\x03\x1a\x7f\t\x1b[Z\x1b[1;2D");
  assert.deepEqual(
    inputs.map(({ name }) => name),
    ["ctrl+c", "ctrl+z", "backspace", "tab", "shift+tab", "shift+left"],
  );
  assert.ok(inputs.every(({ text }) => text === ""));
});

test("a lone escape is the key once nothing follows, and half a sequence is dropped", () => {
  const decoder = new InputDecoder();
  assert.deepEqual(decoder.decode("\x1b"), []);
  assert.equal(decoder.giveUp()[0].name, "escape");
  decoder.decode("\x1b[24;");
  assert.deepEqual(decoder.giveUp(), []);
  assert.deepEqual(names("\x1b\x1b[A\x1bq"), ["escape", "up", "escape", "q"]);
});

test("a paste is one input, whatever keys it spells", () => {
  assert.deepEqual(decodeAll("\x1b[200~q\x03", "\x1b[C\x1b[20", "1~x"), [
    { kind: "paste", text: "q\x03\x1b[C" },
    { kind: "key", name: "x", text: "x" },
  ]);
});

test("the mouse gives presses, drags and the wheel, with cells counted from 0", () => {
  assert.deepEqual(decodeAll("\x1b[<0;10;24M\x1b[<0;10;24m\x1b[<32;11;24M\x1b[<64;1;1M\x1b[<2;5;5M"), [
    { kind: "mouse", action: "press", x: 9, y: 23 },
    { kind: "mouse", action: "drag", x: 10, y: 23 },
    { kind: "mouse", action: "wheel-up", x: 0, y: 0 },
  ]);
});

test("the terminal's background colour is read as light or dark", () => {
  assert.deepEqual(decodeAll("\x1b]11;rgb:fdfd/f6f6/e3e3\x1b\\", "\x1b]11;rgb:00/2b/36\x07"), [
    { kind: "background", isLight: true },
    { kind: "background", isLight: false },
  ]);
});

test("how the reads cut the input up makes no difference", () => {
  const piece = fc.constantFrom(
    ...["a", "[", "O", "\r", "\x1b[C", "\x1bOH", "\x1b[I", "\x1b[24;80R", "\x1b[<0;3;4M", "\x1b[M !!", "\x1b[0n"],
    ...["\x1b[200~a\x1b[Cb\x1b[201~", "\x1b]11;rgb:ff/ff/ff\x1b\\", "\x1b[[B"],
  );
  fc.assert(
    fc.property(fc.array(piece), fc.integer({ min: 1, max: 7 }), (pieces, length) => {
      const reads = pieces.join("").match(new RegExp(`.{1,${length}}`, "gs")) ?? [];
      assert.deepEqual(decodeAll(...reads), decodeAll(...pieces));
    }),
    { seed: 21 },
  );
});
