import { plainText } from "../../../core/plain-text.ts";
import { textWidth } from "../../../render/draw/text-width.ts";
import { type DialogInput, keyName } from "../../terminal/input.ts";
import type { Line } from "./lines.ts";

const LONGEST = 1000;

/** One line being typed. */
export interface TextField {
  readonly text: string;
  /** In characters. */
  readonly caret: number;
  /** The next thing typed replaces all of it. */
  readonly isSelected: boolean;
}

export function textField(typed = "", isSelected = false): TextField {
  const text = plainText(typed);
  return { text, caret: [...text].length, isSelected: isSelected && text !== "" };
}

/** The field after a key or a paste, with the editing keys of a shell. */
export function editField({ text, caret, isSelected }: TextField, input: DialogInput): TextField {
  const characters = [...text];
  const end = characters.length;
  const [left, right] = [Math.max(0, caret - 1), Math.min(end, caret + 1)];
  const key = keyName(input);
  const isWordStart = (character: string, index: number): boolean =>
    index < caret && character !== " " && characters[index - 1] === " ";
  const word = Math.max(0, characters.findLastIndex(isWordStart));
  const deletesTo = { backspace: left, delete: right, "ctrl+u": 0, "ctrl+k": end, "ctrl+w": word }[key];
  if (deletesTo === undefined && input.text === "") {
    const movesTo = { left, right, home: 0, "ctrl+a": 0, end, "ctrl+e": end }[key];
    return { text, caret: movesTo ?? caret, isSelected: false };
  }
  const before = isSelected ? [] : characters.slice(0, Math.min(caret, deletesTo ?? caret));
  const after = isSelected ? [] : characters.slice(Math.max(caret, deletesTo ?? caret));
  const typed = plainText(input.kind === "paste" ? input.text.trim() : input.text);
  const added = [...typed].slice(0, Math.max(0, LONGEST - before.length - after.length));
  return { text: [...before, ...added, ...after].join(""), caret: before.length + added.length, isSelected: false };
}

/** A field with its caret, scrolled so that the caret is within `width`. */
export function fieldLine({ text, caret, isSelected }: TextField, width: number): Line {
  if (isSelected) return [[text, "caret"]];
  const characters = [...text];
  const before = characters.slice(Math.max(0, caret - width), caret);
  while (before.length > 0 && textWidth(before.join("")) > width - 2) before.shift();
  return [[before.join("")], [characters[caret] ?? " ", "caret"], [characters.slice(caret + 1).join("")]];
}
