// biome-ignore-all lint/suspicious/noControlCharactersInRegex: terminals speak in control characters.
import type { Input, KeyInput, MouseInput, Reply } from "./input.ts";

const ESCAPE = "\x1b";
const PASTE_START = "\x1b[200~";
const PASTE_END = "\x1b[201~";
const LONGEST_PASTE = 4096;

// In order: an old-style mouse report, a function key of the Linux console, CSI, SS3, and OSC or DCS with its text.
const SEQUENCE = /^\x1b(?:\[M.{3}|\[\[[A-E]|\[(?![M[])[0-?]*[ -/]*[@-~]|O[@-~]|[\]P]\d[^\x07\x1b]*(?:\x07|\x1b\\))/s;
const UNFINISHED = /^\x1b(?:\[M.{0,2}|\[\[|\[[0-?]*[ -/]*|O|[\]P](?:\d[^\x07\x1b]{0,256}\x1b?)?)?$/s;
const NAMED_KEY = /^\x1b[[O](\d*)(?:;(\d+))?([A-DFHZ~])$/;
const MOUSE = /^\x1b\[<(\d+);(\d+);(\d+)M$/;
const BACKGROUND = /^\x1b\]11;rgba?:([\da-f]+)\/([\da-f]+)\/([\da-f]+)/i;

const KEY_NAMES: Readonly<Record<string, string>> = {
  A: "up",
  B: "down",
  C: "right",
  D: "left",
  H: "home",
  F: "end",
  Z: "shift+tab",
  1: "home",
  3: "delete",
  4: "end",
  5: "pageup",
  6: "pagedown",
  7: "home",
  8: "end",
};
const CONTROL_NAMES: Readonly<Record<string, string>> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\x7f": "backspace",
  [ESCAPE]: "escape",
};
const MOUSE_ACTIONS: Readonly<Record<string, MouseInput["action"]>> = {
  0: "press",
  32: "drag",
  64: "wheel-up",
  65: "wheel-down",
};
const SHIFT = "2";

/** The names of the keys that type nothing. */
export const KEY_WORDS = [...new Set([...Object.values(KEY_NAMES), ...Object.values(CONTROL_NAMES), "space"])];

/** Whether the decoder can give this name. Ctrl with H, I, J or M is Backspace, Tab or Enter to a terminal. */
export function isKeyName(name: string): boolean {
  const unshifted = name.replace(/^shift\+/, "");
  return (
    KEY_WORDS.includes(name) ||
    Object.values(KEY_NAMES).includes(unshifted) ||
    /^([^\s\p{C}]|ctrl\+[a-gkln-z])$/u.test(name)
  );
}

const named = (name: string): KeyInput => ({ kind: "key", name, text: "" });

function keyOf(character: string): KeyInput {
  if (character in CONTROL_NAMES) return named(CONTROL_NAMES[character]);
  if (character < " ") return named(`ctrl+${String.fromCharCode(character.charCodeAt(0) + 96)}`);
  return { kind: "key", name: character === " " ? "space" : character, text: character };
}

function backgroundOf(channels: readonly string[]): Reply {
  const [red, green, blue] = channels.map((hex) => Number.parseInt(hex, 16) / (16 ** hex.length - 1));
  return { kind: "background", isLight: 0.299 * red + 0.587 * green + 0.114 * blue > 0.5 };
}

/** Null for what we have no use for, such as a focus or cursor report. */
function meaningOf(sequence: string): Input | null {
  if (sequence === "\x1b[0n") return { kind: "status" };
  const [, number, modifier, final] = NAMED_KEY.exec(sequence) ?? [];
  const name = KEY_NAMES[final === "~" ? number : final];
  if (name) return named(modifier === SHIFT ? `shift+${name}` : name);
  const [, button, column, row] = MOUSE.exec(sequence) ?? [];
  const action = MOUSE_ACTIONS[button];
  if (action) return { kind: "mouse", action, x: Number(column) - 1, y: Number(row) - 1 };
  const background = BACKGROUND.exec(sequence);
  return background && backgroundOf(background.slice(1));
}

/** Turns what a terminal sends into keys, however the reads cut it up. It has no I/O and no clock. */
export class InputDecoder {
  private rest = "";
  private pasted: string | null = null;

  /** The text so far stops inside a sequence or a paste. */
  get isWaiting(): boolean {
    return this.rest !== "" || this.pasted !== null;
  }

  /** The text so far ends with an escape, which is either that key or the start of a sequence. */
  get mayBeEscapeKey(): boolean {
    return this.rest === ESCAPE && this.pasted === null;
  }

  decode(text: string): Input[] {
    const inputs: Input[] = [];
    this.rest += text;
    while (this.rest !== "" && (this.pasted === null ? this.readKey(inputs) : this.readPaste(inputs)));
    return inputs;
  }

  /** Nothing more came: a lone escape was the key, and half a sequence is dropped. */
  giveUp(): Input[] {
    const inputs: Input[] = this.mayBeEscapeKey ? [named("escape")] : [];
    if (this.pasted !== null) inputs.push({ kind: "paste", text: this.pasted });
    this.rest = "";
    this.pasted = null;
    return inputs;
  }

  private readKey(inputs: Input[]): boolean {
    const [sequence] = SEQUENCE.exec(this.rest) ?? [];
    if (sequence === undefined && UNFINISHED.test(this.rest)) return false;
    const [taken] = sequence === undefined ? this.rest : [sequence];
    this.rest = this.rest.slice(taken.length);
    if (taken === PASTE_START) this.pasted = "";
    const input = sequence === undefined ? keyOf(taken) : meaningOf(sequence);
    if (input) inputs.push(input);
    return true;
  }

  private readPaste(inputs: Input[]): boolean {
    const end = this.rest.indexOf(PASTE_END);
    const lastEscape = this.rest.lastIndexOf(ESCAPE);
    const mayEndSoon = lastEscape >= 0 && PASTE_END.startsWith(this.rest.slice(lastEscape));
    const length = end >= 0 ? end : mayEndSoon ? lastEscape : this.rest.length;
    const text = (this.pasted + this.rest.slice(0, length)).slice(0, LONGEST_PASTE);
    this.rest = this.rest.slice(end >= 0 ? end + PASTE_END.length : length);
    this.pasted = end >= 0 ? null : text;
    if (end >= 0) inputs.push({ kind: "paste", text });
    return end >= 0;
  }
}
