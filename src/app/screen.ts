import { messageOf } from "../core/user-error.ts";
import { DashboardFiles, type DashboardState, dashboardAt } from "../export/dashboard-files.ts";
import { Cursor } from "../history/cursor.ts";
import type { ScreenOptions } from "../tui/app/options.ts";
import type { Session } from "../tui/app/session.ts";
import type { Timelines } from "./timelines.ts";
import { watchUserFiles } from "./user-code/watch-user-files.ts";

export interface DashboardOptions {
  /** A folder. */
  readonly dashboard?: string;
  readonly levels: number;
}

/** What differs between a replay and a live run. */
export interface SessionSource
  extends Pick<Session, "isLive" | "recording" | "health" | "searchMarkets" | "addMarket"> {
  progress(): number | null;
  /** Absent where the configuration's should stay as they are. */
  marketsToSave?(): readonly string[];
}

/** The files exist to be replaced, also those of an earlier run. */
export function dashboardFiles(
  { dashboard, levels }: DashboardOptions,
  sources: readonly string[] = [],
): DashboardFiles | null {
  return dashboard === undefined ? null : new DashboardFiles(dashboard, { force: true, sources, levels });
}

/** All that a screen needs, over some timelines. */
export function sessionOf(timelines: Timelines, { progress, marketsToSave, ...source }: SessionSource): Session {
  const { plan, settings } = timelines;
  const session: Session = {
    ...source,
    catalogue: settings.catalogue,
    get timelines() {
      return timelines.shown;
    },
    get progress() {
      return progress();
    },
    get strategies() {
      return plan.texts ?? timelines.shown[0]?.traderSetup.strategies.map(({ text }) => text) ?? [];
    },
    get alerts() {
      return plan.alerts;
    },
    subscribe: (listener) => timelines.subscribe(listener),
    async setStrategies(texts) {
      const before = session.strategies;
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
    async exportScreen(cursor, { chart, timeframe }, text) {
      const { exportScreen } = await import("../export/export-screen.ts");
      return exportScreen(cursor, chart, timeframe, text);
    },
    async save(setup) {
      const { saveSetup } = await import("./config/save-setup.ts");
      const strategies = plan.texts ?? undefined;
      return saveSetup(settings, { ...setup, strategies, alerts: plan.alerts, markets: marketsToSave?.() });
    },
  };
  return session;
}

/** Runs users' files again when they are saved. Returns the way to stop. */
function reloadOnSave(session: Session, timelines: Timelines): () => void {
  const watch = (): (() => void) =>
    watchUserFiles(timelines.plan.texts ?? [], timelines.settings, {
      strategySaved: () => session.setStrategies(session.strategies),
      indicatorSaved: (key, spec) => {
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
  const stopWatching = reloadOnSave(session, timelines);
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
