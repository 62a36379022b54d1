import { type Definitions, eachInstrument, type Series, seriesOf } from "./definition.ts";

/** The value `offset` bars later. */
function shifted(x: Series, offset: number): Series {
  return seriesOf(x.length, (at) => (at + offset >= 0 && at + offset < x.length ? x[at + offset] : Number.NaN));
}

/** Sets each value against the one `bars` before it. */
export function change(x: Series, bars: number, compare: (now: number, before: number) => number): Series {
  return seriesOf(x.length, (at) => (at < bars ? Number.NaN : compare(x[at], x[at - bars])));
}

export const SHIFTS: Definitions = {
  forward: {
    parameters: ["x"],
    fewestBars: 1,
    reach: (bars) => ({ first: bars, last: bars }),
    compute: eachInstrument(([x], bars) => shifted(x, bars)),
  },
  delay: {
    parameters: ["x"],
    fewestBars: 1,
    reach: (bars) => ({ first: -bars, last: -bars }),
    compute: eachInstrument(([x], bars) => shifted(x, -bars)),
  },
  delta: {
    parameters: ["x"],
    fewestBars: 1,
    reach: (bars) => ({ first: -bars, last: 0 }),
    compute: eachInstrument(([x], bars) => change(x, bars, (now, before) => now - before)),
  },
};
