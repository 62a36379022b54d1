import { setImmediate as nextTurn } from "node:timers/promises";
import type { Settings } from "../../cli/options/config-options.ts";
import { openSourceFromFlags, type SourceFlags, sourceFlagsOf } from "../../cli/options/source-options.ts";
import type { MarketEvent } from "../../core/events.ts";
import type { TallyEntry } from "../../core/tally.ts";
import { UserError } from "../../core/user-error.ts";
import type { Alert } from "../../engine/records.ts";
import { describeSkip } from "../../feeds/files/causes.ts";
import type { OpenedSource } from "../../feeds/files/open-source.ts";
import type { Timeline } from "../../history/timeline.ts";
import { ProgressBar } from "../../io/progress-bar.ts";
import { openImport } from "../../tape/import-cache.ts";
import type { Recording } from "../../tape/recording.ts";
import { TapeReader } from "../../tape/tape-reader.ts";
import { openTemporaryTape } from "../../tape/temporary-tape.ts";
import { type PlanFlags, traitsOf } from "../trader-plan.ts";
import { ScreenSession } from "./screen-session.ts";

const PROGRESS_INTERVAL = 200;

export interface ReplayFlags extends SourceFlags, PlanFlags {
  readonly follow?: boolean;
}

/** A whole tape is played where it lies. One that is packed has to be imported like any other file. */
function openInPlace({ format, files }: OpenedSource, { instrument, from, to }: SourceFlags): TapeReader | null {
  if (format !== "tape" || files.length > 1 || (instrument ?? from ?? to) !== undefined) return null;
  try {
    return TapeReader.open(files[0]);
  } catch {
    return null;
  }
}

/** Recorded data behind a screen. What is not a tape is imported to one while it plays. */
export class ReplaySession extends ScreenSession {
  readonly isLive: boolean;
  files: readonly string[] = [];
  private tape: { close(): void } | null = null;
  private importing: OpenedSource | null = null;
  private imported: Promise<void> | null = null;
  private readonly closing = new AbortController();

  constructor(
    private readonly flags: ReplayFlags,
    settings: Settings,
  ) {
    super(flags, settings);
    this.isLive = flags.follow ?? false;
  }

  /** Resolves as soon as there is something to show. */
  async open(paths: readonly string[]): Promise<void> {
    await this.loadStrategies();
    const source = await openSourceFromFlags(paths, this.flags, this.isLive ? { follow: this.closing.signal } : {});
    this.files = source.files;
    this.start(source);
    // A file that is out of order is sorted before its first event comes.
    const bar = new ProgressBar("Reading");
    const timer = setInterval(() => bar.update(source.progress), PROGRESS_INTERVAL);
    await this.until(() => this.timelines.length > 0 || (this.progress === null && !this.isLive)).finally(() => {
      clearInterval(timer);
      bar.clear();
    });
    if (this.timelines.length === 0) throw new UserError(`There is nothing to play in ${source.files.join(", ")}.`);
  }

  override async close(): Promise<void> {
    this.closing.abort();
    await this.imported;
    await super.close();
    this.tape?.close();
  }

  protected override sourceProgress(): number | null {
    if (this.importing === null) return null;
    return this.isLive && this.importing.progress >= 1 ? null : this.importing.progress;
  }

  protected override onAlert({ instrument }: Timeline, alert: Alert): void {
    if (this.isLive && this.sourceProgress() === null) this.ring(instrument.name, alert);
  }

  private start(source: OpenedSource): void {
    const inPlace = this.isLive ? null : openInPlace(source, this.flags);
    if (inPlace) {
      this.play(inPlace, []);
    } else if (this.isLive) {
      this.import(source, openTemporaryTape(undefined, { bulk: true }), () => {});
    } else {
      const cached = openImport(source.files, sourceFlagsOf(this.flags));
      if (cached.isWhole) this.play(cached.tape, cached.skipped);
      else this.import(source, cached.tape, cached.finish);
    }
  }

  private play(tape: TapeReader, skipped: readonly TallyEntry[]): void {
    this.tape = tape;
    if (tape.isSalvaged) this.say(`${tape.path} is damaged. This is the part that could be read.`);
    for (const instrument of tape.instruments.values()) {
      const log = tape.log(instrument.name);
      this.addTimeline(instrument, log, traitsOf(log.chunkAt(log.first).events));
    }
    this.saySkipped(skipped);
  }

  private import(source: OpenedSource, tape: Recording, finish: (skipped: readonly TallyEntry[]) => void): void {
    this.tape = tape;
    this.importing = source;
    const read = async (): Promise<void> => {
      for await (const batch of source.batches()) {
        if (this.closing.signal.aborted) return;
        this.append(batch, source, tape);
        await nextTurn();
      }
      finish(source.skipped.entries);
      this.importing = null;
      this.saySkipped(source.skipped.entries);
      this.changed();
    };
    this.imported = read().catch((error) => this.fail(error));
  }

  private append(batch: readonly MarketEvent[], source: OpenedSource, tape: Recording): void {
    const names = new Set(batch.map(({ instrument }) => instrument));
    for (const name of names) {
      if (this.timelineOf(name)) continue;
      const instrument = source.instruments.get(name) ?? { name };
      tape.declare(instrument);
      this.addTimeline(instrument, tape.log(name), traitsOf(batch.filter((event) => event.instrument === name)));
    }
    for (const event of batch) tape.append(event);
    for (const name of names) this.wake(name);
  }

  private saySkipped(skipped: readonly TallyEntry[]): void {
    if (skipped.length > 0) this.say(`skipped ${skipped.map(describeSkip).join("; ")}`);
  }
}
