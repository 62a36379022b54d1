import { appendFileSync, closeSync, fstatSync, openSync, readSync } from "node:fs";
import { UserError } from "../../core/user-error.ts";
import { writeFailure } from "../../io/write-failure.ts";
import { type CaptureLine, looksLikeCapture } from "./capture-line.ts";

const FLUSH_AFTER = 250;
const FLUSH_AT_LENGTH = 2 ** 18;
const HEAD_BYTES = 4096;

function textAt(file: number, position: number, length: number): string {
  const bytes = Buffer.alloc(length);
  return bytes.toString("utf8", 0, readSync(file, bytes, 0, length, position));
}

/** Adds lines to a raw capture. It is an extra beside the tape, so a failure to write ends it and nothing else. */
export class CaptureWriter {
  private file: number | null = null;
  private pending = "";
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly warn: (text: string) => void,
  ) {
    try {
      this.file = openSync(path, "a+");
      this.prepareToAppend(this.file);
    } catch (error) {
      this.close();
      throw writeFailure(path, error);
    }
  }

  write(line: CaptureLine): void {
    if (this.file === null) return;
    this.pending += `${JSON.stringify(line)}\n`;
    if (this.pending.length > FLUSH_AT_LENGTH) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), FLUSH_AFTER);
  }

  close(): void {
    this.flush();
    if (this.file !== null) closeSync(this.file);
    this.file = null;
  }

  private prepareToAppend(file: number): void {
    const { size } = fstatSync(file);
    if (size === 0) return;
    if (!looksLikeCapture(textAt(file, 0, HEAD_BYTES))) {
      throw new UserError(`${this.path} exists and is no raw capture, so --raw will not add to it. Name another file.`);
    }
    // The last run may have been killed in the middle of a line.
    if (textAt(file, size - 1, 1) !== "\n") this.pending = "\n";
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const text = this.pending;
    this.pending = "";
    if (this.file === null || text === "") return;
    try {
      appendFileSync(this.file, text);
    } catch (error) {
      this.close();
      this.warn(`${writeFailure(this.path, error).message} The raw capture ends here, and the feed goes on.`);
    }
  }
}
