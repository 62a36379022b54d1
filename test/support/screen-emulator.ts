import xterm from "@xterm/headless";
import { until } from "./until.ts";

const KEYS = {
  left: "\x1b[D",
  right: "\x1b[C",
  up: "\x1b[A",
  down: "\x1b[B",
  home: "\x1b[H",
  end: "\x1b[F",
  pageup: "\x1b[5~",
  pagedown: "\x1b[6~",
  "shift+up": "\x1b[1;2A",
  "shift+down": "\x1b[1;2B",
  "shift+right": "\x1b[1;2C",
  "shift+left": "\x1b[1;2D",
  delete: "\x1b[3~",
  enter: "\r",
  space: " ",
  tab: "\t",
  "shift+tab": "\x1b[Z",
  backspace: "\x7f",
  // A focus report behind it saves the wait for the rest of a sequence.
  escape: "\x1b\x1b[I",
};

/** What a terminal sends for a key's name. Any other text is typed as it is. */
export const bytesOf = (key) =>
  KEYS[key] ?? (key.startsWith("ctrl+") ? String.fromCharCode(key.charCodeAt(5) - 96) : key);

/** A terminal that exists in memory, and answers questions as a real one does. */
export class Emulator {
  /** All that it was sent. */
  output = "";
  private readonly decoder = new TextDecoder();

  constructor({ width, height }, answer) {
    this.xterm = new xterm.Terminal({ cols: width, rows: height, allowProposedApi: true, logLevel: "off" });
    this.xterm.onData(answer);
  }

  write(bytes) {
    const text = typeof bytes === "string" ? bytes : this.decoder.decode(bytes, { stream: true });
    this.output += text;
    this.xterm.write(text);
  }

  /** Resolves once all that was written is on the screen. */
  flush() {
    return new Promise((resolve) => this.xterm.write("", resolve));
  }

  get isOnAlternateScreen() {
    return this.xterm.buffer.active.type === "alternate";
  }

  get lines() {
    const { active } = this.xterm.buffer;
    const lineAt = (row) => active.getLine(active.baseY + row).translateToString(true, 0, this.xterm.cols);
    return Array.from({ length: this.xterm.rows }, (_, row) => lineAt(row).trimEnd());
  }

  get text() {
    return this.lines.join("\n");
  }

  shows(pattern) {
    return until(
      () => pattern.test(this.text),
      () => `${pattern} in\n${this.text}`,
    );
  }

  get footer() {
    return this.lines.at(-1).trim();
  }

  /** The normal screen with its scrollback. */
  get history() {
    const { normal } = this.xterm.buffer;
    return Array.from({ length: normal.length }, (_, row) => normal.getLine(row).translateToString(true));
  }

  /** Each cell as it looks. A colour is -1 for the terminal's own, and a blank has no foreground. */
  get cells() {
    const { active } = this.xterm.buffer;
    return Array.from({ length: this.xterm.rows * this.xterm.cols }, (_, index) => {
      const cell = active.getLine(active.baseY + Math.floor(index / this.xterm.cols)).getCell(index % this.xterm.cols);
      const glyph = cell.getChars() || " ";
      const inverse = Boolean(cell.isInverse());
      const isSeen = glyph !== " " || inverse;
      const [color, bold] = isSeen ? [cell.getFgColor(), Boolean(cell.isBold())] : [-1, false];
      return { glyph, color, background: cell.getBgColor(), bold, inverse };
    });
  }
}
