// JSON as text: where something is in it, and edits that leave the rest as its author laid it out.
import { isDeepStrictEqual } from "node:util";
import {
  applyEdits,
  type FormattingOptions,
  findNodeAtLocation,
  getNodeValue,
  modify,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { UserError } from "../core/user-error.ts";

export type JsonPath = readonly (string | number)[];

export type JsonEdit =
  | { readonly path: JsonPath; readonly set: unknown }
  | { readonly path: JsonPath; readonly rename: string }
  | { readonly path: JsonPath; readonly remove: true };

/** Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

export class BrokenJsonError extends UserError {
  constructor(
    message: string,
    readonly place: Place,
  ) {
    super(message);
  }
}

const FAULTS: Readonly<Record<string, string>> = {
  PropertyNameExpected: "a key in double quotes should come here",
  ValueExpected: "a value should come here",
  ColonExpected: "a colon is missing",
  CommaExpected: "a comma is missing before this",
  CloseBraceExpected: "a closing } is missing",
  CloseBracketExpected: "a closing ] is missing",
  EndOfFileExpected: "there is more text after the end",
  InvalidCommentToken: "JSON has no comments",
  UnexpectedEndOfString: "this text has no closing quote",
  InvalidEscapeCharacter: "a backslash in text must be doubled",
  InvalidSymbol: 'keys and text need straight double quotes (")',
};

function placeAt(text: string, offset: number): Place {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

function brokenAt(text: string, { error, offset }: ParseError): BrokenJsonError {
  const before = text.slice(0, offset).trimEnd();
  if (before.endsWith(",") && /[\]}]/.test(text.charAt(offset))) {
    return new BrokenJsonError("this comma has nothing after it", placeAt(text, before.length - 1));
  }
  const fault = text.trim() === "" ? "the file is empty" : FAULTS[printParseErrorCode(error)];
  return new BrokenJsonError(fault ?? "this cannot be read", placeAt(text, offset));
}

// `JSON.parse` would keep the last of two equal keys, and drop the other without a word.
function refuseRepeatedKeys(text: string, node: Node): void {
  const seen = new Set<unknown>();
  for (const child of node.children ?? []) {
    const key = child.type === "property" ? child.children?.[0].value : child;
    if (seen.has(key)) throw new BrokenJsonError(`the key "${key}" is given twice`, placeAt(text, child.offset));
    seen.add(key);
    refuseRepeatedKeys(text, child);
  }
}

export function parseJson(text: string): unknown {
  const errors: ParseError[] = [];
  try {
    const tree = parseTree(text, errors, { disallowComments: true });
    if (errors.length > 0) throw brokenAt(text, errors[0]);
    if (tree) refuseRepeatedKeys(text, tree);
  } catch (error) {
    throw error instanceof RangeError ? new BrokenJsonError("it is nested too deeply", placeAt(text, 0)) : error;
  }
  return JSON.parse(text);
}

/** Finds where paths start in a text: at their key, or for one that is absent, at the nearest thing around it. */
export function placesIn(text: string): (path: JsonPath) => Place {
  const tree = parseTree(text);
  return function placeOf(path): Place {
    const node = tree && findNodeAtLocation(tree, [...path]);
    if (!node) return path.length === 0 ? placeAt(text, 0) : placeOf(path.slice(0, -1));
    return placeAt(text, node.parent?.type === "property" ? node.parent.offset : node.offset);
  };
}

function layoutOf(text: string): FormattingOptions {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  return { insertSpaces: !indent.includes("\t"), tabSize: indent.length, eol: text.includes("\r\n") ? "\r\n" : "\n" };
}

export function editJson(text: string, edit: JsonEdit): string {
  const tree = parseTree(text);
  const node = tree && findNodeAtLocation(tree, [...edit.path]);
  const replace = ({ offset, length }: Node, value: unknown): string =>
    applyEdits(text, [{ offset, length, content: JSON.stringify(value) }]);
  if ("rename" in edit) return node?.parent?.children ? replace(node.parent.children[0], edit.rename) : text;
  if ("set" in edit && node && typeof edit.set !== "object") return replace(node, edit.set);
  const formattingOptions = layoutOf(text);
  if ("remove" in edit && node?.parent?.type === "array") {
    // The library cuts the wrong characters around a list's last item when the list is on one line.
    const items = node.parent.children?.filter((item) => item !== node).map(getNodeValue);
    return applyEdits(text, modify(text, edit.path.slice(0, -1), items, { formattingOptions }));
  }
  return applyEdits(text, modify(text, [...edit.path], "set" in edit ? edit.set : undefined, { formattingOptions }));
}

/** `text` changed to hold `wanted`. Top-level keys whose values stay are left exactly as they are written. */
export function rewriteJson(text: string, wanted: object): string {
  const before = JSON.parse(text);
  return Object.entries(wanted)
    .filter(([key, value]) => !isDeepStrictEqual(value, before[key]))
    .reduce((edited, [key, set]) => editJson(edited, { path: [key], set }), text);
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
