import { dayFile } from "./day-files.ts";
import type { RecordingListener, TapeLog } from "./recording.ts";
import { TapeReader } from "./tape-reader.ts";
import { TapeWriter } from "./tape-writer.ts";

/** A folder's daily tapes, opened as they are needed: some to write, and one at a time to read. */
export class TapeShelf {
  private readonly writers = new Map<number, TapeWriter>();
  private reading: { readonly day: number; readonly reader: TapeReader } | null = null;

  constructor(
    private readonly folder: string,
    private readonly listener: RecordingListener,
  ) {}

  writer(day: number): TapeWriter {
    this.stopReading();
    const writer = this.writers.get(day) ?? TapeWriter.open(dayFile(this.folder, day), this.listener);
    this.writers.set(day, writer);
    return writer;
  }

  reader(day: number): TapeReader {
    if (this.reading?.day !== day) {
      this.stopReading();
      this.reading = { day, reader: TapeReader.open(dayFile(this.folder, day)) };
    }
    return this.reading.reader;
  }

  log(day: number, instrument: string): TapeLog {
    const writer = this.writers.get(day);
    return (writer?.isRecording(instrument) ? writer : this.reader(day)).log(instrument);
  }

  save(): void {
    for (const writer of this.writers.values()) writer.save();
  }

  /** Closes the tapes of all other days. If one cannot be saved the rest are closed still, and the error is thrown. */
  closeAllBut(days: ReadonlySet<number | null>): void {
    const errors: unknown[] = [];
    this.stopReading();
    for (const [day, writer] of this.writers) {
      if (days.has(day)) continue;
      this.writers.delete(day);
      try {
        writer.close();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  private stopReading(): void {
    this.reading?.reader.close();
    this.reading = null;
  }
}
