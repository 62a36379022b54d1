import { messageOf } from "../../core/user-error.ts";
import { printNotice } from "../../io/print-notice.ts";
import type { LookOptions, ScreenOptions } from "../../tui/app/options.ts";
import { loadApp } from "../../tui/app/run-screen.ts";
import { openNotes } from "../notes.ts";
import { dashboardFiles, type SessionSource, sessionOf, showScreen } from "../screen.ts";
import type { Settings } from "../settings.ts";
import { Timelines } from "../timelines.ts";
import { TraderPlan } from "../trader-plan.ts";
import { marketOf } from "./demo-beside.ts";
import { LiveMarkets } from "./live-markets.ts";
import { type LiveOptions, liveTape, Monitor } from "./monitor.ts";
import { RunEnd } from "./run-end.ts";

const LATER_MARKET_DELAY = 400;

/** Live markets behind a screen. */
class LiveScreen {
  readonly timelines: Timelines;
  readonly monitor: Monitor;
  readonly markets: LiveMarkets;
  readonly source: SessionSource;

  constructor(
    private readonly first: readonly string[],
    private readonly options: LiveOptions,
    settings: Settings,
  ) {
    this.timelines = new Timelines(settings, new TraderPlan(options, settings));
    const isDemo = options.seed !== undefined;
    const monitor = new Monitor(options, this.timelines, liveTape(first, options));
    const markets = new LiveMarkets(monitor, isDemo ? [] : undefined);
    this.monitor = monitor;
    this.markets = markets;
    this.source = {
      isLive: true,
      recording: options.record ?? null,
      notes: openNotes(options.record ? [options.record] : [], (message) => this.timelines.say(message)),
      progress: () => monitor.progress,
      health: (instrument) => monitor.health(instrument),
      merge: (instruments) => markets.merge(instruments),
      addMarket: async (market) => (await markets.add([market]))[0],
      removeMarket: async (instrument) => markets.remove(instrument),
      searchMarkets: (text) => markets.search(text),
      marketsToSave: isDemo ? undefined : () => [...monitor.running].map(marketOf),
    };
  }

  async open(): Promise<void> {
    await this.timelines.plan.load((message) => this.timelines.say(message));
    await this.monitor.start();
    const added = await this.markets.add(this.first);
    if (this.options.merge) await this.markets.merge(added.map(({ instrument }) => instrument.name));
    this.timelines.sayStrayAlerts(this.options.alert);
  }
}

async function addInTurn(live: LiveScreen, markets: readonly string[], signal: AbortSignal): Promise<void> {
  for (const market of markets) {
    await new Promise((resolve) => setTimeout(resolve, LATER_MARKET_DELAY).unref());
    if (signal.aborted) return;
    await live.markets.add([market]).catch((error) => signal.aborted || live.timelines.say(messageOf(error)));
  }
}

/** `later` markets are added once the screen is up, one at a time so that keys stay alive. */
export async function runLiveScreen(
  markets: readonly string[],
  options: LiveOptions,
  settings: Settings,
  screen: ScreenOptions,
  later: readonly string[] = [],
): Promise<void> {
  const dashboard = dashboardFiles(options);
  await loadApp();
  const live = new LiveScreen(markets, options, settings);
  const end = new RunEnd(options.duration);
  try {
    await end.wait(live.open());
    if (end.error) throw end.error;
    if (end.signal.aborted) return;
    void live.timelines.expecting(addInTurn(live, later, end.signal));
    await showScreen(live.timelines, live.source, screen, dashboard, end.signal);
  } finally {
    end.stop();
    await live.monitor.stop().finally(() => {
      end.release();
      live.timelines.drainUnheard().forEach(printNotice);
    });
  }
}

/** The first frame of a live screen, as text. */
export async function liveFrame(
  market: string,
  options: LiveOptions,
  settings: Settings,
  look: LookOptions,
): Promise<string> {
  const { renderFrame } = await import("../../tui/app/render-frame.ts");
  const live = new LiveScreen([market], options, settings);
  try {
    await live.open();
    const { timelines } = live;
    const [timeline] = timelines.shown;
    await timelines.until(() => !timeline.market.awaitsBackfill);
    const { edge } = timeline;
    await timelines.until(() => timeline.traderPosition >= edge);
    const session = sessionOf(timelines, live.source);
    return await timelines.userIndicators.whenKnown(() => renderFrame(session, look, { width: 120, height: 40 }, null));
  } finally {
    await live.monitor.stop();
  }
}
