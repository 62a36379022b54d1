import { indicatorsOf } from "../../config/chart.ts";
import { HOUR, MINUTE } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import type { HistoryNeed } from "../../feeds/live-feed.ts";
import { searchInstruments } from "../../feeds/venues/search-instruments.ts";
import { VENUE_NAMES } from "../../feeds/venues/venues.ts";
import type { Timeline } from "../../history/timeline.ts";
import { printNotice } from "../../io/print-notice.ts";
import type { LookOptions, ScreenOptions } from "../../tui/app/options.ts";
import { loadApp } from "../../tui/app/run-screen.ts";
import { dashboardFiles, type SessionSource, sessionOf, showScreen } from "../screen.ts";
import type { Settings } from "../settings.ts";
import { Timelines } from "../timelines.ts";
import { TraderPlan } from "../trader-plan.ts";
import { type LiveOptions, Monitor } from "./monitor.ts";
import { RunEnd } from "./run-end.ts";

// A wide chart's worth, on the timeframes that a trader is likely to switch to.
const CHART_BARS = 250;
const OTHER_TIMEFRAMES = [5 * MINUTE, 15 * MINUTE, HOUR];
const MOST_MATCHES = 50;
const LATER_MARKET_DELAY = 400;

function historyNeeds({ settings, plan }: Timelines): HistoryNeed[] {
  const timeframe = settings.timeframe ?? MINUTE;
  const indicators = indicatorsOf(settings.chart).map(({ spec }) =>
    spec.timeframe === null
      ? { timeframe, bars: CHART_BARS + spec.readyAt }
      : { timeframe: spec.timeframe, bars: 2 * spec.readyAt },
  );
  const charts = [timeframe, MINUTE, ...OTHER_TIMEFRAMES].map((each) => ({ timeframe: each, bars: CHART_BARS }));
  return [...charts, ...indicators, ...plan.historyNeeds()];
}

/** Live markets behind a screen. */
class LiveScreen {
  readonly timelines: Timelines;
  readonly monitor: Monitor;
  readonly source: SessionSource;

  constructor(options: LiveOptions, settings: Settings) {
    this.timelines = new Timelines(settings, new TraderPlan(options, settings));
    const monitor = new Monitor(options, this.timelines);
    const isDemo = options.seed !== undefined;
    this.monitor = monitor;
    this.source = {
      isLive: true,
      recording: options.record ?? null,
      progress: () => monitor.progress,
      health: (instrument) => monitor.feed.health(instrument),
      addMarket: async (market) => (await this.add([market]))[0],
      searchMarkets: (text) => this.search(text, isDemo ? [] : VENUE_NAMES),
      marketsToSave: isDemo ? undefined : () => [...monitor.running],
    };
  }

  async open(markets: readonly string[]): Promise<void> {
    await this.timelines.plan.load((message) => this.timelines.say(message));
    await this.monitor.start();
    await this.add(markets);
  }

  async add(markets: readonly string[]): Promise<Timeline[]> {
    const { monitor, timelines } = this;
    const added = await Promise.all(markets.map((market) => monitor.add(market, historyNeeds(timelines))));
    for (const timeline of added) timelines.show(timeline);
    timelines.changed();
    return added;
  }

  /** Text with no venue is looked up on the venue of the first market. */
  private async search(text: string, venues: readonly string[]): Promise<readonly string[]> {
    const [, typedVenue, symbol] = /^(?:([\w-]+):)?(.*)$/s.exec(text.trim()) ?? [];
    const venue = typedVenue ?? this.timelines.shown[0].instrument.name.split(":")[0];
    const found = searchInstruments(await this.monitor.feed.list(venue), symbol).map(({ name }) => name);
    const begun = typedVenue || !symbol ? [] : venues.filter((name) => name.startsWith(symbol));
    return [...found.slice(0, MOST_MATCHES), ...begun.map((name) => `${name}:`)];
  }
}

async function addInTurn(live: LiveScreen, markets: readonly string[], signal: AbortSignal): Promise<void> {
  for (const market of markets) {
    await new Promise((resolve) => setTimeout(resolve, LATER_MARKET_DELAY).unref());
    if (signal.aborted) return;
    await live.add([market]).catch((error) => signal.aborted || live.timelines.say(messageOf(error)));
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
  const live = new LiveScreen(options, settings);
  const end = new RunEnd(options.duration);
  try {
    await end.wait(live.open(markets));
    if (end.error) throw end.error;
    if (end.signal.aborted) return;
    void addInTurn(live, later, end.signal);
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
  const live = new LiveScreen(options, settings);
  try {
    await live.open([market]);
    return await renderFrame(sessionOf(live.timelines, live.source), look, { width: 120, height: 40 }, null);
  } finally {
    await live.monitor.stop();
  }
}
