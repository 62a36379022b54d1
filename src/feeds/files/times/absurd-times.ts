import type { MarketEvent } from "../../../core/events.ts";
import { DAY, HOUR } from "../../../core/timeframe.ts";
import { ABSURD_TIME } from "../causes.ts";
import type { Batch, FileContext } from "../file-reader.ts";

const EXTREMES_KEPT = 16;

export interface TimeRange {
  readonly first: number;
  readonly last: number;
}

export const ANY_TIME: TimeRange = { first: Number.NEGATIVE_INFINITY, last: Number.POSITIVE_INFINITY };

interface Extreme {
  readonly time: number;
  readonly row: number;
}

/** Keeps `extremes` sorted from the outermost in. `sign` is 1 for the latest times and -1 for the earliest. */
function keepExtreme(extremes: Extreme[], sign: number, time: number, row: number): void {
  const inner = extremes.findIndex((extreme) => (time - extreme.time) * sign > 0);
  extremes.splice(inner < 0 ? extremes.length : inner, 0, { time, row });
  if (extremes.length > EXTREMES_KEPT) extremes.pop();
}

/** What one pass over a file's times tells: their order, and the range outside which a time is absurd. */
export class TimeSurvey {
  count = 0;
  private rises = 0;
  private falls = 0;
  private previous = Number.NaN;
  private readonly earliest: Extreme[] = [];
  private readonly latest: Extreme[] = [];
  // In a sorted file each row is a new extreme, so rows wait here and only the last few of a run are ranked.
  private readonly run = new Float64Array(EXTREMES_KEPT);
  private runLength = 0;

  add(time: number): void {
    if (time > this.previous) this.rises++;
    else if (time < this.previous) {
      this.falls++;
      this.endRun();
    }
    if (this.count < EXTREMES_KEPT || time < this.earliest[EXTREMES_KEPT - 1].time) {
      keepExtreme(this.earliest, -1, time, this.count);
    }
    this.run[this.count++ % EXTREMES_KEPT] = time;
    this.runLength++;
    this.previous = time;
  }

  get order(): "oldest first" | "newest first" | "unsorted" {
    if (this.falls === 0) return "oldest first";
    return this.falls > this.rises ? "newest first" : "unsorted";
  }

  /** The first and last time that are believable. */
  range(): TimeRange {
    this.endRun();
    if (this.count === 0) return { first: Number.POSITIVE_INFINITY, last: Number.NEGATIVE_INFINITY };
    const mostAbsurd = Math.min(EXTREMES_KEPT - 1, Math.ceil(this.count / 50), Math.floor((this.count - 1) / 3));
    const isReversed = this.order === "newest first";
    const span = this.latest[mostAbsurd].time - this.earliest[mostAbsurd].time;
    return {
      first: this.edge(this.earliest, mostAbsurd, span, isReversed),
      last: this.edge(this.latest, mostAbsurd, span, !isReversed),
    };
  }

  /** A row that stands where its time belongs needs to be much further off than one found among the others. */
  private edge(extremes: readonly Extreme[], mostAbsurd: number, span: number, belongsLast: boolean): number {
    const farAtAnEnd = Math.max(365 * DAY, 5 * span);
    const farInside = Math.min(farAtAnEnd, Math.max(HOUR, (1000 * span) / this.count));
    for (let outside = mostAbsurd; outside > 0; outside--) {
      const { time, row } = extremes[outside - 1];
      const isAtAnEnd = belongsLast ? row >= this.count - outside : row < outside;
      if (Math.abs(time - extremes[outside].time) > (isAtAnEnd ? farAtAnEnd : farInside)) return extremes[outside].time;
    }
    return extremes[0].time;
  }

  private endRun(): void {
    for (let row = this.count - Math.min(this.runLength, EXTREMES_KEPT); row < this.count; row++) {
      const time = this.run[row % EXTREMES_KEPT];
      const isLate = this.latest.length < EXTREMES_KEPT || time > this.latest[EXTREMES_KEPT - 1].time;
      if (isLate) keepExtreme(this.latest, 1, time, row);
    }
    this.runLength = 0;
  }
}

/**
 * For events that could not be surveyed beforehand. One that jumps an hour from its instrument's last waits for the
 * next, and is dropped if that one is back with the others. At the end, one that nothing follows is believed.
 */
export async function* withoutLoneTimes(
  batches: AsyncIterable<Batch>,
  file: FileContext,
  latestBefore = Number.NEGATIVE_INFINITY,
): AsyncGenerator<Batch> {
  const instruments = new Map<string, { time: number; suspect: MarketEvent | null }>();
  // With nothing before it, only an event from the future is in doubt.
  const firstReference = ({ time }: MarketEvent): number =>
    Number.isFinite(latestBefore) ? latestBefore : Math.min(time, Date.now());
  for await (const batch of batches) {
    const kept: MarketEvent[] = [];
    for (const event of batch) {
      const state = instruments.get(event.instrument) ?? { time: firstReference(event), suspect: null };
      instruments.set(event.instrument, state);
      const { suspect } = state;
      if (suspect !== null) {
        state.suspect = null;
        const wayBack = (suspect.time - event.time) / (suspect.time - state.time);
        if (wayBack > 0.5) file.skipped.add(ABSURD_TIME, `${file.path}, time ${suspect.time}`);
        else {
          kept.push(suspect);
          state.time = suspect.time;
        }
      }
      const far = event.kind === "candle" ? Math.max(HOUR, 10 * event.timeframe) : HOUR;
      if (Math.abs(event.time - state.time) > far) state.suspect = event;
      else {
        kept.push(event);
        state.time = event.time;
      }
    }
    yield kept;
  }
  yield [...instruments.values()].flatMap(({ suspect }) => suspect ?? []);
}
