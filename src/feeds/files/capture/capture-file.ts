import type { Instrument } from "../../../core/instrument.ts";
import { Tally } from "../../../core/tally.ts";
import { CUT_SHORT } from "../causes.ts";
import type { Batch, FileContext, FileReader } from "../file-reader.ts";
import { withoutLoneTimes } from "../lone-times.ts";
import { type Text, upToCut } from "../text.ts";
import { readCapture } from "./read-capture.ts";

/** A raw capture, or a file of bare frames. */
export class CaptureFile implements FileReader {
  readonly format = "capture";
  readonly isOrdered = false;

  constructor(
    private readonly text: Text,
    private readonly file: FileContext,
  ) {}

  get progress(): number {
    return this.text.progress;
  }

  async *survey(): AsyncGenerator<Batch, number> {
    for await (const [first] of this.read(new Tally())) {
      if (first) return first.time;
      yield [];
    }
    return Number.NEGATIVE_INFINITY;
  }

  events(): AsyncIterable<Batch> {
    const { file } = this;
    return withoutLoneTimes(this.read(file.skipped, file.options.follow), file);
  }

  private async *read(skipped: Tally, follow?: AbortSignal): AsyncGenerator<Batch> {
    const { file } = this;
    const { venue, instrument } = file.options;
    const instruments = new Map<string, Instrument>();
    const choices: string[] = [];
    const lines = upToCut(this.text.lines(follow), () => skipped.add(CUT_SHORT, file.path));
    for await (const batch of readCapture(lines, {
      file: file.path,
      venue,
      instrument,
      instruments,
      choices,
      skipped,
    })) {
      for (const known of instruments.values()) file.declare(known);
      for (const choice of choices) file.note(choice);
      yield batch;
    }
  }
}
