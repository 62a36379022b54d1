import type { Chart } from "../../config/chart.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import type { Note } from "../../core/notes.ts";
import { MINUTE, SECOND } from "../../core/timeframe.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Moment } from "../../history/moments.ts";
import { Player, type Refusal } from "../../history/player.ts";
import type { Timeline } from "../../history/timeline.ts";
import type { Size } from "../../render/draw/surface.ts";
import { createTheme, type Theme } from "../../render/draw/theme.ts";
import type { TimeZone } from "../../render/draw/time-zone.ts";
import type { Scenes } from "../ink/canvas.tsx";
import type { Keymap } from "../keys/keymap.ts";
import { digitsOf } from "../panels/digits.ts";
import { regroup } from "../panels/price-rows.ts";
import { OBI_STYLES, type Scene, type ScreenLayout } from "../views/scene.ts";
import { type MomentFilter, momentLine } from "./moment-filter.ts";
import type { LookOptions } from "./options.ts";
import { Pane } from "./pane.ts";
import type { Session } from "./session.ts";
import { StatusLine } from "./status-line.ts";

const VIEWS_OF_ALL = ["watchlist", "compare"];
const LONGEST_DELAY = 3 * SECOND;

/** What the user has chosen to see. A change that can do nothing returns the reason. */
export class ScreenState {
  readonly player: Player;
  readonly status = new StatusLine();
  readonly zone: TimeZone;
  /** The one that the screen opened with, which the keys for the timeframe also stop at. */
  readonly firstTimeframe: number;
  /** One, or the two of a split. */
  panes: readonly Pane[];
  /** The index of the pane that keys act on. */
  focus = 0;
  isStacked = false;
  isMuted = false;
  /** Null until the list of moments has been used. */
  momentFilter: MomentFilter | null = null;
  listsByTime = false;
  /** The moment that the cursor was last taken to. */
  visited: Note | null = null;
  /** The times that are marked in and out. */
  marks: { readonly in?: number; readonly out?: number } = {};
  chart: Chart;
  theme: Theme;
  /** The members of each saved merge, until they are all open. */
  awaitedMerges: readonly (readonly string[])[] = [];
  private hasLightBackground: boolean;

  constructor(
    readonly session: Session,
    private readonly options: LookOptions,
    readonly keys: Keymap,
    public size: Size,
    /** Of a frame drawn now, since an earlier key of the same read may have changed it. */
    readonly layout: () => ScreenLayout,
  ) {
    this.player = new Player(session);
    this.zone = options.zone;
    this.hasLightBackground = options.lightBackground;
    const { chart, theme } = options;
    this.chart = theme ? { ...chart, style: { ...chart.style, theme } } : chart;
    this.theme = this.themeOf();
    this.firstTimeframe = options.timeframe ?? this.player.timeline.market.candleTimeframe ?? MINUTE;
    this.panes = [new Pane(options.view, this.firstTimeframe)];
  }

  get pane(): Pane {
    return this.panes[this.focus];
  }

  /** The name of the instrument in focus. */
  get market(): string {
    return this.player.timeline.instrument.name;
  }

  /** With one mark, the cursor stands for the other. */
  get selection(): Scene["selection"] {
    const { marks, player } = this;
    if (marks.in === undefined && marks.out === undefined) return null;
    const ends = [marks.in ?? player.time, marks.out ?? player.time];
    return { from: Math.min(...ends), to: Math.max(...ends) };
  }

  scene(pane = this.pane): Scene {
    const { player, chart, theme, zone, session } = this;
    const { view, crosshair, obiStyle, look, zoomed, hidden } = pane;
    const cursor = player.cursorOf(this.timelineIn(pane));
    return {
      view,
      player,
      cursor,
      digits: digitsOf(cursor),
      timeframe: pane.timeframeOn(cursor.timeline),
      grouping: pane.groupingOf(cursor.instrument.name),
      crosshair,
      obiStyle,
      look,
      zoomed,
      selection: this.selection,
      alerts: session.alerts,
      chart,
      theme,
      zone,
      isLive: session.isLive,
      isRecording: session.recording !== null,
      progress: session.progress,
      traderProgress: this.traderProgressAt(cursor),
      shows: (panel) => (zoomed === null ? !hidden.includes(panel) : panel === zoomed),
      health: (instrument) => this.healthOf(instrument),
    };
  }

  scenes(): Scenes {
    return { panes: this.panes.map((pane) => this.scene(pane)), focus: this.focus };
  }

  /** A pane whose market is not there shows the one in focus. */
  timelineIn(pane: Pane): Timeline {
    return (pane !== this.pane && this.timelineNamed(pane.market)) || this.player.timeline;
  }

  timelineNamed(name: string | null): Timeline | undefined {
    return this.session.timelines.find(({ instrument }) => instrument.name === name);
  }

  /** The one in focus comes first. */
  timelinesInSight(): Timeline[] {
    const { panes, session, player } = this;
    const showsAll = panes.some(({ view }) => VIEWS_OF_ALL.includes(view));
    return [
      ...new Set([player.timeline, ...(showsAll ? session.timelines : panes.map((pane) => this.timelineIn(pane)))]),
    ];
  }

  /** Pauses where it can be seen whole, in the pane that shows its market if one does. */
  goToMoment(timeline: Timeline, moment: Moment): void {
    const { player, session, status } = this;
    if (!session.timelines.includes(timeline)) return;
    if (timeline !== player.timeline && this.panes.some((pane) => this.timelineIn(pane) === timeline))
      this.focusOtherPane();
    player.focus(timeline);
    if (moment.kind === "bookmark") player.goTo(moment.time);
    else player.pauseAt(moment.position);
    player.isPaused = true;
    this.pane.crosshair = null;
    this.visited = { instrument: this.market, time: player.time, text: momentLine(moment) };
    status.show("step", this.visited.text);
  }

  setChart(chart: Chart): void {
    this.chart = chart;
    this.theme = this.themeOf();
  }

  themeOf(depth = this.options.depth): Theme {
    const { ascii } = this.options;
    return createTheme({ depth, ascii, lightBackground: this.hasLightBackground, style: this.chart.style });
  }

  followBackground(isLight: boolean): void {
    this.hasLightBackground = isLight;
    this.theme = this.themeOf();
  }

  regroup(direction: "coarser" | "finer"): Refusal {
    const grouping = this.layout().grouping;
    if (!grouping) return "Nothing in sight groups prices.";
    const step = regroup(grouping, direction);
    if (step === null) return direction === "finer" ? "A row is one tick already." : "This is the coarsest grouping.";
    this.pane.setGrouping(this.market, step);
    return null;
  }

  ungroup(): Refusal {
    if (this.pane.groupingOf(this.market) === null) return "The grouping is automatic already.";
    this.pane.setGrouping(this.market, null);
    return null;
  }

  /** Moves the crosshair if it is on, and time if it is off or would leave the chart. */
  stepBars(bars: number): Refusal {
    const { pane, player } = this;
    const timeframe = pane.timeframeOn(player.timeline);
    if (pane.crosshair === null) return player.stepBars(bars, timeframe);
    const furthest = Math.max(0, (this.layout().bars ?? 0) - 1);
    const from = Math.min(pane.crosshair, furthest);
    pane.crosshair = Math.max(0, Math.min(furthest, from - bars));
    if (pane.crosshair === from) return player.stepBars(bars, timeframe);
    // New bars would slide away from under it.
    return player.isPaused ? null : player.togglePause();
  }

  cycleObiStyle(): Refusal {
    const { pane } = this;
    const hasPane = pane.view === "dashboard" && this.chart.subplots.some(({ kind }) => kind === "obi");
    if (this.player.timeline.market.counts.bookUpdates === 0) return "OBI needs a book, and this source has none.";
    if (!hasPane) return pane.view === "dashboard" ? "This chart has no OBI pane." : "The OBI pane is in view 1.";
    pane.obiStyle = OBI_STYLES[(OBI_STYLES.indexOf(pane.obiStyle) + 1) % OBI_STYLES.length];
    return null;
  }

  /** Only in a split. */
  focusOtherPane(): void {
    const timeline = this.timelineIn(this.panes[1 - this.focus]);
    this.pane.market = this.market;
    this.focus = 1 - this.focus;
    this.pane.market = null;
    this.player.focus(timeline);
  }

  private traderProgressAt({ timeline, position }: Cursor): number | null {
    const own = timeline.traderPosition < position ? timeline.rerunProgress : null;
    return this.session.visit?.traderProgress(timeline.instrument.name) ?? own;
  }

  /** A feed that is live is not so on screen while its log is still being read. */
  private healthOf(name: string): FeedHealth | null {
    const health = this.session.health(name);
    const timeline = health?.state === "live" && this.timelineNamed(name);
    if (!health || !timeline || timeline.edge >= timeline.past.log.length) return health;
    const { log } = timeline.past;
    const latest = log.chunkAt(log.length - 1).events.at(-1)?.time ?? 0;
    return latest - timeline.endTime > LONGEST_DELAY ? { ...health, state: "catching up" } : health;
  }
}
