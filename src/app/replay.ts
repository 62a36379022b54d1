import { setImmediate as nextTurn } from "node:timers/promises";
import type { EventLog } from "../core/event-log.ts";
import type { MarketEvent } from "../core/events.ts";
import { contentsOf, type FeedHealth, type Instrument } from "../core/instrument.ts";
import type { OpeningView } from "../core/notes.ts";
import type { TallyEntry } from "../core/tally.ts";
import { HOUR } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { describeSkip } from "../feeds/files/causes.ts";
import { isPlainTape } from "../feeds/files/formats.ts";
import { asksFor } from "../feeds/files/instrument-name.ts";
import { filesOf, type OpenedSource } from "../feeds/files/open-source.ts";
import { chooseInPlace, excerptOf } from "../feeds/files/tapes-in-place.ts";
import type { Timeline } from "../history/timeline.ts";
import { printNotice } from "../io/print-notice.ts";
import { ProgressBar } from "../io/progress-bar.ts";
import { openImport } from "../tape/import-cache.ts";
import type { Recording } from "../tape/recording.ts";
import { JoinedLog, TapeSet } from "../tape/tape-set.ts";
import { openTemporaryTape } from "../tape/temporary-tape.ts";
import { readClips } from "./clip.ts";
import { LogHealth, TapeFollower } from "./follow.ts";
import { mergeable, ReplayMerges } from "./merge.ts";
import { openNotes } from "./notes.ts";
import { LastPlace, type ReplayStart, replayStart } from "./openings.ts";
import type { SessionSource } from "./screen.ts";
import { type ChartOptions, chartTimeframe, type Settings } from "./settings.ts";
import { openFiles, orDataPath, readOptionsOf, type SourceOptions, sourceOptionsOf } from "./sources.ts";
import { Timelines } from "./timelines.ts";
import { type TraderOptions, TraderPlan } from "./trader-plan.ts";

const PROGRESS_INTERVAL = 200;
const MOST_OPENED = 100;
/** The longest wait for an import to show how long its source is. */
const SPAN_WAIT = 300;

export interface ReplayOptions extends SourceOptions, ChartOptions, TraderOptions {
  readonly follow?: boolean;
}

/** Tapes are played where they lie. Any that are packed, or that overlap, have to be imported like other files. */
function openInPlace(files: readonly string[]): TapeSet | null {
  try {
    if (!files.every(isPlainTape)) return null;
    const tapes = TapeSet.open(files);
    if (tapes.isInOrder) return tapes;
    tapes.close();
  } catch {
    // The import says which file it is, and goes on without it.
  }
  return null;
}

/** Recorded data as timelines. What is not a tape is imported to one while it plays. */
export class Replay {
  readonly timelines: Timelines;
  readonly source: { -readonly [Key in keyof SessionSource]: SessionSource[Key] };
  files: readonly string[] = [];
  private named: readonly string[] = [];
  /** `--instrument`, where the source is read without it for the sake of a strategy's other markets. */
  private chosen: string | undefined;
  private chosenCount = 0;
  private clipView: OpeningView | null = null;
  private tape: { close(): void } | null = null;
  /** Every instrument so far, with the way to open it. */
  private readonly openers = new Map<string, () => Timeline>();
  private importing: OpenedSource | null = null;
  private imported: Promise<void> | null = null;
  private follower: TapeFollower | null = null;
  private readonly healths = new Map<string, LogHealth>();
  private readonly closing = new AbortController();
  private readonly merges: ReplayMerges;

  constructor(
    private options: ReplayOptions,
    settings: Settings,
    /** So many instruments get a timeline at once, and the rest when they are asked for. */
    private readonly mostOpened = MOST_OPENED,
  ) {
    this.timelines = new Timelines(settings, new TraderPlan(options, settings));
    this.merges = new ReplayMerges(this.timelines, (instrument, log) => this.openTimeline(instrument, log));
    this.source = {
      merge: (instruments) => this.merge(instruments),
      isLive: options.follow ?? false,
      recording: null,
      health: (instrument) => this.health(instrument),
      progress: () => this.progress,
      removeMarket: async (name) => this.remove(name),
      searchMarkets: async (text) =>
        this.names.filter((name) => name.toLowerCase().includes(text.trim().toLowerCase())).slice(0, MOST_OPENED),
    };
  }

  /** Null once all has been read and run. */
  get progress(): number | null {
    const [reading, running] = [
      this.importProgress ?? this.merges.progress,
      this.timelines.progress(({ past }) => past.log.length),
    ];
    return reading === null || running === null ? (reading ?? running) : Math.min(reading, running);
  }

  get names(): string[] {
    return [...this.openers.keys()].filter((name) => this.isChosen({ name }));
  }

  /** The chart's, for the first instrument. */
  get timeframe(): number {
    const { settings, shown } = this.timelines;
    return chartTimeframe(this.options, settings, contentsOf(shown[0].instrument).candles);
  }

  /** Resolves as soon as there is something to show. */
  async open(paths: readonly string[]): Promise<void> {
    const { timelines } = this;
    await timelines.plan.load((message) => timelines.say(message));
    if (timelines.plan.readsOtherMarkets) {
      this.chosen = this.options.instrument;
      this.options = { ...this.options, instrument: undefined };
    }
    const { options } = this;
    timelines.mayGrow = () => this.importing !== null || options.follow === true;
    this.files = filesOf(orDataPath(paths), { ...readOptionsOf(options), onWarning: printNotice });
    this.named = orDataPath(paths);
    const clips = readClips(this.files);
    this.clipView = clips.view;
    this.source.notes = openNotes([...this.named, ...this.files], (message) => timelines.say(message), clips.notes);
    if (!this.playInPlace(paths)) {
      const following = options.follow ? { follow: this.closing.signal } : {};
      this.startImport(await openFiles(this.files, { ...options, merge: false }, following));
    }
    // A file that is out of order is sorted before its first event comes.
    const bar = new ProgressBar("Reading");
    const timer = setInterval(() => bar.update(this.importing?.progress ?? 0), PROGRESS_INTERVAL);
    const isReady = (): boolean => timelines.shown.length > 0 && !(options.merge && this.importProgress !== null);
    await timelines
      .until(() => isReady() || (this.progress === null && !options.follow))
      .finally(() => {
        clearInterval(timer);
        bar.clear();
      });
    if (timelines.shown.length === 0) throw new UserError(`There is nothing to play in ${this.files.join(", ")}.`);
    const instruments = timelines.shown.map(({ instrument }) => instrument);
    if (options.merge) await this.merge(mergeable(instruments).map(({ name }) => name));
    const sayStray = (): void =>
      timelines.sayStrayAlerts(options.alert, [
        ...this.names,
        ...timelines.all.map(({ instrument }) => instrument.name),
      ]);
    // A file that is being imported may still name more instruments.
    void (this.imported ?? Promise.resolve()).then(() => this.closing.signal.aborted || sayStray());
  }

  /** How a screen should open it. From now on, the place where a screen leaves it is kept. */
  async start(): Promise<ReplayStart> {
    const { timelines, options, clipView } = this;
    const last = options.follow || clipView ? null : new LastPlace(this.named, sourceOptionsOf(options));
    // One that was played to its end starts over, which a time before its start brings about.
    if (last) this.source.onLeave = (view, isAtEnd) => last.write(isAtEnd ? { ...view, time: -1 } : view);
    const view = clipView ?? last?.read();
    return replayStart(timelines, options, await this.span(), view ? { view, isClip: clipView !== null } : null);
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.follower?.stop();
    await this.imported;
    this.timelines.close();
    this.merges.close();
    this.tape?.close();
  }

  private async merge(instruments: readonly string[]): Promise<Timeline> {
    const { files, options } = this;
    await this.timelines.until(() => this.importProgress === null);
    return this.merges.add(instruments, options.follow ? null : { files, options: sourceOptionsOf(options) });
  }

  /** Of the first instrument. An import that takes a while is judged by its beginning. */
  private async span(): Promise<number> {
    const { timelines } = this;
    const [{ past }] = timelines.shown;
    const soFar = (): number => {
      const last = past.log.chunkAt(past.log.length - 1).events.at(-1)?.time ?? 0;
      return past.recordedFrom === null ? 0 : Math.max(0, last - past.recordedFrom);
    };
    const deadline = performance.now() + SPAN_WAIT;
    const isKnown = (): boolean =>
      this.importProgress === null && (past.recordedFrom !== null || past.edge === past.log.length);
    await timelines.until(() => isKnown() || soFar() > HOUR || performance.now() > deadline);
    return soFar() / Math.max(0.01, this.importProgress ?? 1);
  }

  private remove(name: string): void {
    const { timelines } = this;
    const timeline = timelines.get(name);
    if (timelines.shown.every((other) => other === timeline)) throw new UserError(`${name} is the only market.`);
    if (timeline) timelines.remove(timeline);
    this.source.addMarket = (name) => this.reopen(name);
    timelines.changed();
  }

  private async reopen(name: string): Promise<Timeline> {
    const open = this.openers.get(name);
    if (open === undefined) throw new UserError(`The source has no instrument "${name}".`);
    return open();
  }

  private get importProgress(): number | null {
    const progress = this.importing?.progress ?? null;
    return this.options.follow && progress !== null && progress >= 1 ? null : progress;
  }

  private health(instrument: string): FeedHealth | null {
    const health = this.healths.get(instrument)?.health;
    if (health === undefined) return null;
    if (this.importProgress !== null) return { ...health, state: "catching up", detail: "" };
    return this.follower?.hasRecorder === false ? { ...health, state: "recorder stopped", detail: "" } : health;
  }

  private follow(tapes: TapeSet, named: readonly string[]): void {
    const { timelines } = this;
    let known = tapes.instruments.size;
    const change = (): void => {
      if (tapes.instruments.size > known) this.addFrom(tapes);
      known = tapes.instruments.size;
      for (const { instrument, edge, past } of timelines.all)
        if (edge < past.log.length) timelines.wake(instrument.name);
    };
    this.follower = new TapeFollower(tapes, this.files, named, { change, fail: (error) => timelines.fail(error) });
  }

  private addFrom(tapes: TapeSet): void {
    for (const [instrument, log] of chooseInPlace(tapes, readOptionsOf(this.options))) {
      if (!this.openers.has(instrument.name)) this.add(instrument, log);
    }
  }

  private playInPlace(named: readonly string[]): boolean {
    const { timelines } = this;
    const { follow, to } = this.options;
    timelines.indexing = "cache";
    // A range that ends is cut once, and would not grow up to its end.
    const tapes = follow && to !== undefined ? null : openInPlace(this.files);
    this.tape = tapes;
    if (tapes) this.addFrom(tapes);
    if (tapes && (timelines.all.length > 0 || (follow && tapes.instruments.size === 0))) {
      if (follow) this.follow(tapes, named);
      for (const path of tapes.salvaged) timelines.say(`${path} is damaged. This is the part that could be read.`);
      return true;
    }
    tapes?.close();
    return false;
  }

  private startImport(source: OpenedSource): void {
    if (this.options.follow) {
      this.timelines.indexing = "none";
      this.import(source, openTemporaryTape(undefined, { bulk: true }), () => {});
      return;
    }
    const timeframe = source.dependsOnTimeframe ? this.options.timeframe : undefined;
    const cached = openImport(source.files, { ...sourceOptionsOf(this.options), timeframe });
    if (!cached.isWhole) {
      this.import(source, cached.tape, cached.finish);
      return;
    }
    this.tape = cached.tape;
    for (const instrument of cached.tape.instruments.values()) this.add(instrument, cached.tape.log(instrument.name));
    this.saySkipped(cached.skipped);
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
      this.timelines.changed();
    };
    this.imported = this.timelines.expecting(read()).catch((error) => this.timelines.fail(error));
  }

  private append(batch: readonly MarketEvent[], source: OpenedSource, tape: Recording): void {
    const names = new Set(batch.map(({ instrument }) => instrument));
    const added = [...names].filter((name) => !this.openers.has(name));
    const instruments = added.map((name) => source.instruments.get(name) ?? { name });
    for (const instrument of instruments) tape.declare(instrument);
    for (const event of batch) tape.append(event);
    for (const instrument of instruments) this.add(instrument, tape.log(instrument.name));
    for (const name of names) this.timelines.wake(name);
  }

  private add(instrument: Instrument, log: EventLog): void {
    this.openers.set(instrument.name, () => this.openTimeline(instrument, log));
    const isChosen = this.isChosen(instrument);
    const hasRoom = isChosen && ++this.chosenCount <= (this.options.merge ? MOST_OPENED : this.mostOpened);
    if (hasRoom || this.timelines.plan.reads(instrument.name)) this.openTimeline(instrument, log);
    else if (isChosen && this.source.addMarket === undefined) this.offerTheRest();
  }

  private isChosen(instrument: Instrument): boolean {
    return this.chosen === undefined || asksFor(this.chosen, instrument);
  }

  private offerTheRest(): void {
    if (this.mostOpened > 1)
      this.timelines.say(`The first ${this.mostOpened} instruments are open. / or --instrument opens another.`);
    this.source.addMarket = (name) => this.reopen(name);
  }

  private openTimeline(instrument: Instrument, log: EventLog): Timeline {
    const pastUntil = this.importing ? 0 : log.length;
    if (this.options.follow) this.healths.set(instrument.name, new LogHealth(log));
    const timeline = this.timelines.add(instrument, log, ({ kind, record }, position) => {
      const isHappening = this.options.follow && this.importProgress === null && position > pastUntil;
      if (kind === "alert" && isHappening) this.timelines.ring(instrument.name, record);
    });
    if (log instanceof JoinedLog) timeline.excerpt = (until, length) => excerptOf(log, timeline.edge, until, length);
    // A screen needs one event.
    timeline.read(1);
    if (timeline.edge > 0 && this.isChosen(instrument)) this.timelines.show(timeline);
    return timeline;
  }

  private saySkipped(skipped: readonly TallyEntry[]): void {
    if (skipped.length > 0) this.timelines.say(`skipped ${skipped.map(describeSkip).join("; ")}`);
  }
}
