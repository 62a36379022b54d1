import { setFlagsFromString } from "node:v8";
import type { Settings } from "../../cli/options/config-options.ts";
import type { EventLog } from "../../core/event-log.ts";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { messageOf } from "../../core/user-error.ts";
import type { Catalogue } from "../../engine/indicators/catalogue.ts";
import type { Alert } from "../../engine/records.ts";
import type { SourceTraits } from "../../engine/strategies/strategy-manager.ts";
import type { TraderSetup } from "../../engine/trader.ts";
import type { Cursor } from "../../history/cursor.ts";
import { DiskSpill } from "../../history/storage/disk-spill.ts";
import { Timeline } from "../../history/timeline.ts";
import type { ScreenSetup, Session, SessionListener } from "../../tui/app/session.ts";
import { type PlanFlags, TraderPlan } from "../trader-plan.ts";
import { ReadingPump } from "./reading-pump.ts";
import { watchUserFiles } from "./watch-user-files.ts";

// Scrubbing turns decoded chunks into garbage quickly, and on a large machine V8 lets the heap grow fourfold first.
setFlagsFromString("--heap-growing-percent=30");

interface Track {
  readonly timeline: Timeline;
  readonly traits: SourceTraits;
}

/** The timelines behind a screen, and the trader that runs on each. What fills their logs is a subclass's matter. */
export abstract class ScreenSession implements Session {
  abstract readonly isLive: boolean;
  readonly recording: string | null = null;
  timelines: readonly Timeline[] = [];
  protected readonly plan: TraderPlan;
  private readonly tracks = new Map<string, Track>();
  private readonly spill = new DiskSpill();
  private readonly pump = new ReadingPump(
    () => this.changed(),
    (error) => this.fail(error),
  );
  private readonly listeners = new Set<SessionListener>();
  private readonly waiting = new Set<() => void>();
  private readonly ending = new AbortController();
  private readonly unheard: string[] = [];
  private stopWatching = (): void => {};

  constructor(
    flags: PlanFlags,
    protected readonly settings: Settings,
  ) {
    this.plan = new TraderPlan(flags, settings);
  }

  /** Aborted when the session cannot go on, with the error as its reason. */
  get failed(): AbortSignal {
    return this.ending.signal;
  }

  get catalogue(): Catalogue {
    return this.settings.catalogue;
  }

  get strategies(): readonly string[] {
    return this.plan.texts ?? this.timelines[0]?.traderSetup.strategies.map(({ text }) => text) ?? [];
  }

  get alerts(): readonly string[] {
    return this.plan.alerts;
  }

  get progress(): number | null {
    let least = this.sourceProgress();
    for (const { timeline } of this.tracks.values()) {
      if (this.isWithheld(timeline)) continue;
      const progress =
        timeline.rerunProgress ?? (this.isBehind(timeline) ? timeline.edge / timeline.past.log.length : null);
      if (progress !== null) least = Math.min(least ?? 1, progress);
    }
    return least;
  }

  health(_instrument: string): FeedHealth | null {
    return null;
  }

  async setStrategies(texts: readonly string[]): Promise<void> {
    const before = this.strategies;
    await this.plan.setStrategies(texts, (error, text) => {
      if (!before.includes(text)) throw error;
      this.say(messageOf(error));
    });
    this.watchFiles();
    this.rerun();
  }

  async setAlerts(texts: readonly string[]): Promise<void> {
    this.plan.setAlerts(texts);
    this.rerun();
  }

  async exportScreen(cursor: Cursor, setup: ScreenSetup, text: string): Promise<string> {
    const { exportScreen } = await import("../../export/export-screen.ts");
    return exportScreen(cursor, setup, text);
  }

  async save(setup: ScreenSetup): Promise<string> {
    const { saveSetup } = await import("../config/save-setup.ts");
    const strategies = this.plan.texts ?? undefined;
    return saveSetup(this.settings, { ...setup, strategies, alerts: this.alerts, markets: this.marketsToSave() });
  }

  subscribe(listener: SessionListener): () => void {
    this.listeners.add(listener);
    for (const text of this.unheard.splice(0)) listener.message(text);
    return () => this.listeners.delete(listener);
  }

  /** For the status line. */
  say(text: string): void {
    if (this.listeners.size === 0) this.unheard.push(text);
    for (const listener of this.listeners) listener.message(text);
  }

  /** What was said while no screen was there to show it. */
  takeUnheard(): string[] {
    return this.unheard.splice(0);
  }

  /** Resolves once the condition holds, and rejects if the session fails first. */
  until(condition: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = (): void => {
        if (!this.failed.aborted && !condition()) return;
        this.waiting.delete(check);
        if (this.failed.aborted) reject(this.failed.reason);
        else resolve();
      };
      this.waiting.add(check);
      check();
    });
  }

  async close(): Promise<void> {
    this.pump.stop();
    this.stopWatching();
    this.spill.close();
  }

  /** How far the source is from being all in the logs. Null once it is, or if it never ends. */
  protected sourceProgress(): number | null {
    return null;
  }

  protected isBehind(timeline: Timeline): boolean {
    return timeline.edge < timeline.past.log.length;
  }

  /** It stays off the screen for now, and so does its progress. */
  protected isWithheld(_timeline: Timeline): boolean {
    return false;
  }

  protected marketsToSave(): readonly string[] | undefined {
    return undefined;
  }

  /** An alert at a timeline's edge. Unless a subclass says otherwise it is history, and rings nothing. */
  protected onAlert(_timeline: Timeline, _alert: Alert, _position: number): void {}

  protected ring(instrument: string, alert: Alert): void {
    for (const listener of this.listeners) listener.alert(instrument, alert);
  }

  protected async loadStrategies(): Promise<void> {
    await this.plan.load((message) => this.say(message));
    this.watchFiles();
  }

  protected addTimeline(instrument: Instrument, log: EventLog, traits: SourceTraits): void {
    const timeline: Timeline = new Timeline(instrument, log, {
      market: this.settings.market,
      trader: this.traderFor(traits),
      spill: this.spill,
      onAlert: (alert, position) => this.onAlert(timeline, alert, position),
      onWarning: (message) => this.say(message),
    });
    this.tracks.set(instrument.name, { timeline, traits });
    this.pump.wake(timeline);
  }

  protected timelineOf(instrument: string): Timeline | undefined {
    return this.tracks.get(instrument)?.timeline;
  }

  /** Its log has grown. */
  protected wake(instrument: string): void {
    const timeline = this.timelineOf(instrument);
    if (timeline) this.pump.wake(timeline);
  }

  protected fail(error: unknown): void {
    this.ending.abort(error);
    this.changed();
  }

  protected changed(): void {
    if (this.timelines.length < this.tracks.size) {
      const all = [...this.tracks.values()].map(({ timeline }) => timeline);
      const ready = all.filter((timeline) => timeline.edge > 0 && !this.isWithheld(timeline));
      this.timelines = [...new Set([...this.timelines, ...ready])];
    }
    for (const check of this.waiting) check();
    for (const listener of this.listeners) listener.change();
  }

  private traderFor(traits: SourceTraits): TraderSetup {
    const idleAlert = this.plan.idleAlert(traits);
    if (idleAlert) this.say(idleAlert);
    return this.plan.setupFor(traits);
  }

  private rerun(): void {
    for (const { timeline, traits } of this.tracks.values()) {
      timeline.setTrader(this.traderFor(traits));
      this.pump.wake(timeline);
    }
  }

  private watchFiles(): void {
    this.stopWatching();
    this.stopWatching = watchUserFiles(this.plan.texts ?? [], this.settings, {
      strategySaved: () => this.setStrategies(this.strategies),
      indicatorSaved: (key, spec) => {
        for (const { timeline } of this.tracks.values()) timeline.redefineIndicator(key, spec);
        this.changed();
      },
      say: (message) => this.say(message),
    });
  }
}
