import { type Chart, THEMES } from "../../config/chart.ts";
import type { SavedScreen } from "../../config/schema.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import type { Note, OpeningView } from "../../core/notes.ts";
import { formatDuration, MINUTE, parseTimeframe, SECOND } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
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
import { OBI_STYLES, type Scene, type ScreenLayout, type ViewName } from "../views/scene.ts";
import { type MomentFilter, momentLine } from "./moment-filter.ts";
import type { LookOptions } from "./options.ts";
import type { Pane } from "./pane.ts";
import { restoredPane, savedPane } from "./saved-screen.ts";
import type { Session, Workspace } from "./session.ts";
import { StatusLine } from "./status-line.ts";

const VIEWS_OF_ALL = ["watchlist", "compare"];
const LONGEST_DELAY = 3 * SECOND;
const TIMEFRAMES = "1s 5s 15s 30s 1m 5m 15m 30m 1h 4h 1d 1w".split(" ").map(parseTimeframe);

/** A market of candles has no bars but multiples of its own. */
function timeframeOn({ market: { candleTimeframe } }: Timeline, { timeframe }: Pane): number {
  return candleTimeframe !== null && timeframe % candleTimeframe !== 0 ? candleTimeframe : timeframe;
}

/** What the user has chosen to see. A change that can do nothing returns the reason. */
export class ScreenState {
  readonly player: Player;
  readonly status = new StatusLine();
  readonly zone: TimeZone;
  /** One, or the two of a split. */
  panes: readonly Pane[] = [];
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
  private awaitedMerges: readonly (readonly string[])[] = [];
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
    const { chart, theme, view, grouping } = options;
    this.chart = theme ? { ...chart, style: { ...chart.style, theme } } : chart;
    this.theme = this.themeOf();
    const timeframe = options.timeframe ?? this.candleTimeframe ?? MINUTE;
    this.restore({ chart: this.chart, timeframe, screen: options.screen ?? {} });
    const { pane } = this;
    if (pane.view !== view) pane.zoomed = null;
    pane.view = view;
    pane.timeframe = timeframe;
    if (grouping !== null) pane.setGrouping(this.market, grouping);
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

  workspace(): Workspace {
    const { panes, chart, session } = this;
    const { timeframe } = this.pane;
    const marketOf = (pane: Pane): string | null =>
      session.timelines.length > 1 ? this.timelineIn(pane).instrument.name : null;
    const merged = session.timelines.flatMap(({ instrument: { members } }) => (members ? [[...members.names]] : []));
    const screen: SavedScreen = {
      panes: panes.map((pane) => savedPane(pane, marketOf(pane), timeframe)),
      ...(this.focus === 1 && { focus: 2 }),
      ...(this.isStacked && panes.length > 1 && { stacked: true }),
      ...(merged.length > 0 && { merged }),
      ...(this.isMuted && { bell: false }),
    };
    return { chart, timeframe, screen };
  }

  restore({ chart, timeframe, screen }: Workspace): void {
    this.chart = chart;
    this.theme = this.themeOf();
    this.panes = (screen.panes ?? [{}]).map((saved) => restoredPane(saved, timeframe));
    this.focus = Math.min(screen.focus ?? 1, this.panes.length) - 1;
    this.isStacked = screen.stacked ?? false;
    this.isMuted = screen.bell === false;
    this.awaitedMerges = screen.merged ?? [];
    // One who attaches has named the market to see, or gets the monitor's first.
    if (this.session.visit && this.panes.length === 1) this.stayOnMarket();
    this.findMarket();
  }

  /** For a clip, or the next opening. A plain view is kept by its name, which is read without the schema. */
  openingView(): OpeningView {
    const { bell: _, ...screen } = this.workspace().screen;
    const { view, market: _market, ...rest } = screen.panes?.[0] ?? {};
    const layout = this.panes.length === 1 && !screen.merged && Object.keys(rest).length === 0 ? { view } : { screen };
    const settings = { timeframe: formatDuration(this.pane.timeframe), ...layout };
    return { instrument: this.market, time: this.player.destination, settings };
  }

  /** The markets that a workspace was saved with may open after the screen does. */
  findMarket(): void {
    this.mergeAwaited();
    const timeline =
      this.pane.market && this.session.timelines.find(({ instrument }) => instrument.name === this.pane.market);
    if (!timeline) return;
    this.player.focus(timeline);
    this.stayOnMarket();
  }

  stayOnMarket(): void {
    this.pane.market = null;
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
      timeframe: timeframeOn(cursor.timeline, pane),
      grouping: pane.groupingOf(cursor.instrument.name),
      crosshair,
      obiStyle,
      look,
      zoomed,
      selection: this.selection,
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
    const own = pane !== this.pane && this.session.timelines.find(({ instrument }) => instrument.name === pane.market);
    return own || this.player.timeline;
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

  themeOf(depth = this.options.depth): Theme {
    const { ascii } = this.options;
    return createTheme({ depth, ascii, lightBackground: this.hasLightBackground, style: this.chart.style });
  }

  followBackground(isLight: boolean): void {
    this.hasLightBackground = isLight;
    this.theme = this.themeOf();
  }

  /** After the last comes the one that suits the terminal. */
  nextTheme(): void {
    const { chart } = this;
    const theme = THEMES[chart.style.theme ? THEMES.indexOf(chart.style.theme) + 1 : 0] ?? null;
    this.chart = { ...chart, style: { ...chart.style, theme } };
    this.theme = this.themeOf();
    this.status.show("news", theme ? `The theme is ${theme}.` : "The theme follows the terminal.");
  }

  showView(view: ViewName): Refusal {
    const { pane } = this;
    if (view === pane.view && pane.zoomed === null) return `This is the ${view} view already.`;
    pane.view = view;
    pane.zoomed = null;
    if (pane.crosshair !== null && !this.layout().bars) pane.crosshair = null;
    return null;
  }

  nextMarket(direction: 1 | -1): Refusal {
    const { player, zone } = this;
    const refusal = player.focusNext(direction);
    const { time, sharedTime } = player;
    if (refusal !== null || player.isSeeking || Math.abs(time - sharedTime) < LONGEST_DELAY) return refusal;
    const stamp = zone.stamp(sharedTime, SECOND, Math.abs(time - sharedTime));
    this.status.show(
      "news",
      `${this.market} has no data at ${stamp}. This is its ${time < sharedTime ? "end" : "start"}.`,
    );
    return null;
  }

  changeTimeframe(direction: "shorter" | "longer"): Refusal {
    const { pane, candleTimeframe: own } = this;
    const all = [...TIMEFRAMES, own ?? MINUTE, this.options.timeframe ?? MINUTE].sort((a, b) => a - b);
    const possible = all.filter((timeframe) => own === null || timeframe % own === 0);
    const present = timeframeOn(this.player.timeline, pane);
    const next =
      direction === "longer"
        ? possible.find((timeframe) => timeframe > present)
        : possible.findLast((timeframe) => timeframe < present);
    if (next !== undefined) {
      pane.timeframe = next;
      if (pane.crosshair !== null) pane.crosshair = 0;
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
    this.pane.setGrouping(this.market, step);
    return null;
  }

  ungroup(): Refusal {
    if (this.pane.groupingOf(this.market) === null) return "The grouping is automatic already.";
    this.pane.setGrouping(this.market, null);
    return null;
  }

  toggleCrosshair(): Refusal {
    const { pane } = this;
    if (pane.crosshair === null && !this.layout().bars) return "This view has no bars to point at. Try view 1.";
    pane.crosshair = pane.crosshair === null ? 0 : null;
    return null;
  }

  /** Moves the crosshair if it is on, and time if it is off or would leave the chart. */
  stepBars(bars: number): Refusal {
    const { pane, player } = this;
    const timeframe = timeframeOn(player.timeline, pane);
    if (pane.crosshair === null) return player.stepBars(bars, timeframe);
    const furthest = Math.max(0, (this.layout().bars ?? 0) - 1);
    const from = Math.min(pane.crosshair, furthest);
    pane.crosshair = Math.max(0, Math.min(furthest, from - bars));
    if (pane.crosshair === from) return player.stepBars(bars, timeframe);
    // New bars would slide away from under it.
    return player.isPaused ? null : player.togglePause();
  }

  seekToCrosshair(): Refusal {
    const { pane, player } = this;
    if (pane.crosshair === null) return `The crosshair is off. ${this.keys.label("crosshair")} turns it on.`;
    const { pointedTime } = this.layout();
    if (pointedTime === undefined) return "The crosshair points at no time.";
    player.goTo(Math.min(pointedTime, player.time));
    player.isPaused = true;
    pane.crosshair = null;
    return null;
  }

  cycleObiStyle(): Refusal {
    const { pane } = this;
    const hasPane = pane.view === "dashboard" && this.chart.subplots.some(({ kind }) => kind === "obi");
    if (this.player.timeline.market.counts.bookUpdates === 0) return "OBI needs a book, and this source has none.";
    if (!hasPane) return pane.view === "dashboard" ? "This chart has no OBI pane." : "The OBI pane is in view 1.";
    pane.obiStyle = OBI_STYLES[(OBI_STYLES.indexOf(pane.obiStyle) + 1) % OBI_STYLES.length];
    return null;
  }

  /** The new pane has the next market, or where there is none another view, so that the two differ at once. */
  toggleSplit(): Refusal {
    const { pane, session, player } = this;
    this.focus = 0;
    if (this.panes.length > 1) {
      this.panes = [pane];
      return null;
    }
    const other = pane.copy();
    const { timelines } = session;
    other.market = timelines[(timelines.indexOf(player.timeline) + 1) % timelines.length].instrument.name;
    other.crosshair = null;
    if (timelines.length === 1) {
      other.view =
        pane.view !== "dashboard"
          ? "dashboard"
          : player.timeline.market.counts.bookUpdates > 0
            ? "heatmap"
            : "strategies";
      other.zoomed = null;
    }
    this.panes = [pane, other];
    return this.layout().canvases.some((canvas) => canvas.pane === 1)
      ? null
      : "The window has room for one pane at a time.";
  }

  focusOtherPane(): Refusal {
    if (this.panes.length === 1) return `There is one pane. ${this.keys.label("split")} splits the screen.`;
    const timeline = this.timelineIn(this.panes[1 - this.focus]);
    this.pane.market = this.market;
    this.focus = 1 - this.focus;
    this.player.focus(timeline);
    this.stayOnMarket();
    return null;
  }

  toggleStacked(): Refusal {
    this.isStacked = this.panes.length === 1 || !this.isStacked;
    return this.panes.length === 1 ? this.toggleSplit() : null;
  }

  /** The ids of the panels that the pane in focus shows when none is zoomed. */
  panelsInReach(): string[] {
    const { pane } = this;
    const { zoomed } = pane;
    pane.zoomed = null;
    const { canvases } = this.layout();
    pane.zoomed = zoomed;
    return canvases.flatMap(({ id, pane }) => (id && id !== "notice" && pane === this.focus ? id : []));
  }

  zoomNext(): Refusal {
    const { pane } = this;
    const panels = this.panelsInReach();
    if (panels.length < 2 && pane.zoomed === null) return "There is one panel, and it has all the room.";
    pane.zoomed = panels[panels.indexOf(pane.zoomed ?? "") + 1] ?? null;
    return null;
  }

  toggleHidden(panel: string): Refusal {
    const { pane } = this;
    const isHidden = pane.hidden.includes(panel);
    if (!isHidden && this.panelsInReach().every((id) => id === panel)) return "One panel must stay.";
    pane.hidden = isHidden ? pane.hidden.filter((id) => id !== panel) : [...pane.hidden, panel];
    pane.zoomed = null;
    return null;
  }

  /** On another market or in a smaller window, hiding or zooming may leave nothing. True if it undid any. */
  revealEmptyPanes({ canvases }: ScreenLayout): boolean {
    const isEmpty = (pane: Pane, index: number): boolean => {
      const own = pane.zoomed === null && pane.hidden.length === 0 ? [] : canvases.filter(({ pane }) => pane === index);
      return own.length > 0 && own.every(({ id }) => id === undefined);
    };
    const empty = this.panes.filter(isEmpty);
    for (const pane of empty) {
      if (pane.zoomed === null) pane.hidden = [];
      pane.zoomed = null;
    }
    return empty.length > 0;
  }

  private mergeAwaited(): void {
    const { session, status } = this;
    const isOpen = (name: string): boolean => session.timelines.some(({ instrument }) => instrument.name === name);
    const isMerged = (names: readonly string[]): boolean =>
      session.timelines.some(({ instrument }) => instrument.members?.names.some((name) => names.includes(name)));
    const ready = this.awaitedMerges.filter((names) => names.every(isOpen));
    this.awaitedMerges = this.awaitedMerges.filter((names) => !ready.includes(names));
    for (const names of ready)
      if (!isMerged(names)) session.merge?.(names).catch((error) => status.mention(messageOf(error)));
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

  private get candleTimeframe(): number | null {
    return this.player.timeline.market.candleTimeframe;
  }
}
