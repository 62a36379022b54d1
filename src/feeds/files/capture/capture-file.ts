import { type Contents, type Instrument, LIVE_CONTENTS } from "../../../core/instrument.ts";
import { Tally } from "../../../core/tally.ts";
import { CUT_SHORT } from "../causes.ts";
import { type Batch, type FileContext, type FileReader, waitForMore } from "../file-reader.ts";
import { type Text, upToCut } from "../text.ts";
import { withoutLoneTimes } from "../times/absurd-times.ts";
import { readCapture } from "./read-capture.ts";

const NOTHING: Contents = { book: false, trades: false, candles: null };

/** A raw capture, or a file of bare frames. */
export class CaptureFile implements FileReader {
  readonly format = "capture";
  private readonly instruments = new Map<string, Instrument>();
  private readonly declared = new Set<string>();

  constructor(
    private readonly text: Text,
    private readonly file: FileContext,
  ) {}

  get progress(): number {
    return this.text.progress;
  }

  survey(): AsyncGenerator<Batch, number> {
    return this.lookAhead();
  }

  events(): AsyncIterable<Batch> {
    return withoutLoneTimes(this.declaredEvents(), this.file);
  }

  private async *declaredEvents(): AsyncGenerator<Batch> {
    const { file } = this;
    for await (const batch of this.read(file.skipped, file.options.follow)) {
      if (this.declared.size < this.instruments.size) yield* this.lookAhead();
      yield batch;
    }
  }

  /**
   * Declares the instruments met so far, and returns the first time. Where the capture does not state their contents,
   * it reads on until each has shown both a book and a trade, or to the end. A growing capture may yet hold both.
   */
  private async *lookAhead(): AsyncGenerator<Batch, number> {
    const { file, instruments, declared } = this;
    const found = new Map<string, Contents>();
    const contentsOf = ({ name, contents }: Instrument): Contents =>
      contents ?? (file.options.follow ? LIVE_CONTENTS : (found.get(name) ?? NOTHING));
    const undeclared = (): Instrument[] => [...instruments.values()].filter(({ name }) => !declared.has(name));
    let start: number | undefined;
    for await (const batch of this.read(new Tally())) {
      start ??= batch[0].time;
      for (const { kind, instrument } of batch) {
        const known = found.get(instrument) ?? NOTHING;
        if (kind === "book" && !known.book) found.set(instrument, { ...known, book: true });
        if (kind === "trade" && !known.trades) found.set(instrument, { ...known, trades: true });
      }
      if (
        undeclared()
          .map(contentsOf)
          .every(({ book, trades }) => book && trades)
      )
        break;
      yield [];
    }
    for (const instrument of undeclared()) {
      file.declare({ ...instrument, contents: contentsOf(instrument) });
      declared.add(instrument.name);
    }
    return start ?? Number.NEGATIVE_INFINITY;
  }

  private async *lines(follow?: AbortSignal): AsyncGenerator<readonly string[]> {
    for await (const lines of this.text.lines(follow)) {
      if (follow && lines.length === 0) await waitForMore(follow);
      else yield lines;
    }
  }

  private read(skipped: Tally, follow?: AbortSignal): AsyncGenerator<Batch> {
    const { path, options, note } = this.file;
    const lines = upToCut(this.lines(follow), () => skipped.add(CUT_SHORT, path));
    return readCapture(lines, { ...options, file: path, instruments: this.instruments, skipped, note });
  }
}
