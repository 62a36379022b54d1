import { isUtf8 } from "node:buffer";
import { UserError } from "../../core/user-error.ts";
import { LONGEST_RECORD, RECORD_TOO_LONG } from "../limits.ts";
import { type Content, CutShort, startsWith } from "./content.ts";
import { type FileContext, fileError } from "./file-reader.ts";

const LF = 10;
const CR = 13;
const UTF8_MARK = "\xef\xbb\xbf";
const MARKS = [
  ["\xff\xfe\0\0", "UTF-32LE"],
  ["\0\0\xfe\xff", "UTF-32BE"],
  ["\xff\xfe", "UTF-16LE"],
  ["\xfe\xff", "UTF-16BE"],
  [UTF8_MARK, "UTF-8"],
];

function encodingOf(head: Buffer): string {
  const marked = MARKS.find(([mark]) => startsWith(head, mark));
  if (marked) return marked[1];
  // Digits and Latin letters in UTF-16 have a zero for every other byte.
  const zeros = [0, 0];
  const sample = head.subarray(0, 1024);
  for (const [index, byte] of sample.entries()) if (byte === 0) zeros[index % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) > sample.length / 4) return zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE";
  const wholeCharacters = head.subarray(0, head.findLastIndex((byte) => byte < 0x80) + 1);
  return isUtf8(wholeCharacters) ? "UTF-8" : "Windows-1252";
}

type Recode = (chunk: Buffer) => Buffer;

async function recoderFor(encoding: string): Promise<Recode> {
  if (/^utf-?8$/i.test(encoding)) return (chunk) => chunk;
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding)) {
    throw new UserError(`"${encoding}" is not an encoding. Write it like utf-8, windows-1251 or gbk.`);
  }
  const decoder = iconv.getDecoder(encoding);
  return (chunk) => Buffer.from(decoder.write(chunk));
}

/** Text in any encoding, as UTF-8 with no byte-order mark. */
export class Text {
  readonly encoding: string;

  constructor(
    private readonly content: Content,
    private readonly file: Pick<FileContext, "path" | "options">,
  ) {
    this.encoding = file.options.encoding ?? encodingOf(content.head);
  }

  get progress(): number {
    return this.content.progress;
  }

  /** Whether its last line may be one that is still being written. */
  get isGrowing(): boolean {
    return this.file.options.follow !== undefined;
  }

  async head(): Promise<string> {
    const recode = await recoderFor(this.encoding);
    return recode(this.content.head)
      .toString()
      .replace(/^\ufeff+/, "");
  }

  async *chunks(follow?: AbortSignal): AsyncGenerator<Buffer> {
    const recode = await recoderFor(this.encoding);
    let isAtStart = true;
    for await (const raw of this.content.chunks(follow)) {
      let chunk = recode(raw);
      while (isAtStart && startsWith(chunk, UTF8_MARK)) chunk = chunk.subarray(UTF8_MARK.length);
      isAtStart = false;
      yield chunk;
    }
  }

  /**
   * Blocks of whole lines. A followed file's unfinished line is held back, and an empty block says that nothing is
   * being added.
   */
  async *lineBlocks(follow?: AbortSignal): AsyncGenerator<Buffer> {
    let unfinished: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.chunks(follow)) {
      // A carriage return at the very end may be the first half of a line end.
      const end = chunk.lastIndexOf(LF) + 1 || chunk.subarray(0, -1).lastIndexOf(CR) + 1;
      if (chunk.length === 0) yield chunk;
      else if (end === 0) {
        unfinished.push(chunk);
        length += chunk.length;
        if (length > LONGEST_RECORD) throw fileError(this.file.path, RECORD_TOO_LONG);
      } else {
        yield Buffer.concat([...unfinished, chunk.subarray(0, end)]);
        unfinished = [chunk.subarray(end)];
        length = chunk.length - end;
      }
    }
    if (length > 0 && !this.isGrowing) yield Buffer.concat([...unfinished, Buffer.of(LF)]);
  }

  /** The same as strings, blank lines included. */
  async *lines(follow?: AbortSignal): AsyncGenerator<readonly string[]> {
    for await (const block of this.lineBlocks(follow)) {
      yield block
        .toString()
        .split(block.includes(CR) ? /\r\n?|\n/ : "\n")
        .slice(0, -1);
    }
  }
}

/** Ends quietly where a packed file is cut short, after calling `onCut`. */
export async function* upToCut<T>(pieces: AsyncIterable<T>, onCut: () => void): AsyncGenerator<T> {
  try {
    yield* pieces;
  } catch (error) {
    if (!(error instanceof CutShort)) throw error;
    onCut();
  }
}

/** Takes off blank lines, comments, and the fence of a block pasted from Markdown. */
export const withoutPreamble = (head: string): string => head.replace(/^(?:\s*(?:\/\/|#|```)[^\r\n]*[\r\n])*\s*/, "");
