import { UserError } from "../../src/engine/basics/user-error.ts";
import { BUILT_IN_INDICATORS } from "../../src/engine/indicators/catalogue.ts";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { T0 } from "./events.ts";
import { deskOf, timelineOf } from "./timelines.ts";

export const STRATEGIES = ["meta-trend:timeframe=5s", "bbrs:timeframe=5s"];

/** A thin simulated market from T0, which is quick to read. */
export const marketEvents = (minutes, rest = {}) => [
  ...simulatedEvents({ seed: 7, start: T0, duration: minutes * 60_000, bookRate: 2, tradeRate: 2, ...rest }),
];

export const simulatedTimeline = (events, desk = {}) =>
  timelineOf(events, { instrument: { ...SIMULATED_INSTRUMENT, name: events[0].instrument }, ...desk });

/**
 * A session over timelines in memory. `listener` is the screen's, and `exported` and `saved` keep what it was asked to
 * write. With `markets`, a map from a name to its events, markets can be added.
 */
export function sessionOf(timelines, { markets, ...overrides } = {}) {
  const setDesk = async (change) => {
    const desk = deskOf({ strategies: session.strategies, alerts: session.alerts, ...change });
    Object.assign(session, change);
    for (const timeline of timelines) {
      timeline.setDesk(desk);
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
    strategies: timelines[0].deskSetup.strategies.map(({ text }) => text),
    alerts: timelines[0].deskSetup.alerts.map(({ text }) => text),
    exported: [],
    saved: [],
    listener: null,
    health: () => (session.isLive ? { state: "live", detail: "", messagesPerSecond: 4, lag: 30, age: 100 } : null),
    setStrategies: (strategies) => setDesk({ strategies }),
    setAlerts: (alerts) => setDesk({ alerts }),
    async exportScreen(cursor, setup, text) {
      session.exported.push({ cursor, setup, text });
      return "frame.txt and bars.csv";
    },
    async save(setup) {
      session.saved.push(setup);
      return "/home/trader/config.json";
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
