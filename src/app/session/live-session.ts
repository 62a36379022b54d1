import { indicatorsOf } from "../../config/chart.ts";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { HOUR, MINUTE } from "../../core/timeframe.ts";
import type { Alert } from "../../engine/records.ts";
import { alertJson, lineJson } from "../../export/json-shapes.ts";
import type { HistoryNeed } from "../../feeds/live-feed.ts";
import { searchInstruments } from "../../feeds/venues/search-instruments.ts";
import { VENUE_NAMES } from "../../feeds/venues/venues.ts";
import type { Timeline } from "../../history/timeline.ts";
import { Recorder } from "../live/recorder.ts";
import type { LiveRun } from "../live/run-lines.ts";
import { Webhook } from "../live/webhook.ts";
import { LIVE_TRAITS } from "../trader-plan.ts";
import { ScreenSession } from "./screen-session.ts";

// A wide chart's worth, on the timeframes that a trader is likely to switch to.
const CHART_BARS = 250;
const OTHER_TIMEFRAMES = [5 * MINUTE, 15 * MINUTE, HOUR];
const MOST_MATCHES = 50;

/** Live markets behind a screen. */
export class LiveSession extends ScreenSession {
  readonly isLive = true;
  override readonly recording: string | null;
  private readonly recorder: Recorder;
  private readonly webhook: Webhook | null;
  /** For each instrument, the position up to which its log is the past: an earlier run's, or a broker's backlog. */
  private readonly pastUntil = new Map<string, number>();

  constructor(private readonly run: LiveRun) {
    super(run.flags, run.settings);
    const { flags, demo } = run;
    const say = (message: string): void => this.say(message);
    this.recording = flags.record ?? null;
    this.webhook = flags.webhook ? new Webhook(flags.webhook, say) : null;
    this.recorder = new Recorder(
      flags,
      {
        instrument: (instrument, log) => {
          this.pastUntil.set(instrument.name, log.length);
          this.addTimeline(instrument, log, LIVE_TRAITS);
        },
        event: ({ instrument }) => this.recorded(instrument),
        warning: say,
        failure: (error) => this.fail(error),
      },
      demo,
    );
  }

  /** Resolves once every market has started and the first has something to show. */
  async open(markets: readonly string[]): Promise<void> {
    await this.loadStrategies();
    await this.recorder.start();
    const [first] = await Promise.all(markets.map((market) => this.recorder.add(market, this.historyNeeds())));
    const timeline = await this.shown(first);
    this.timelines = [timeline, ...this.timelines.filter((other) => other !== timeline)];
  }

  override health(instrument: string): FeedHealth {
    return this.recorder.source.health(instrument);
  }

  /** Text with no venue is looked up on the venue of the first market. */
  async searchMarkets(text: string): Promise<readonly string[]> {
    const [, typedVenue, symbol] = /^(?:([\w-]+):)?(.*)$/s.exec(text.trim()) ?? [];
    const venue = this.run.demo ? "okx" : (typedVenue ?? this.timelines[0].instrument.name.split(":")[0]);
    const found = searchInstruments(await this.recorder.source.list(venue), symbol).map(({ name }) => name);
    const venues = typedVenue || !symbol || this.run.demo ? [] : VENUE_NAMES.filter((name) => name.startsWith(symbol));
    return [...found.slice(0, MOST_MATCHES), ...venues.map((name) => `${name}:`)];
  }

  async addMarket(market: string): Promise<Timeline> {
    return this.shown(await this.recorder.add(market, this.historyNeeds()));
  }

  override async close(): Promise<void> {
    try {
      await this.recorder.stop();
    } finally {
      await super.close();
      await this.webhook?.close();
    }
  }

  protected override isBehind({ instrument, edge }: Timeline): boolean {
    return edge < (this.pastUntil.get(instrument.name) ?? 0);
  }

  /** The demo's past is short, and belongs on a market's first frame. A long tape is read behind the screen. */
  protected override isWithheld(timeline: Timeline): boolean {
    return this.run.demo !== null && this.isBehind(timeline);
  }

  protected override marketsToSave(): readonly string[] | undefined {
    return this.run.demo ? undefined : this.recorder.markets;
  }

  protected override onAlert({ instrument }: Timeline, alert: Alert, position: number): void {
    if (position <= (this.pastUntil.get(instrument.name) ?? 0)) return;
    this.ring(instrument.name, alert);
    this.webhook?.post(lineJson("alert", instrument, alertJson(alert)));
  }

  private recorded(instrument: string): void {
    if (!this.recorder.isCurrent(instrument))
      this.pastUntil.set(instrument, this.timelineOf(instrument)?.past.log.length ?? 0);
    this.wake(instrument);
  }

  private async shown({ name }: Instrument): Promise<Timeline> {
    const timeline = this.timelineOf(name);
    if (timeline === undefined) throw new Error(`The feed never declared ${name}.`);
    await this.until(() => this.timelines.includes(timeline));
    return timeline;
  }

  private historyNeeds(): HistoryNeed[] {
    const { chart, timeframe: chosen } = this.settings;
    const timeframe = chosen ?? MINUTE;
    const indicators = indicatorsOf(chart).map(({ spec }) =>
      spec.timeframe === null
        ? { timeframe, bars: CHART_BARS + spec.readyAt }
        : { timeframe: spec.timeframe, bars: 2 * spec.readyAt },
    );
    const charts = [timeframe, MINUTE, ...OTHER_TIMEFRAMES].map((each) => ({ timeframe: each, bars: CHART_BARS }));
    return [...charts, ...indicators, ...this.plan.historyNeeds()];
  }
}
