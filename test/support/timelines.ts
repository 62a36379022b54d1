import { parseAlert } from "../../src/engine/alerts/parse-alert.ts";
import { parseStrategy } from "../../src/engine/strategies/catalogue.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { Timeline } from "../../src/history/timeline.ts";
import { instrumentOf } from "./pipelines.ts";

/** A log over an array, which may grow. Raise `first` to trim it. */
export const arrayLog = (events) => ({
  first: 0,
  get length() {
    return events.length;
  },
  chunkAt(index) {
    if (index < this.first || index >= events.length) throw new RangeError(`Event ${index} is not in the log.`);
    return { first: 0, events };
  },
});

/** It copies as the disk does, so that a value changed after it was spilled shows as a fault. */
export function memorySpill() {
  const values = new Map();
  let next = 0;
  return {
    put(value) {
      values.set(next, structuredClone(value));
      return next++;
    },
    get: (key) => structuredClone(values.get(key)),
    delete: (key) => values.delete(key),
  };
}

/** Strategies and alerts are texts as typed, or specs. */
export const traderOf = ({ strategies = [], alerts = [], ...rest } = {}) => ({
  strategies: strategies.map((each) => (typeof each === "string" ? parseStrategy(each) : each)),
  alerts: alerts.map((text) => parseAlert(text)),
  ...rest,
});

/** Ticks count as a live market's, whose log may yet get a book. */
function sourceOf(events) {
  const instrument = instrumentOf(events);
  return instrument.contents.candles === null ? { name: instrument.name } : instrument;
}

/** A timeline that has read all of `events`. After pushing more, call its `read()`. */
export function timelineOf(events, { instrument = sourceOf(events), market = {}, ...trader } = {}) {
  const timeline = new Timeline(instrument, arrayLog(events), {
    market,
    trader: traderOf(trader),
    spill: memorySpill(),
  });
  timeline.read();
  return timeline;
}

export const cursorAt = (timeline, time = Infinity) => new Cursor(timeline, timeline.positionAt(time));
