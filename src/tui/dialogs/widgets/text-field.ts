import { plainText } from "../../../core/plain-text.ts";
import { type DialogInput, keyName } from "../dialog.ts";

const LONGEST = 1000;

/** One line being typed, with the editing keys of a shell. */
export class TextField {
  characters: string[];
  caret: number;
  /** The next thing typed replaces all of it. */
  isSelected = false;

  constructor(text = "") {
    this.characters = [...plainText(text)];
    this.caret = this.characters.length;
  }

  get text(): string {
    return this.characters.join("");
  }

  selectAll(): void {
    this.caret = this.characters.length;
    this.isSelected = this.caret > 0;
  }

  /** Returns whether the text changed. */
  handle(input: DialogInput): boolean {
    const before = this.text;
    this.edit(input);
    this.isSelected = false;
    return this.text !== before;
  }

  private edit(input: DialogInput): void {
    const { caret, characters } = this;
    switch (keyName(input)) {
      case "left":
        this.caret = Math.max(0, caret - 1);
        break;
      case "right":
        this.caret = Math.min(characters.length, caret + 1);
        break;
      case "home":
      case "ctrl+a":
        this.caret = 0;
        break;
      case "end":
      case "ctrl+e":
        this.caret = characters.length;
        break;
      case "backspace":
        this.replace(Math.max(0, caret - 1), caret);
        break;
      case "delete":
        this.replace(caret, caret + 1);
        break;
      case "ctrl+u":
        this.replace(0, caret);
        break;
      case "ctrl+k":
        this.replace(caret, characters.length);
        break;
      case "ctrl+w":
        this.replace(this.startOfWord(), caret);
        break;
      default:
        if (input.text !== "") this.replace(caret, caret, input.kind === "paste" ? input.text.trim() : input.text);
    }
  }

  private startOfWord(): number {
    const isStart = (character: string, index: number): boolean =>
      index < this.caret && character !== " " && this.characters[index - 1] === " ";
    return Math.max(0, this.characters.findLastIndex(isStart));
  }

  private replace(from: number, to: number, text = ""): void {
    const before = this.isSelected ? [] : this.characters.slice(0, from);
    const after = this.isSelected ? [] : this.characters.slice(to);
    const added = [...plainText(text)].slice(0, Math.max(0, LONGEST - before.length - after.length));
    this.characters = [...before, ...added, ...after];
    this.caret = before.length + added.length;
  }
}
