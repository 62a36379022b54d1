import { setFlagsFromString } from "node:v8";
import { messageOf } from "../../engine/basics/user-error.ts";
import type { DeskSetup } from "../../engine/desk/desk.ts";
import type { Alert } from "../../engine/desk/records.ts";
import type { EventLog } from "../../engine/event-log.ts";
import type { Catalogue } from "../../engine/indicators/catalogue.ts";
import type { FeedHealth, Instrument } from "../../engine/instrument.ts";
import type { SourceTraits } from "../../engine/strategies/strategy-manager.ts";
import type { Cursor } from "../../engine/timeline/cursor.ts";
import { Timeline } from "../../engine/timeline/timeline.ts";
import { DiskSpill } from "../../feeds/disk-spill.ts";
import type { ScreenSetup, Session, SessionListener } from "../../tui/app/session.ts";
import { DeskPlan, type PlanFlags } from "../desk-plan.ts";
import type { Settings } from "../options/config-options.ts";
import { ReadingPump } from "./reading-pump.ts";
import { watchUserFiles } from "./watch-user-files.ts";

// Scrubbing turns decoded chunks into garbage quickly, and on a large machine V8 lets the heap grow fourfold first.
setFlagsFromString("--heap-growing-percent=30");

interface Track {
  readonly timeline: Timeline;
  readonly traits: SourceTraits;
}

/** The timelines behind a screen, and the desk that runs on each. What fills their logs is a subclass's matter. */
export abstract class ScreenSession implements Session {
  abstract readonly isLive: boolean;
  readonly recording: string | null = null;
  timelines: readonly Timeline[] = [];
  protected readonly plan: DeskPlan;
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
    this.plan = new DeskPlan(flags, settings);
  }

  /** Aborted when the session cannot go on, with the error as its reason. */
  get failed(): AbortSignal {
    return this.ending.signal;
  }

  get catalogue(): Catalogue {
    return this.settings.catalogue;
  }

  get strategies(): readonly string[] {
    return this.plan.texts ?? this.timelines[0]?.deskSetup.strategies.map(({ text }) => text) ?? [];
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
    const { exportScreen } = await import("./export-screen.ts");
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
      desk: this.deskFor(traits),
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

  private deskFor(traits: SourceTraits): DeskSetup {
    const idleAlert = this.plan.idleAlert(traits);
    if (idleAlert) this.say(idleAlert);
    return this.plan.setupFor(traits);
  }

  private rerun(): void {
    for (const { timeline, traits } of this.tracks.values()) {
      timeline.setDesk(this.deskFor(traits));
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
