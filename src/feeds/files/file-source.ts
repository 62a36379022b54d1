import { statSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate as yieldToOthers } from "node:timers/promises";
import { isKeyframe, startTimeOf } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { Tally } from "../../core/tally.ts";
import { isoTime, type Moment, resolveEnd, resolveMoment } from "../../core/time.ts";
import { UserError } from "../../core/user-error.ts";
import type { Source } from "../source.ts";
import { BAD_FILE } from "./causes.ts";
import { chooseSeries, preferNamed } from "./choose-series.ts";
import { type Batch, type FileContext, type FileReader, fileError, type ReadOptions } from "./file-reader.ts";
import { partsOf } from "./formats.ts";
import { InstrumentChoice } from "./instrument-choice.ts";
import { cluesOf, timeframeIn } from "./instrument-name.ts";
import { mergeByTime } from "./merge.ts";
import { MissingDays } from "./missing-days.ts";
import { RangeCut } from "./range-cut.ts";

export interface SourceOptions extends ReadOptions {
  readonly from?: Moment;
  /** Exclusive, but a bare date includes that day. */
  readonly to?: Moment;
  /** Told of each file among several that cannot be opened. One that fails later is in `choices` and `skipped`. */
  onWarning?(message: string): void;
}

interface Range {
  readonly from: number;
  readonly to: number;
}

interface OpenFile {
  readonly path: string;
  readonly reader: FileReader;
  /** Null until it has been surveyed. */
  earliest: number | null;
  isDone: boolean;
}

const LONGEST_WORK = 4;

/** A time of day needs the data's `start`, and is no limit without it. */
export function rangeOf({ from, to }: SourceOptions, start: number | null): Range {
  const isKnown = (moment?: Moment): moment is Moment =>
    moment !== undefined && (moment.kind !== "time-of-day" || Number.isFinite(start));
  const first = isKnown(from) ? resolveMoment(from, start ?? 0) : Number.NEGATIVE_INFINITY;
  const end = isKnown(to) ? resolveEnd(to, Math.max(start ?? 0, first)) : Number.POSITIVE_INFINITY;
  if (end <= first) throw new UserError(`--to (${isoTime(end)}) must come after --from (${isoTime(first)}).`);
  return { from: first, to: end };
}

const FILES_NAMED = 2;

/** The choices made in reading some files. One that was made for many of them is said once. */
class ChoiceLog {
  private readonly general: string[] = [];
  private readonly byFile = new Map<string, Set<string>>();

  add(sentence: string, path?: string): void {
    if (path === undefined) this.general.push(sentence);
    else this.byFile.set(path, (this.byFile.get(path) ?? new Set<string>()).add(sentence));
  }

  sentences(): string[] {
    const filesOf = new Map<string, string[]>();
    for (const [path, sentences] of this.byFile) {
      for (const sentence of sentences) filesOf.set(sentence, [...(filesOf.get(sentence) ?? []), path]);
    }
    const labelled = [...filesOf].map(([sentence, paths]) => {
      if (paths.length === this.byFile.size) return sentence;
      const more = paths.length > FILES_NAMED ? ` and ${paths.length - FILES_NAMED} more` : "";
      return `${paths
        .slice(0, FILES_NAMED)
        .map((path) => basename(path))
        .join(", ")}${more}: ${sentence}`;
    });
    return [...labelled, ...this.general];
  }
}

/** The file that is likeliest to be still growing. A database's latest rows may be in its log alone. */
function lastChanged(paths: readonly string[]): string {
  const changedAt = (path: string): number =>
    Math.max(...[path, `${path}-wal`].map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0));
  return paths.reduce((latest, path) => (changedAt(path) >= changedAt(latest) ? path : latest));
}

/** Files of any kinds, played as one timeline. */
export class FileSource implements Source {
  readonly skipped = new Tally();
  private readonly notes = new ChoiceLog();
  private readonly choice: InstrumentChoice;
  private readonly opened: OpenFile[] = [];
  private readonly failures: UserError[] = [];
  private readonly missingDays = new MissingDays();
  /** The files, with each in an archive counted on its own. */
  private partCount: number;

  private constructor(
    readonly files: readonly string[],
    private readonly options: SourceOptions,
  ) {
    this.choice = new InstrumentChoice(options.instrument);
    this.partCount = files.length;
  }

  static async open(files: readonly string[], options: SourceOptions): Promise<FileSource> {
    const source = new FileSource(files, options);
    const followed = options.follow && lastChanged(files);
    if (followed && files.length > 1) source.notes.add(`Only ${followed}, which changed last, is followed.`);
    for (const path of files) await source.openParts(path, path === followed);
    for (const { message } of source.failures) options.onWarning?.(`${message} Going on without it.`);
    return source;
  }

  get format(): string {
    const formats = new Set(this.opened.map(({ reader }) => reader.format));
    return formats.size === 1 ? [...formats][0] : "mixed";
  }

  get instruments(): ReadonlyMap<string, Instrument> {
    return this.choice.instruments;
  }

  get stated(): readonly string[] {
    return this.choice.stated;
  }

  get dependsOnTimeframe(): boolean {
    return this.opened.some(({ reader }) => (reader.candleTables ?? 0) > (this.opened.length > 1 ? 0 : 1));
  }

  get choices(): readonly string[] {
    return this.notes.sentences();
  }

  get progress(): number {
    const of = ({ reader, isDone }: OpenFile): number => (isDone ? 1 : reader.progress);
    return this.opened.reduce((sum, file) => sum + of(file), 0) / this.opened.length;
  }

  async *batches(): AsyncGenerator<Batch> {
    let restAt = performance.now() + LONGEST_WORK;
    for await (const batch of this.timeline()) {
      yield batch;
      if (performance.now() < restAt) continue;
      await yieldToOthers();
      restAt = performance.now() + LONGEST_WORK;
    }
  }

  private async openParts(archive: string, isFollowed: boolean): Promise<void> {
    const parts = await partsOf(archive).catch((error) => void this.fail(archive, error));
    if (parts === undefined) return;
    this.partCount += parts.length - 1;
    for (const { path, open } of parts) {
      try {
        this.opened.push({ path, reader: await open(this.contextOf(path, isFollowed)), earliest: null, isDone: false });
      } catch (error) {
        this.fail(path, error);
      }
    }
  }

  private chooseAmong(files: readonly OpenFile[]): void {
    const { instrument, timeframe = timeframeIn(instrument ?? "") ?? undefined } = this.options;
    const series = preferNamed(
      files.flatMap(({ reader }) => reader.series?.() ?? []),
      instrument,
    );
    for (const sentence of chooseSeries(series, this.choice.declaredNames, timeframe)) this.notes.add(sentence);
    for (const { reader } of files) reader.stateContents?.();
  }

  private async *timeline(): AsyncGenerator<Batch> {
    for (const file of this.opened) yield* this.survey(file);
    const files = this.opened.filter(({ isDone }) => !isDone);
    this.chooseAmong(files);
    const start = Math.min(...files.map(({ earliest }) => earliest ?? Number.POSITIVE_INFINITY));
    const range = rangeOf(this.options, start);
    const runs = files.map((file) => ({ earliest: file.earliest ?? start, open: () => this.read(file, range) }));

    const cut = new RangeCut(range.from, range.to);
    let isEmpty = true;
    for await (const batch of mergeByTime(runs)) {
      const kept = cut.cut(batch);
      this.choice.onBatch(kept);
      isEmpty &&= kept.every((event) => isKeyframe(event) && event.time === range.from);
      yield kept;
    }
    if (isEmpty && !this.options.follow) throw this.nothingFound(start);
  }

  private async *survey(file: OpenFile): AsyncGenerator<Batch> {
    try {
      file.earliest = yield* file.reader.survey();
    } catch (error) {
      file.isDone = true;
      this.fail(file.path, error, true);
    }
  }

  private async *read(file: OpenFile, { from, to }: Range): AsyncGenerator<Batch> {
    const { reader } = file;
    // Tapes and captures record their own outages.
    const isAmongTables = this.opened.length > 1 && reader.series !== undefined;
    try {
      const batches = reader.events(from);
      for await (const batch of isAmongTables ? this.missingDays.marked(batches) : batches) {
        yield batch;
        const last = batch.at(-1);
        if (last !== undefined && startTimeOf(last) >= to + (reader.lateness ?? Number.POSITIVE_INFINITY)) break;
      }
    } catch (error) {
      this.fail(file.path, error, true);
    }
    file.isDone = true;
  }

  /** Throws if no other file is left. */
  private fail(path: string, error: unknown, isLate = false): void {
    if (!(error instanceof UserError) || this.partCount === 1) throw error;
    this.failures.push(error);
    if (this.failures.length === this.partCount) {
      const causes = new Set(this.failures.map(({ message }) => message));
      throw new UserError(["None of the files can be read.", ...[...causes].slice(0, 10)].join("\n  "));
    }
    this.skipped.add(BAD_FILE, isLate ? error.message : path);
    this.notes.add(error.message);
  }

  private nothingFound(start: number): UserError {
    const { from, to } = this.options;
    const wrongInstrument = this.choice.whyNone();
    if (wrongInstrument !== null) return new UserError(wrongInstrument);
    if ((from ?? to) === undefined || !Number.isFinite(start)) return fileError(this.files[0], "holds no market data");
    return new UserError(`There is no data between --from and --to. The source starts at ${isoTime(start)}.`);
  }

  private contextOf(path: string, isFollowed: boolean): FileContext {
    const { options, skipped, choice } = this;
    return {
      path,
      options: isFollowed ? options : { ...options, follow: undefined },
      named: cluesOf(path),
      skipped,
      wants: (name) => choice.wants(name),
      declare: (instrument) => choice.declare(instrument),
      holds: (name, contents) => choice.holds(name, contents),
      note: (sentence) => this.notes.add(sentence, path),
    };
  }
}
