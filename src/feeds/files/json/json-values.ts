import { LONGEST_RECORD, RECORD_TOO_LONG } from "../../limits.ts";
import { fileError } from "../file-reader.ts";
import type { Text } from "../text.ts";

const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, QUOTE, BACKSLASH] = Buffer.from('[]{}"\\');
const DEEPEST = 64;

/** The texts of a file's JSON values, a few at a time; null when a followed file has stopped growing. */
export type JsonTexts = AsyncGenerator<readonly string[] | null>;

/** A value a line, blank lines included. A damaged line costs only itself. */
export async function* lineValues(text: Text, follow?: AbortSignal): JsonTexts {
  for await (const lines of text.lines(follow)) yield lines.length === 0 ? null : lines;
}

/** Finds the lists and objects at one depth of a stream, with no need to hold the rest. */
class ValueCutter {
  private depth = 0;
  private isInText = false;
  private isEscaped = false;
  private pieces: Buffer[] = [];
  private length = 0;

  constructor(
    private readonly wantedDepth: number,
    private readonly path: string,
  ) {}

  get isUnfinished(): boolean {
    return this.depth > 0;
  }

  cut(chunk: Buffer): string[] {
    const values: string[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.isInText) {
        this.isInText = this.isEscaped || byte !== QUOTE;
        this.isEscaped = !this.isEscaped && byte === BACKSLASH;
      } else if (byte === QUOTE) this.isInText = true;
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (this.depth++ === this.wantedDepth) start = at;
        if (this.depth > DEEPEST) throw fileError(this.path, `is JSON nested deeper than the limit of ${DEEPEST}`);
      } else if (
        (byte === CLOSE_LIST || byte === CLOSE_OBJECT) &&
        this.depth > 0 &&
        --this.depth === this.wantedDepth
      ) {
        values.push(this.finish(chunk.subarray(start, at + 1)));
      }
    }
    if (this.depth > this.wantedDepth) {
      this.pieces.push(chunk.subarray(start));
      this.length += chunk.length - start;
      if (this.length > LONGEST_RECORD) throw fileError(this.path, RECORD_TOO_LONG);
    }
    return values;
  }

  private finish(last: Buffer): string {
    if (this.pieces.length === 0) return last.toString();
    this.length = 0;
    return Buffer.concat([...this.pieces.splice(0), last]).toString();
  }
}

/** The items of a top-level array at depth 1, or whole documents at depth 0. An unfinished end is a bad last value. */
export async function* nestedValues(text: Text, depth: number, path: string, follow?: AbortSignal): JsonTexts {
  const cutter = new ValueCutter(depth, path);
  for await (const chunk of text.chunks(follow)) yield chunk.length === 0 ? null : cutter.cut(chunk);
  if (cutter.isUnfinished && !text.isGrowing) yield ["["];
}

const TEXT_OR_FAULT = /"(?:[^"\\]|\\.)*"|(?<![\d.])(\d{16,})(?![\d.e])|(-?Infinity|NaN)|,(?=\s*(?:[\]}]|$))/gi;

/** Undefined for what is no JSON. Long integers keep their digits, and Python's NaN and a trailing comma are let by. */
export function parseJson(text: string): unknown {
  const attempt = (json: string): unknown => {
    try {
      return JSON.parse(json);
    } catch {
      return undefined;
    }
  };
  const mended = (): string =>
    text.replace(TEXT_OR_FAULT, (match, digits, notFinite) =>
      digits ? `"${digits}"` : notFinite ? "null" : match === "," ? "" : match,
    );
  return (/[^\d."]\d{16}/.test(text) ? undefined : attempt(text)) ?? attempt(mended());
}
