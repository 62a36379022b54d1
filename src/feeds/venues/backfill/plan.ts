import { barStart, MINUTE, parseTimeframe } from "../../../core/timeframe.ts";
import type { HistoryNeed } from "../../live-feed.ts";
import type { CandleProtocol } from "../venue.ts";

/** Of one length, however many a venue has: a week of minutes. */
const MOST_CANDLES = 10_000;

/** The candles of one length that start in [from, to). */
export interface Stretch {
  readonly timeframe: number;
  /** The venue's name for that length. */
  readonly interval: string;
  readonly from: number;
  readonly to: number;
}

export interface Plan {
  /** Oldest and coarsest first, each starting where the one before it ends. The last one holds the cut. */
  readonly stretches: readonly Stretch[];
  /** The lengths of which more candles are needed than can be had, and how many can. */
  readonly short: readonly number[];
  readonly most: number;
}

const ceiling = (time: number, timeframe: number): number => Math.ceil(time / timeframe) * timeframe;

/**
 * One run of candles that gives every need its bars. A candle feeds each timeframe that its own divides, so the run
 * gets finer as each need's past begins. `since` is when an outage began: nothing before it is needed again.
 * The last request may be made `delay` ms after the cut, when a venue that keeps few candles has dropped some.
 */
export function planBackfill(
  needs: readonly HistoryNeed[],
  protocol: CandleProtocol,
  cut: number,
  since: number | null,
  delay = 0,
): Plan {
  const most = Math.min(protocol.kept ?? Infinity, MOST_CANDLES);
  const lengths = Object.entries(protocol.intervals)
    .map(([name, interval]) => ({ timeframe: parseTimeframe(name), interval }))
    .sort((a, b) => a.timeframe - b.timeframe);

  const wantedFrom = new Map<number, number>();
  const want = (timeframe: number, from: number): void => {
    const length = lengths.findLast((candidate) => timeframe % candidate.timeframe === 0)?.timeframe;
    if (length !== undefined) wantedFrom.set(length, Math.min(from, wantedFrom.get(length) ?? Infinity));
  };
  if (since !== null) want(MINUTE, since);
  for (const { timeframe, bars } of needs) {
    want(timeframe, Math.max(barStart(cut, timeframe) - bars * timeframe, since ?? 0));
  }

  const earliestOf = (timeframe: number): number => barStart(cut + delay, timeframe) - (most - 1) * timeframe;
  const short = [...wantedFrom].filter(([timeframe, from]) => from < earliestOf(timeframe)).map(([length]) => length);

  // From the cut backwards. A length covers its own need and what the finer ones could not reach, and then goes on to
  // where a candle of the next length that is needed ends.
  const stretches: Stretch[] = [];
  let target = Infinity;
  lengths.forEach(({ timeframe, interval }, index) => {
    target = Math.min(target, wantedFrom.get(timeframe) ?? Infinity);
    const to = stretches[0]?.from ?? barStart(cut, timeframe) + timeframe;
    if (target >= to) return;
    const coarser = lengths.slice(index + 1).map((length) => length.timeframe);
    const next = coarser.find((length) => (wantedFrom.get(length) ?? Infinity) < target) ?? timeframe;
    target = barStart(target, next);
    const earliest = earliestOf(timeframe);
    const from = target >= earliest ? target : Math.min(to, ceiling(earliest, coarser[0] ?? timeframe));
    if (from < to) stretches.unshift({ timeframe, interval, from, to });
  });
  return { stretches, short, most };
}
