import { existsSync, rmSync, statSync } from "node:fs";
import type { MarketEvent } from "../../core/events.ts";
import { type FeedHealth, type Instrument, LIVE_CONTENTS } from "../../core/instrument.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { type AlertRule, appliesTo, indicatorsIn, type LevelRule } from "../../engine/alerts/alert-rule.ts";
import { mergedInstrument, mergedName } from "../../engine/merge/merged-instrument.ts";
import type { Alert } from "../../engine/records.ts";
import { Trader } from "../../engine/trader.ts";
import type { FeedListener, HistoryNeed, LiveFeed } from "../../feeds/live-feed.ts";
import type { Publisher } from "../../feeds/relay/publisher.ts";
import { bareSymbol, parseMarket } from "../../feeds/venues/symbols.ts";
import type { Timeline } from "../../history/timeline.ts";
import type { LogEntry } from "../../history/trader-history.ts";
import { openRecording } from "../../tape/open-recording.ts";
import { lastEventOf, outageAfter, type Recording, type RecordingListener } from "../../tape/recording.ts";
import { openLiveTape, openTemporaryTape } from "../../tape/temporary-tape.ts";
import { Dropouts, MergeRun, mixedQuotesNotice } from "../merge.ts";
import { type ArmedAlertStore, Ringing } from "../ringing.ts";
import type { DashboardOptions } from "../screen.ts";
import type { ChartOptions, Settings } from "../settings.ts";
import type { Timelines } from "../timelines.ts";
import type { TraderOptions } from "../trader-plan.ts";
import { DEMO } from "./demo-beside.ts";
import { type FeedOptions, openFeed, openPublisher } from "./feeds.ts";
import { bestHealth, memberLogs } from "./live-merge.ts";
import { Webhook, type WebhookOptions } from "./webhook.ts";

export interface LiveOptions extends ChartOptions, TraderOptions, DashboardOptions, FeedOptions, WebhookOptions {
  /** A tape, or a folder for a tape a day. */
  readonly record?: string;
  readonly keep: number;
  readonly duration?: number;
  readonly json?: boolean;
  /** Adds one market of all that were named. */
  readonly merge?: boolean;
}

export interface LiveMarket {
  readonly timeline: Timeline;
  /** The position at which this run's events begin. Before it lie earlier runs on the same tape. */
  readonly start: number;
  /** Up to this position the log is the past, an earlier run's or a backlog, and rings nothing. */
  pastUntil: number;
  /** The alerts that ring without the wait for the strategies, and the way to stop them. */
  watched?: { readonly rules: ReadonlySet<string>; stop(): void };
}

export interface MonitorListener {
  /** Before its timeline has read an event. */
  market?(market: LiveMarket): void;
  /** A signal, fill or notice of this run, or an alert that is ringing now. */
  entry?(instrument: Instrument, entry: LogEntry): void;
}

/** Those that were typed, or else the configuration's. */
export function chosenMarkets(typed: readonly string[], settings: Settings): readonly string[] {
  const markets = typed.length > 0 ? typed : settings.markets;
  if (markets.length === 0) throw new UserError("Name a market, like okx:BTC-USDT. `tapedeck markets okx` lists them.");
  markets.filter((market) => market !== DEMO).forEach(parseMarket);
  return [...new Set(markets)];
}

const isPlainLevelRule = (rule: AlertRule): rule is LevelRule =>
  rule.kind === "level" && indicatorsIn(rule).every(({ file }) => file === null);

type OpenTape = (listener: RecordingListener) => Recording;

/** That of `record`, or else a temporary one, which after a hang-up waits for the next run on these markets. */
export function liveTape(markets: readonly string[], { record, keep, seed }: LiveOptions): OpenTape {
  if (record) return (listener) => openRecording(record, listener);
  if (seed !== undefined) return (listener) => openTemporaryTape(keep, listener);
  return (listener) => openLiveTape(markets.map(bareSymbol).sort().join(" "), keep, listener);
}

/** Every live run, with a screen or without: a feed goes onto a tape, and timelines and a broker read the tape. */
export class Monitor {
  /** By name. One that has failed for good stays here, but leaves `running`. */
  readonly markets = new Map<string, LiveMarket>();
  readonly running = new Set<string>();
  readonly recording: Recording;
  private readonly merges = new Map<string, MergeRun>();
  private readonly ringing: Ringing;
  private webhook: Webhook | null;
  /** A tape that this run made and has put nothing on. A mistyped symbol should leave no file behind. */
  private emptyTape: string | null;
  private isStopping = false;
  private opened: LiveFeed | null = null;
  private publisher: Publisher | null = null;

  constructor(
    private readonly options: LiveOptions,
    readonly timelines: Timelines,
    openTape: OpenTape,
    private readonly listener: MonitorListener = {},
    armedAlerts?: ArmedAlertStore,
  ) {
    const { record } = options;
    this.webhook = Webhook.from(options, this.warn);
    timelines.indexing = "tape";
    timelines.mayGrow = (name) => this.running.has(name) && !this.isStopping;
    this.ringing = new Ringing(() => timelines.plan.setupFor(LIVE_CONTENTS).alerts ?? [], armedAlerts);
    timelines.armAlerts = ({ name }, rules) =>
      this.ringing.arm(name, rules, lastEventOf(this.recording.log(name))?.time ?? 0);
    timelines.onRerun = () => {
      for (const market of this.markets.values())
        this.watchLevels(market, Math.max(market.start, market.timeline.edge));
    };
    const trouble: RecordingListener = {
      onWarning: this.warn,
      onFailure: (error) => timelines.fail(error),
      onDayEnd: (name) => this.markets.get(name)?.timeline.keepIndex(),
    };
    this.emptyTape = record && !existsSync(record) ? record : null;
    this.recording = openTape(trouble);
  }

  /** Throws until `start` has resolved. */
  get feed(): LiveFeed {
    if (this.opened === null) throw new Error("The feed has not started.");
    return this.opened;
  }

  get progress(): number | null {
    return this.timelines.progress(({ instrument }) => this.markets.get(instrument.name)?.pastUntil ?? 0);
  }

  async start(): Promise<void> {
    const { options, recording } = this;
    this.publisher = await openPublisher(options, recording, this.warn);
    const listener: FeedListener = {
      instrument: (instrument) => {
        this.running.add(instrument.name);
        if (this.markets.has(instrument.name)) return;
        this.recording.declare(instrument);
        this.publisher?.add(instrument);
        this.open(instrument);
      },
      event: (event) => this.record(event, this.opened?.isCatchingUp?.(event.instrument) ?? false),
      warning: this.warn,
      failure: (instrument, error) => this.drop(instrument, error),
    };
    this.opened = await openFeed(options, listener, { keep: options.keep, recording });
  }

  /** Resolves once the market has something to show. */
  async add(typed: string, history: readonly HistoryNeed[]): Promise<Timeline> {
    const { name } = await this.timelines.expecting(this.feed.add(typed, history));
    const market = this.markets.get(name);
    if (market === undefined) throw new Error(`The feed never declared ${name}.`);
    const { timeline, start, pastUntil } = market;
    // A past that came with the feed is short, and belongs on the first frame. A long tape is read behind the screen.
    await this.timelines.until(() => timeline.edge >= Math.max(1, start === 0 ? pastUntil : 0));
    return timeline;
  }

  /**
   * Records one market of these, in place of an earlier merge of that coin. Rejects with the reason if they cannot be
   * merged, and resolves once there is something to show.
   */
  async merge(names: readonly string[]): Promise<Timeline> {
    const { timelines, recording } = this;
    const members = timelines.named(names);
    const instruments = members.map(({ instrument }) => instrument);
    const known = (name: string): Instrument | undefined => timelines.get(name)?.instrument ?? recording.stored(name);
    await timelines.until(() =>
      members.every(({ isBehind, instrument }) => !isBehind && !this.feed.isCatchingUp?.(instrument.name)),
    );
    const merged = mergedInstrument(instruments, mergedName(instruments, known));
    const { name } = merged;
    const earlier = this.markets.get(name)?.timeline;
    this.endMerge(name);
    recording.declare(merged);
    const logs = memberLogs(members, lastEventOf(recording.log(name))?.time ?? -Infinity);
    if (earlier) timelines.remove(earlier);
    const { timeline } = this.open(merged);
    const dropouts = new Dropouts((text) => run.hasCaughtUp && this.warn(text));
    const run: MergeRun = new MergeRun(merged, logs, true, {
      event: (event) => {
        this.record(event, !run.hasCaughtUp);
        dropouts.onEvent(event);
      },
      turn: () => {},
      fail: (error) => {
        this.merges.delete(name);
        this.warn(`${name} has stopped. ${messageOf(error)}`);
      },
    });
    this.merges.set(name, run);
    const notice = mixedQuotesNotice(merged);
    if (notice) this.warn(notice);
    await timelines.until(() => timeline.edge > 0);
    return timeline;
  }

  /** A merged market is as well as the best of its members. */
  health(name: string): FeedHealth {
    const members = this.markets.get(name)?.timeline.instrument.members;
    if (members === undefined) return this.feed.health(name);
    const healths = members.names.flatMap((member) => (this.markets.has(member) ? this.feed.health(member) : []));
    const health = bestHealth(healths);
    const run = this.merges.get(name);
    if (run === undefined) return { ...health, state: "failed", detail: "the merging has stopped" };
    return run.hasCaughtUp ? health : { ...health, state: "catching up", detail: "" };
  }

  /** The earlier one still posts what it has waiting. */
  setWebhook(options: WebhookOptions): void {
    const earlier = this.webhook;
    this.webhook = Webhook.from(options, this.warn);
    void earlier?.close();
  }

  /** What was recorded of it stays on the tape. */
  remove(name: string): void {
    const market = this.markets.get(name);
    if (market === undefined) return;
    if (market.timeline.instrument.members) this.endMerge(name);
    else {
      this.feed.remove(name);
      this.publisher?.remove(name);
    }
    this.timelines.remove(market.timeline);
    this.recording.forget?.(name);
    this.markets.delete(name);
    this.running.delete(name);
    this.timelines.changed();
  }

  /** In this order, so that what the feed holds back reaches the tape, and the tape's end all its readers. */
  async stop(lastLook?: () => unknown): Promise<void> {
    try {
      await this.opened?.stop();
      for (const run of this.merges.values()) run.stop(true);
      this.isStopping = true;
      await lastLook?.();
      await this.publisher?.stop();
    } finally {
      this.timelines.close();
      this.recording.close();
      if (this.emptyTape && statSync(this.emptyTape, { throwIfNoEntry: false })?.isFile()) rmSync(this.emptyTape);
      await this.webhook?.close();
    }
  }

  private readonly warn = (message: string): void => this.timelines.say(message);

  private endMerge(name: string): void {
    const run = this.merges.get(name);
    if (run === undefined) return;
    run.stop(true);
    this.merges.delete(name);
    const outage = outageAfter(this.recording.log(name));
    if (outage) this.recording.append({ ...outage, detail: "the merging was ended" });
  }

  private open(instrument: Instrument): LiveMarket {
    const { name } = instrument;
    const log = this.recording.log(name);
    const timeline = this.timelines.add(instrument, log, (entry, position) => {
      if (entry.kind !== "alert" || !market.watched?.rules.has(entry.record.rule))
        this.onEntry(market, entry, position);
    });
    const market: LiveMarket = { timeline, start: log.length, pastUntil: log.length };
    this.markets.set(name, market);
    this.listener.market?.(market);
    this.watchLevels(market, market.start);
    return market;
  }

  /**
   * Strategies may have days to catch up on, or be stuck in a user's code. An alert on a level depends only on the last
   * moments and on bars, so it is also run at the edge by itself, and rings from there.
   */
  private watchLevels(market: LiveMarket, from: number): void {
    const { alerts = [], timeframe } = this.timelines.plan.setupFor(LIVE_CONTENTS);
    const own = alerts.filter((rule) => appliesTo(rule, market.timeline.instrument.name));
    // What it fires on its way to the edge must start no cooldown, so that is left to `ringing`.
    const rules = own.filter(isPlainLevelRule).map((rule) => ({ ...rule, cooldown: 0 }));
    market.watched?.stop();
    market.watched = undefined;
    if (rules.length === 0) return;
    const lookBack = Math.max(...rules.map(({ duration }) => duration));
    const stop = market.timeline.follow(from, lookBack, (position) => {
      const alert = (record: Alert): void => {
        if (position() > from) this.onEntry(market, { kind: "alert", record }, position());
      };
      return new Trader({ strategies: [], alerts: rules, timeframe }, { alert });
    });
    market.watched = { rules: new Set(rules.map(({ text }) => text)), stop };
  }

  private record(event: MarketEvent, isPast: boolean): void {
    this.emptyTape = null;
    this.recording.append(event);
    const market = isPast && this.markets.get(event.instrument);
    if (market) market.pastUntil = market.timeline.past.log.length;
    this.timelines.wake(event.instrument);
  }

  private onEntry({ timeline: { instrument }, start, pastUntil }: LiveMarket, entry: LogEntry, position: number): void {
    if (position <= (entry.kind === "alert" ? pastUntil : start)) return;
    if (entry.kind === "alert" && !this.ringing.allows(instrument.name, entry.record)) return;
    this.listener.entry?.(instrument, entry);
    if (entry.kind !== "alert") return;
    this.timelines.ring(instrument.name, entry.record);
    this.webhook?.post(instrument, entry.record);
  }

  private drop(instrument: string, error: Error): void {
    this.running.delete(instrument);
    if (this.running.size === 0) this.timelines.fail(error);
    else this.warn(`${instrument} has stopped. ${messageOf(error)}`);
  }
}
