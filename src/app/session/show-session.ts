import { DASHBOARD_BARS, type DashboardFiles, type DashboardState } from "../../export/dashboard-files.ts";
import { Cursor } from "../../history/cursor.ts";
import type { ScreenOptions } from "../../tui/app/options.ts";
import { runScreen } from "../../tui/app/run-screen.ts";
import type { ScreenSession } from "./screen-session.ts";

function dashboardAt(cursor: Cursor, timeframe: number): DashboardState {
  cursor.timeline.budget.allow(Infinity);
  const bars = cursor.columns(timeframe, DASHBOARD_BARS).flatMap(({ bar }) => bar ?? []);
  return { bars, book: cursor.market.book.trusted };
}

/** Runs the screen until the user quits or `stop` says so, and throws if the session fails. */
export async function showSession(
  session: ScreenSession,
  options: ScreenOptions,
  dashboard: DashboardFiles | null,
  stop?: AbortSignal,
): Promise<void> {
  let stopDashboard: (() => void) | undefined;
  const onStart = (shown: () => { cursor: Cursor; timeframe: number }): void => {
    const [first] = session.timelines;
    const { timeframe } = shown();
    // Programs that poll a live feed's files want the present of one market, whatever the user is looking at.
    const read = session.isLive
      ? (): DashboardState => dashboardAt(new Cursor(first, first.edge), timeframe)
      : (): DashboardState => dashboardAt(shown().cursor, shown().timeframe);
    stopDashboard = dashboard?.keepCurrent(read, (message) => session.say(message));
  };
  try {
    await runScreen(session, options, { signal: AbortSignal.any([session.failed, ...(stop ? [stop] : [])]), onStart });
  } finally {
    stopDashboard?.();
  }
  session.failed.throwIfAborted();
}
