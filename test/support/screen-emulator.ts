import xterm from "@xterm/headless";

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
