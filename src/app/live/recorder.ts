import { existsSync, rmSync, statSync } from "node:fs";
import { openBrokerFeed, openPublisher } from "../../cli/options/broker-options.ts";
import type { LiveFlags } from "../../cli/options/live-options.ts";
import type { EventLog } from "../../core/event-log.ts";
import type { MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { messageOf } from "../../core/user-error.ts";
import type { FeedListener, HistoryNeed, LiveFeed } from "../../feeds/live-feed.ts";
import type { Publisher } from "../../feeds/relay/publisher.ts";
import type { DemoExchange } from "../../feeds/simulator/demo-exchange.ts";
import { openRecording } from "../../tape/open-recording.ts";
import type { Recording } from "../../tape/recording.ts";
import { openTemporaryTape } from "../../tape/temporary-tape.ts";

export interface RecorderListener {
  /** Before its first event. The log may hold earlier runs. */
  instrument(instrument: Instrument, log: EventLog): void;
  /** After it has gone on the tape. */
  event(event: MarketEvent): void;
  warning(message: string): void;
  /** The run cannot go on. */
  failure(error: unknown): void;
}

/** A feed on its way to a tape, and from there to a broker. Every live run has one, with a screen or without. */
export class Recorder {
  private readonly recording: Recording;
  private readonly running = new Set<string>();
  /** Instruments whose events are of the past, and ring nothing. */
  private readonly preloading = new Set<string>();
  /** A tape that this run made and has put nothing on. A mistyped symbol should leave no file behind. */
  private emptyTape: string | null;
  private feed: LiveFeed | null = null;
  private publisher: Publisher | null = null;

  constructor(
    private readonly flags: LiveFlags,
    private readonly listener: RecorderListener,
    private readonly demo: DemoExchange | null,
  ) {
    const trouble = { onWarning: listener.warning, onFailure: listener.failure };
    this.emptyTape = flags.record && !existsSync(flags.record) ? flags.record : null;
    this.recording = flags.record ? openRecording(flags.record, trouble) : openTemporaryTape(flags.keep, trouble);
  }

  get markets(): string[] {
    return [...this.running];
  }

  /** Throws until `start` has resolved. */
  get source(): LiveFeed {
    if (this.feed === null) throw new Error("The feed has not started.");
    return this.feed;
  }

  async start(): Promise<void> {
    const { flags, recording, listener } = this;
    this.publisher = await openPublisher(flags, recording, listener.warning);
    const feedListener: FeedListener = {
      instrument: (instrument) => this.declare(instrument),
      event: (event) => this.record(event),
      warning: listener.warning,
      failure: (instrument, error) => this.drop(instrument, error),
    };
    this.feed =
      (await openBrokerFeed(flags, feedListener, { keep: flags.keep, recording })) ??
      (await this.exchanges(feedListener));
  }

  async add(market: string, history: readonly HistoryNeed[]): Promise<Instrument> {
    const simulated = this.demo?.instruments.find(({ name }) => name === market);
    if (simulated) this.preload(simulated);
    return this.source.add(market, this.demo ? [] : history);
  }

  /** Whether an instrument's events are happening now, and are not a past that is being caught up on. */
  isCurrent(instrument: string): boolean {
    if (this.preloading.has(instrument)) return false;
    return this.flags.via === undefined || this.source.health(instrument).state !== "connecting";
  }

  /** In this order, so that what the feed holds back reaches the tape, and the tape's end the broker. */
  async stop(): Promise<void> {
    try {
      await this.feed?.stop();
      await this.publisher?.stop();
    } finally {
      this.recording.close();
      if (this.emptyTape && statSync(this.emptyTape, { throwIfNoEntry: false })?.isFile()) rmSync(this.emptyTape);
    }
  }

  private async exchanges(listener: FeedListener): Promise<LiveFeed> {
    const { ExchangeFeed } = await import("../../feeds/venues/exchange-feed.ts");
    const { wsUrl, restUrl } = this.demo ?? this.flags;
    return new ExchangeFeed(listener, { wsUrl, restUrl, rawPath: this.flags.raw, direct: this.demo !== null });
  }

  private preload(instrument: Instrument): void {
    if (this.running.has(instrument.name)) return;
    this.declare(instrument);
    this.preloading.add(instrument.name);
    for (const event of this.demo?.past(instrument.name) ?? []) this.record(event);
    this.preloading.delete(instrument.name);
  }

  private declare(instrument: Instrument): void {
    if (this.running.has(instrument.name)) return;
    this.running.add(instrument.name);
    this.recording.declare(instrument);
    this.publisher?.add(instrument);
    this.listener.instrument(instrument, this.recording.log(instrument.name));
  }

  private record(event: MarketEvent): void {
    this.emptyTape = null;
    this.recording.append(event);
    this.listener.event(event);
  }

  private drop(instrument: string, error: Error): void {
    this.running.delete(instrument);
    if (this.running.size === 0) this.listener.failure(error);
    else this.listener.warning(`${instrument} has stopped. ${messageOf(error)}`);
  }
}
