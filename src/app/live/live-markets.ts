import { indicatorsOf } from "../../config/chart.ts";
import { HOUR, MINUTE } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { HistoryNeed } from "../../feeds/live-feed.ts";
import { searchInstruments } from "../../feeds/venues/search-instruments.ts";
import { VENUE_NAMES } from "../../feeds/venues/venues.ts";
import type { Timeline } from "../../history/timeline.ts";
import { mergeable } from "../merge.ts";
import type { Timelines } from "../timelines.ts";
import { DEMO } from "./demo-beside.ts";
import type { Monitor } from "./monitor.ts";

// A wide chart's worth, on the timeframes that a trader is likely to switch to.
const CHART_BARS = 250;
const OTHER_TIMEFRAMES = [5 * MINUTE, 15 * MINUTE, HOUR];
const MOST_MATCHES = 50;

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

/** A monitor's markets as a screen has them: with a chart's worth of past, and to be searched for, added and removed. */
export class LiveMarkets {
  constructor(
    private readonly monitor: Monitor,
    private readonly venues: readonly string[] = [...VENUE_NAMES, DEMO],
  ) {}

  async add(markets: readonly string[]): Promise<Timeline[]> {
    const { monitor } = this;
    const { timelines } = monitor;
    const added = await Promise.all(markets.map((market) => monitor.add(market, historyNeeds(timelines))));
    for (const timeline of added) timelines.show(timeline);
    timelines.changed();
    return added;
  }

  async merge(names: readonly string[]): Promise<Timeline> {
    const { timelines } = this.monitor;
    const merged = await this.monitor.merge(names);
    timelines.showFirst(merged);
    timelines.changed();
    return merged;
  }

  /** A merged market that it belonged to goes on without it. */
  remove(name: string): void {
    if (this.monitor.timelines.shown.every(({ instrument }) => instrument.name === name || instrument.members)) {
      throw new UserError(`${name} is the only market. Add another first.`);
    }
    this.monitor.remove(name);
  }

  /** Text with no venue is looked up on the venue of the first market. */
  async search(text: string): Promise<readonly string[]> {
    const { feed, timelines } = this.monitor;
    const [, typedVenue, symbol] = /^(?:([\w-]+):)?(.*)$/s.exec(text.trim()) ?? [];
    const [instrument] = mergeable(timelines.shown.map((timeline) => timeline.instrument));
    const venue = typedVenue ?? (instrument.simulated ? DEMO : instrument.name.split(":")[0]);
    const found = searchInstruments(await feed.list(venue), symbol).map(({ name }) => name);
    const begun = typedVenue || !symbol ? [] : this.venues.filter((name) => name.startsWith(symbol));
    return [...found.slice(0, MOST_MATCHES), ...begun.map((name) => `${name}:`)];
  }
}
