import { type Batch, type FileContext, type FileReader, fileError } from "./file-reader.ts";
import { TapeSource, type TapeSourceOptions } from "./tape-source.ts";

export class TapeFile implements FileReader {
  readonly format = "tape";
  private source: TapeSource;

  constructor(
    private readonly path: string,
    private readonly file: FileContext,
  ) {
    this.source = this.open({});
    for (const choice of this.source.choices) file.note(choice.replace(path, "It"));
    for (const instrument of this.source.instruments.values()) file.declare(instrument);
  }

  get progress(): number {
    return this.source.progress;
  }

  async *survey(): AsyncGenerator<Batch, number> {
    for await (const [first] of this.open({ wants: () => true }).batches()) {
      if (first) return first.time;
      yield [];
    }
    if (!this.file.options.follow) throw fileError(this.file.path, "is a tape with nothing on it");
    return Number.NEGATIVE_INFINITY;
  }

  async *events(from: number): AsyncGenerator<Batch> {
    const { file } = this;
    const source = this.open({ from: Number.isFinite(from) ? from : undefined, follow: file.options.follow });
    this.source = source;
    try {
      for await (const batch of source.batches()) {
        for (const instrument of source.instruments.values()) file.declare(instrument);
        yield batch;
      }
    } finally {
      for (const { cause, first, count } of source.skipped.entries) file.skipped.add(cause, first, count);
    }
  }

  private open(options: TapeSourceOptions): TapeSource {
    return new TapeSource(this.path, { wants: (name) => this.file.wants(name), ...options });
  }
}
