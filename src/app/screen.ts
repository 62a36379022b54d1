import { existsSync } from "node:fs";
import { suggestName } from "../core/nearest.ts";
import type { Notes } from "../core/notes.ts";
import { MINUTE } from "../core/timeframe.ts";
import { messageOf, UserError } from "../core/user-error.ts";
import { DashboardFiles, type DashboardState, dashboardAt } from "../export/dashboard-files.ts";
import { Cursor } from "../history/cursor.ts";
import type { ScreenOptions } from "../tui/app/options.ts";
import type { Session, Workspaces } from "../tui/app/session.ts";
import { usualConfigFile } from "./config/config-folder.ts";
import { workspaceFile, workspaceNames } from "./config/workspaces.ts";
import { openNotes } from "./notes.ts";
import { resolveSettings } from "./settings.ts";
import type { Timelines } from "./timelines.ts";
import { watchUserFiles } from "./user-code/watch-user-files.ts";

export interface DashboardOptions {
  /** A folder. */
  readonly dashboard?: string;
  readonly levels: number;
}

/** What a screen sees and changes of the strategies and alerts. */
export interface TraderControls extends Pick<Session, "strategies" | "alerts" | "setStrategies" | "setAlerts"> {
  /** Null while the choice of strategies is left to what the source holds. */
  readonly chosen: readonly string[] | null;
}

/** What differs between a replay and a live run. */
export interface SessionSource
  extends Pick<
    Session,
    "isLive" | "recording" | "health" | "searchMarkets" | "addMarket" | "removeMarket" | "merge" | "onLeave" | "visit"
  > {
  progress(): number | null;
  /** Where strategies and alerts run in another process. */
  readonly trader?: TraderControls;
  /** Absent where the configuration's should stay as they are. */
  marketsToSave?(): readonly string[];
  /** Without them, bookmarks last until the screen ends. */
  readonly notes?: Notes;
}

/** The files exist to be replaced, also those of an earlier run. */
export function dashboardFiles(
  { dashboard, levels }: DashboardOptions,
  sources: readonly string[] = [],
): DashboardFiles | null {
  return dashboard === undefined ? null : new DashboardFiles(dashboard, { force: true, sources, levels });
}

export function traderControls(timelines: Timelines): TraderControls {
  const { plan } = timelines;
  const controls: TraderControls = {
    get chosen() {
      return plan.texts;
    },
    get strategies() {
      return plan.texts ?? timelines.shown[0]?.traderSetup.strategies.map(({ text }) => text) ?? [];
    },
    get alerts() {
      return plan.alerts;
    },
    async setStrategies(texts) {
      const before = controls.strategies;
      await plan.setStrategies(texts, (error, text) => {
        if (!before.includes(text)) throw error;
        timelines.say(messageOf(error));
      });
      timelines.rerun();
    },
    async setAlerts(texts) {
      plan.setAlerts(texts);
      timelines.rerun();
    },
  };
  return controls;
}

function workspacesOf(timelines: Timelines, source: SessionSource, trader: TraderControls): Workspaces {
  let { settings } = timelines;
  let current = settings.workspace;
  const unnamedPath = current === null ? settings.savePath : usualConfigFile();
  const say = (message: string): void => timelines.say(message);
  return {
    get current() {
      return current;
    },
    names: workspaceNames,
    async save(workspace, name) {
      const { saveSetup } = await import("./config/save-setup.ts");
      const lists = {
        strategies: trader.chosen ?? undefined,
        alerts: trader.alerts,
        markets: source.marketsToSave?.(),
      };
      const path = await saveSetup(
        settings,
        { ...workspace, ...lists },
        name === null ? unnamedPath : workspaceFile(name),
      );
      current = name;
      return path;
    },
    async open(name) {
      const names = workspaceNames();
      if (!names.includes(name)) throw new UserError(`There is no workspace "${name}". ${suggestName(name, names)}`);
      const opened = await resolveSettings({ config: workspaceFile(name) }, say);
      // A monitor's strategies and alerts are at work while nobody looks, so a change of view leaves them alone.
      if (!source.visit) {
        await trader.setAlerts(opened.alerts);
        if (opened.hasChosenStrategies) await trader.setStrategies(opened.strategies);
      }
      const running = source.marketsToSave?.();
      for (const market of running ? opened.markets.filter((market) => !running.includes(market)) : []) {
        source.addMarket?.(market).catch((error) => say(messageOf(error)));
      }
      [settings, current] = [opened, name];
      return { chart: opened.chart, timeframe: opened.timeframe ?? MINUTE, screen: opened.screen ?? {} };
    },
  };
}

/** All that a screen needs, over some timelines. */
export function sessionOf(timelines: Timelines, given: SessionSource): Session {
  const { progress, trader = traderControls(timelines), notes = openNotes([]), ...source } = given;
  const { settings } = timelines;
  return {
    ...source,
    catalogue: settings.catalogue,
    notes,
    workspaces: workspacesOf(timelines, given, trader),
    get addMarket() {
      return given.addMarket;
    },
    get timelines() {
      return timelines.shown;
    },
    get progress() {
      return progress();
    },
    get strategies() {
      return trader.strategies;
    },
    get alerts() {
      return trader.alerts;
    },
    subscribe: (listener) => timelines.subscribe(listener),
    setStrategies: (texts) => trader.setStrategies(texts),
    setAlerts: (texts) => trader.setAlerts(texts),
    async exportScreen(cursor, { chart, timeframe }, { text, svg }) {
      const { exportedValues, exportScreen } = await import("../export/export-screen.ts");
      await timelines.userIndicators.whenKnown(() => exportedValues(cursor, chart, timeframe));
      return exportScreen(cursor, chart, timeframe, text, svg);
    },
    async saveClip(clip, name) {
      const { saveClip } = await import("./clip.ts");
      const file = name === undefined || /\.(clip|tape)$/i.test(name) ? name : `${name}.clip`;
      if (file && existsSync(file)) throw new UserError(`${file} already exists. Choose another name.`);
      const { path } = await saveClip(clip, file);
      return `tapedeck ${/^[\w./][\w./-]*$/.test(path) ? path : `'${path.replace(/^-/, "./-").replaceAll("'", "'\\''")}'`}`;
    },
  };
}

/** Runs users' files again when they are saved. Returns the way to stop. */
export function reloadOnSave(timelines: Timelines): () => void {
  const trader = traderControls(timelines);
  const watch = (): (() => void) =>
    watchUserFiles(timelines.plan.texts ?? [], timelines.settings, {
      strategySaved: () => trader.setStrategies(trader.strategies),
      indicatorSaved: (key, spec) => {
        timelines.userIndicators.reload(spec);
        for (const timeline of timelines.all) timeline.redefineIndicator(key, spec);
        timelines.changed();
      },
      say: (message) => timelines.say(message),
    });
  let stop = watch();
  timelines.plan.onStrategies = () => {
    stop();
    stop = watch();
  };
  return () => stop();
}

/** Runs the screen until the user quits or `stop` says so, and throws if the run fails. */
export async function showScreen(
  timelines: Timelines,
  source: SessionSource,
  options: ScreenOptions,
  dashboard: DashboardFiles | null,
  stop?: AbortSignal,
): Promise<void> {
  const { runScreen } = await import("../tui/app/run-screen.ts");
  const session = sessionOf(timelines, source);
  const stopWatching = reloadOnSave(timelines);
  let stopDashboard: (() => void) | undefined;
  const onStart = (shown: () => { cursor: Cursor; timeframe: number }): void => {
    const [first] = session.timelines;
    const { timeframe } = shown();
    // Programs that poll a live feed's files want the present of one market, whatever the user is looking at.
    const read = session.isLive
      ? (): DashboardState => dashboardAt(new Cursor(first, first.edge), timeframe)
      : (): DashboardState => dashboardAt(shown().cursor, shown().timeframe);
    stopDashboard = dashboard?.keepCurrent(read, (message) => timelines.say(message));
  };
  try {
    await runScreen(session, options, {
      signal: AbortSignal.any([timelines.failed, ...(stop ? [stop] : [])]),
      onStart,
    });
  } finally {
    stopWatching();
    stopDashboard?.();
  }
  timelines.failed.throwIfAborted();
}
