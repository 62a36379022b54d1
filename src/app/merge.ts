// Runs the merging of markets: in turns behind a screen, or as a source for the commands that read once.

import type { EventLog } from "../core/event-log.ts";
import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { momentInWords } from "../core/wording.ts";
import { LogMerger, type MemberLog } from "../engine/merge/log-merger.ts";
import { mergedInstrument, mergedName } from "../engine/merge/merged-instrument.ts";
import type { OpenedSource } from "../feeds/files/open-source.ts";
import type { Timeline } from "../history/timeline.ts";
import { printNotice } from "../io/print-notice.ts";
import { openImport } from "../tape/import-cache.ts";
import type { Recording } from "../tape/recording.ts";
import { openTemporaryTape } from "../tape/temporary-tape.ts";
import type { Timelines } from "./timelines.ts";

const EVENTS_A_TURN = 2000;
const TURN_INTERVAL = 100;
// Venues' delays differ by a tenth of a second or two. An event that is later still is merged out of its order.
const TURNS_HELD = 2;

/** A recorded merge is not merged again. */
export const mergeable = (instruments: Iterable<Instrument>): Instrument[] =>
  [...instruments].filter(({ members }) => members === undefined);

/** Null where all members have one quote asset. */
export function mixedQuotesNotice({ name, members }: Instrument): string | null {
  return members && members.quotes.length > 1 ? `${name} counts ${members.quotes.join(" and ")} as one dollar.` : null;
}

/** Merges logs in turns short enough that keys and sockets are served between. */
export class MergeRun {
  /** All that the logs held has been merged, at least once. */
  hasCaughtUp = false;
  private readonly merger: LogMerger;
  private readonly lengths: number[][] = [];
  private timer: NodeJS.Timeout;

  constructor(
    merged: Instrument,
    private readonly members: readonly MemberLog[],
    private readonly areGrowing: boolean,
    private readonly listener: { event(event: MarketEvent): void; turn(): void; fail(error: unknown): void },
  ) {
    this.merger = new LogMerger(merged, members, listener.event);
    this.noteLengths();
    this.timer = setTimeout(() => this.turn());
  }

  get progress(): number | null {
    return this.hasCaughtUp ? null : this.merger.progress;
  }

  /** `isFinal` first merges what it holds back. */
  stop(isFinal = false): void {
    clearTimeout(this.timer);
    if (isFinal && this.hasCaughtUp && this.areGrowing) this.merger.end();
  }

  private noteLengths(): void {
    if (this.lengths.push(this.members.map(({ log }) => log.length)) > TURNS_HELD) this.lengths.shift();
  }

  private turn(): void {
    try {
      const isDone = this.merger.read(EVENTS_A_TURN, this.lengths[0]);
      this.hasCaughtUp ||= isDone;
      if (isDone) this.noteLengths();
      if (isDone && !this.areGrowing) this.merger.end();
      else this.timer = setTimeout(() => this.turn(), isDone ? TURN_INTERVAL : 0);
      this.listener.turn();
    } catch (error) {
      this.stop();
      this.listener.fail(error);
    }
  }
}

/** The files that a replay reads, and how. A merge of those is cached like an import. Null where they grow. */
type CacheKey = { readonly files: readonly string[]; readonly options: object } | null;

/** A replay's merged markets, each on a tape of its own. */
export class ReplayMerges {
  private readonly merges = new Map<string, { readonly run: MergeRun | null; readonly tape: { close(): void } }>();

  constructor(
    private readonly timelines: Timelines,
    /** Gives a log its timeline, as for any instrument. */
    private readonly open: (instrument: Instrument, log: EventLog) => Timeline,
  ) {}

  get progress(): number | null {
    return [...this.merges.values()].find(({ run }) => run?.hasCaughtUp === false)?.run?.progress ?? null;
  }

  /** It takes the place of an earlier merge of that coin, and is shown first. Resolves when it has something to show. */
  async add(names: readonly string[], key: CacheKey): Promise<Timeline> {
    const { timelines } = this;
    const members = timelines.named(names).map(({ instrument, past }) => ({ instrument, log: past.log }));
    const instruments = members.map(({ instrument }) => instrument);
    const merged = mergedInstrument(
      instruments,
      mergedName(instruments, (name) => timelines.get(name)?.instrument),
    );
    const replaced = timelines.get(merged.name);
    const earlier = this.merges.get(merged.name);
    earlier?.run?.stop();

    const cached = key && openImport(key.files, { ...key.options, merged: merged.name, names });
    let log: EventLog;
    if (cached?.isWhole) {
      this.merges.set(merged.name, { run: null, tape: cached.tape });
      log = cached.tape.log(merged.name);
    } else {
      const tape = cached?.tape ?? openTemporaryTape(undefined, { bulk: true });
      this.merges.set(merged.name, { run: this.start(merged, members, tape, cached?.finish), tape });
      log = tape.log(merged.name);
    }
    await timelines.until(() => log.length > 0 || this.progress === null);
    if (replaced) timelines.remove(replaced);
    earlier?.tape.close();
    const timeline = this.open(merged, log);
    timelines.showFirst(timeline);
    const notice = mixedQuotesNotice(merged);
    if (notice) timelines.say(notice);
    return timeline;
  }

  close(): void {
    for (const { run, tape } of this.merges.values()) {
      run?.stop();
      tape.close();
    }
  }

  private start(
    merged: Instrument,
    members: readonly MemberLog[],
    tape: Recording,
    finish?: (skipped: []) => void,
  ): MergeRun {
    const { timelines } = this;
    tape.declare(merged);
    const run: MergeRun = new MergeRun(merged, members, finish === undefined, {
      event: (event) => tape.append(event),
      turn: () => {
        if (run.hasCaughtUp) finish?.([]);
        timelines.wake(merged.name);
        timelines.changed();
      },
      fail: (error) => timelines.fail(error),
    });
    return run;
  }
}

/** Only the merged market. The source is first copied to a temporary tape, since it may give its markets in any order. */
export function mergedSource(source: OpenedSource): OpenedSource {
  const instruments = new Map<string, Instrument>();
  let merger: LogMerger | null = null;
  async function* batches(): AsyncGenerator<readonly MarketEvent[]> {
    const tape = openTemporaryTape(undefined, { bulk: true });
    try {
      let checked = 1;
      for await (const batch of source.batches()) {
        const members = mergeable(source.instruments.values());
        if (members.length > checked) mergedInstrument(members);
        checked = Math.max(checked, members.length);
        for (const event of batch) tape.append(event);
        yield [];
      }
      const members = mergeable(source.instruments.values());
      const merged = mergedInstrument(members);
      const notice = mixedQuotesNotice(merged);
      if (notice) printNotice(notice);
      instruments.set(merged.name, merged);
      const events: MarketEvent[] = [];
      const logs = members.map((instrument) => ({ instrument, log: tape.log(instrument.name) }));
      const dropouts = new Dropouts(printNotice);
      merger = new LogMerger(merged, logs, (event) => events.push(event) && dropouts.onEvent(event));
      while (!merger.read(EVENTS_A_TURN)) yield events.splice(0);
      merger.end();
      yield events;
    } finally {
      tape.close();
    }
  }
  const progress = (): number => (source.progress + (merger?.progress ?? 0)) / 2;
  return Object.create(source, {
    instruments: { value: instruments },
    batches: { value: batches },
    progress: { get: progress },
  });
}

/** Names the members that a merged market has had, and has lost. */
export class Dropouts {
  private leftOut: readonly string[] | null = null;

  constructor(private readonly say: (text: string) => void) {}

  onEvent(event: MarketEvent): void {
    if (event.kind !== "clock" || event.leftOut === undefined) return;
    const { leftOut, instrument, time } = event;
    for (const name of leftOut) {
      if (this.leftOut?.includes(name) === false)
        this.say(`${instrument} goes on without ${name} from ${momentInWords(time)} UTC.`);
    }
    this.leftOut = leftOut;
  }
}
