import { dashboardFiles } from "../../cli/options/dashboard-options.ts";
import { type ScreenFlags, screenOptions } from "../../cli/options/screen-options.ts";
import { messageOf } from "../../core/user-error.ts";
import { printNotice } from "../../io/print-notice.ts";
import { LiveSession } from "../session/live-session.ts";
import { showSession } from "../session/show-session.ts";
import { RunEnd } from "./run-end.ts";
import type { LiveRun } from "./run-lines.ts";

// The demo's other markets are made after the first frame is up, and one at a time so that keys stay alive.
const DEMO_MARKET_DELAY = 400;

async function addInTurn(session: LiveSession, markets: readonly string[], end: RunEnd): Promise<void> {
  for (const market of markets) {
    await new Promise((resolve) => setTimeout(resolve, DEMO_MARKET_DELAY).unref());
    if (end.signal.aborted) return;
    await session.addMarket(market).catch((error) => end.signal.aborted || session.say(messageOf(error)));
  }
}

/** Runs markets behind the screen. */
export async function runLiveScreen(run: LiveRun, screenFlags: ScreenFlags): Promise<void> {
  const { markets, flags, settings, demo } = run;
  const options = screenOptions(screenFlags, settings);
  const dashboard = dashboardFiles(flags);
  const session = new LiveSession(run);
  const end = new RunEnd(flags.duration);
  try {
    if (!demo) printNotice(`Connecting to ${markets.join(", ")}…`);
    await end.wait(session.open(demo ? markets.slice(0, 1) : markets));
    if (end.error) throw end.error;
    if (end.signal.aborted) return;
    if (demo) void addInTurn(session, markets.slice(1), end);
    await showSession(session, options, dashboard, end.signal);
  } finally {
    end.stop();
    await session.close().finally(() => {
      end.release();
      session.takeUnheard().forEach(printNotice);
    });
  }
}
