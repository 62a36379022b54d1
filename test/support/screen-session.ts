import { openNotes } from "../../src/app/notes.ts";
import { UserError } from "../../src/core/user-error.ts";
import { BUILT_IN_INDICATORS } from "../../src/engine/indicators/catalogue.ts";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { T0 } from "./events.ts";
import { timelineOf, traderOf } from "./timelines.ts";

export const STRATEGIES = ["meta-trend:timeframe=5s", "bbrs:timeframe=5s"];

/** A thin simulated market from T0, which is quick to read. */
export const marketEvents = (minutes, rest = {}) => [
  ...simulatedEvents({ seed: 7, start: T0, duration: minutes * 60_000, bookRate: 2, tradeRate: 2, ...rest }),
];

export const simulatedTimeline = (events, trader = {}) =>
  timelineOf(events, { instrument: { ...SIMULATED_INSTRUMENT, name: events[0].instrument }, ...trader });

/**
 * A session over timelines in memory. `listener` is the screen's, and `exported` and `saved` keep what it was asked to
 * write. With `markets`, a map from a name to its events, markets can be added.
 */
export function sessionOf(timelines, { markets, ...overrides } = {}) {
  const setTrader = async (change) => {
    const trader = traderOf({ strategies: session.strategies, alerts: session.alerts, ...change });
    Object.assign(session, change);
    for (const timeline of timelines) {
      timeline.setTrader(trader);
      timeline.read();
    }
    session.listener.change();
  };
  const session = {
    isLive: false,
    timelines,
    progress: null,
    recording: null,
    catalogue: BUILT_IN_INDICATORS,
    strategies: timelines[0].traderSetup.strategies.map(({ text }) => text),
    alerts: timelines[0].traderSetup.alerts.map(({ text }) => text),
    exported: [],
    saved: [],
    listener: null,
    health: () => (session.isLive ? { state: "live", detail: "", messagesPerSecond: 4, lag: 30, age: 100 } : null),
    setStrategies: (strategies) => setTrader({ strategies }),
    setAlerts: (alerts) => setTrader({ alerts }),
    notes: openNotes([]),
    async exportScreen(cursor, setup, picture) {
      session.exported.push({ cursor, setup, ...picture });
      return "frame.txt and bars.csv";
    },
    async saveClip(clip) {
      session.exported.push(clip);
      return "tapedeck moment.clip";
    },
    workspaces: {
      current: null,
      names: () => [],
      async save(workspace) {
        session.saved.push(workspace);
        return "/home/trader/config.json";
      },
    },
    subscribe(listener) {
      session.listener = listener;
      return () => {
        session.listener = null;
      };
    },
    ...(markets && {
      searchMarkets: async (text) => Object.keys(markets).filter((name) => name.includes(text.toUpperCase())),
      async addMarket(name) {
        if (!markets[name]) throw new UserError(`There is no market "${name}".`);
        timelines.push(simulatedTimeline(markets[name]));
        return timelines.at(-1);
      },
    }),
    ...overrides,
  };
  return session;
}
