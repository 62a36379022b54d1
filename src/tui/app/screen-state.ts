import type { Chart } from "../../config/chart.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import { formatDuration, MINUTE, parseTimeframe, SECOND } from "../../core/timeframe.ts";
import type { Cursor } from "../../history/cursor.ts";
import { Player, type Refusal } from "../../history/player.ts";
import type { Size } from "../../render/draw/surface.ts";
import { createTheme, type Theme } from "../../render/draw/theme.ts";
import type { TimeZone } from "../../render/draw/time-zone.ts";
import { digitsOf } from "../panels/digits.ts";
import { regroup } from "../panels/price-rows.ts";
import { OBI_STYLES, type ObiStyle, type Scene, type ScreenLayout, type ViewName } from "../views/scene.ts";
import type { LookOptions } from "./options.ts";
import type { Session } from "./session.ts";

export interface Status {
  /** A refusal says why a key did nothing. */
  readonly kind: "news" | "refusal" | "alert";
  readonly text: string;
}

const LIFETIMES: Readonly<Record<Status["kind"], number>> = { news: 8000, refusal: 4000, alert: 15_000 };

/** The one message in the footer. It goes at the next key, or after a while on a screen that is moving. */
class StatusLine {
  current: Status | null = null;
  private left = 0;

  show(kind: Status["kind"], text: string): void {
    this.current = { kind, text };
    this.left = LIFETIMES[kind];
  }

  /** News that nobody asked for, which must not push an alert out of sight. */
  mention(text: string): void {
    if (this.current?.kind !== "alert") this.show("news", text);
  }

  clear(): void {
    this.current = null;
  }

  age(elapsed: number): void {
    this.left -= elapsed;
    if (this.left <= 0) this.clear();
  }
}

const LONGEST_DELAY = 3 * SECOND;
const TIMEFRAMES = "1s 5s 15s 30s 1m 5m 15m 30m 1h 4h 1d 1w".split(" ").map(parseTimeframe);

/** What the user has chosen to see. A change that can do nothing returns the reason. */
export class ScreenState {
  readonly player: Player;
  readonly status = new StatusLine();
  readonly zone: TimeZone;
  view: ViewName;
  timeframe: number;
  chart: Chart;
  theme: Theme;
  /** Bars back from the newest, or null when it is off. */
  crosshair: number | null = null;
  private obiStyle: ObiStyle = OBI_STYLES[0];
  /** By view and instrument: a step that suits a ladder is too fine for a heatmap, and nonsense for other prices. */
  private readonly groupings = new Map<string, number>();

  constructor(
    readonly session: Session,
    private readonly options: LookOptions,
    public size: Size,
    /** Of a frame drawn now, since an earlier key of the same read may have changed it. */
    readonly layout: () => ScreenLayout,
  ) {
    this.player = new Player(session);
    this.player.bookmarks.push(...(session.visit?.bookmarks ?? []));
    this.zone = options.zone;
    this.view = options.view;
    this.timeframe = options.timeframe ?? this.candleTimeframe ?? MINUTE;
    this.chart = options.chart;
    this.theme = this.themeOn(options.lightBackground);
    if (options.grouping !== null) this.groupings.set(this.groupingKey, options.grouping);
  }

  scene(): Scene {
    const { view, player, timeframe, crosshair, obiStyle, chart, theme, zone, session } = this;
    const { cursor } = player;
    return {
      view,
      player,
      cursor,
      digits: digitsOf(cursor),
      timeframe,
      grouping: this.groupings.get(this.groupingKey) ?? null,
      crosshair,
      obiStyle,
      chart,
      theme,
      zone,
      isLive: session.isLive,
      isRecording: session.recording !== null,
      progress: session.progress,
      traderProgress: this.traderProgressAt(cursor),
      health: (instrument) => this.healthOf(instrument),
    };
  }

  followBackground(isLight: boolean): void {
    this.theme = this.themeOn(isLight);
  }

  showView(view: ViewName): Refusal {
    if (view === this.view) return `This is the ${view} view already.`;
    this.view = view;
    if (this.crosshair !== null && !this.layout().bars) this.crosshair = null;
    return null;
  }

  changeTimeframe(direction: "shorter" | "longer"): Refusal {
    const own = this.candleTimeframe;
    const all = [...TIMEFRAMES, own ?? MINUTE, this.options.timeframe ?? MINUTE].sort((a, b) => a - b);
    const possible = all.filter((timeframe) => own === null || timeframe % own === 0);
    const next =
      direction === "longer"
        ? possible.find((timeframe) => timeframe > this.timeframe)
        : possible.findLast((timeframe) => timeframe < this.timeframe);
    if (next !== undefined) {
      this.timeframe = next;
      if (this.crosshair !== null) this.crosshair = 0;
      return null;
    }
    if (direction === "longer") return "This is the longest timeframe.";
    return own === null ? "This is the shortest timeframe." : `The source has ${formatDuration(own)} candles.`;
  }

  regroup(direction: "coarser" | "finer"): Refusal {
    const grouping = this.layout().grouping;
    if (!grouping) return "Nothing in sight groups prices.";
    const step = regroup(grouping, direction);
    if (step === null) return direction === "finer" ? "A row is one tick already." : "This is the coarsest grouping.";
    this.groupings.set(this.groupingKey, step);
    return null;
  }

  ungroup(): Refusal {
    return this.groupings.delete(this.groupingKey) ? null : "The grouping is automatic already.";
  }

  toggleCrosshair(): Refusal {
    if (this.crosshair === null && !this.layout().bars) return "This view has no bars to point at. Try view 1.";
    this.crosshair = this.crosshair === null ? 0 : null;
    return null;
  }

  /** Moves the crosshair if it is on, and time if it is off or would leave the chart. */
  stepBars(bars: number): Refusal {
    const { crosshair, player } = this;
    if (crosshair === null) return player.stepBars(bars, this.timeframe);
    const furthest = Math.max(0, (this.layout().bars ?? 0) - 1);
    const from = Math.min(crosshair, furthest);
    this.crosshair = Math.max(0, Math.min(furthest, from - bars));
    if (this.crosshair === from) return player.stepBars(bars, this.timeframe);
    // New bars would slide away from under it.
    return player.isPaused ? null : player.togglePause();
  }

  cycleObiStyle(): Refusal {
    const hasPane = this.view === "dashboard" && this.chart.subplots.some(({ kind }) => kind === "obi");
    if (this.player.timeline.market.counts.bookUpdates === 0) return "OBI needs a book, and this source has none.";
    if (!hasPane) return this.view === "dashboard" ? "This chart has no OBI pane." : "The OBI pane is in view 1.";
    this.obiStyle = OBI_STYLES[(OBI_STYLES.indexOf(this.obiStyle) + 1) % OBI_STYLES.length];
    return null;
  }

  private traderProgressAt({ timeline, position }: Cursor): number | null {
    const own = timeline.traderPosition < position ? timeline.rerunProgress : null;
    return this.session.visit?.traderProgress(timeline.instrument.name) ?? own;
  }

  /** A feed that is live is not so on screen while its log is still being read. */
  private healthOf(name: string): FeedHealth | null {
    const health = this.session.health(name);
    const timeline =
      health?.state === "live" && this.session.timelines.find(({ instrument }) => instrument.name === name);
    if (!health || !timeline || timeline.edge >= timeline.past.log.length) return health;
    const { log } = timeline.past;
    const latest = log.chunkAt(log.length - 1).events.at(-1)?.time ?? 0;
    return latest - timeline.endTime > LONGEST_DELAY ? { ...health, state: "catching up" } : health;
  }

  private get groupingKey(): string {
    return `${this.view} ${this.player.timeline.instrument.name}`;
  }

  private get candleTimeframe(): number | null {
    return this.player.timeline.market.candleTimeframe;
  }

  private themeOn(lightBackground: boolean): Theme {
    const { theme: name, depth, ascii } = this.options;
    return createTheme({ name, depth, ascii, lightBackground, style: this.chart.style });
  }
}
