// How long a table's candles are, and where each one starts.
import { barStart, DAY, formatDuration, HOUR, MINUTE, MONTH, SECOND, WEEK } from "../../../core/timeframe.ts";
import { roughDuration } from "../../../core/wording.ts";
import { type FileContext, fileError } from "../file-reader.ts";
import type { Item } from "./table.ts";

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The steps from each of an instrument's times to its next. */
export function stepsOf(rows: readonly Item[]): number[] {
  const previous = new Map<string, number>();
  return rows.flatMap(({ instrument, time }) => {
    const step = time - (previous.get(instrument) ?? time);
    previous.set(instrument, time);
    return step > 0 ? step : [];
  });
}

/** The commonest step, or in a thin market a shorter one that divides it. */
function usualStep(all: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const step of all) counts.set(step, (counts.get(step) ?? 0) + 1);
  const steps = [...counts].sort(([a], [b]) => a - b);
  const [commonest] = steps.reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  const [usual] = steps.find(([step, count]) => commonest % step === 0 && count >= all.length / 20) ?? [commonest];
  const multiples = steps.reduce((sum, [step, count]) => (step % usual === 0 ? sum + count : sum), 0);
  const common = steps.reduce((divisor, [step]) => gcd(divisor, step), usual);
  // A few rows far apart say only what their steps have in common.
  return multiples <= all.length / 2 && common >= 1000 ? common : usual;
}

/** The date that a time stands for. A whole hour is some zone's midnight; any other lies within its day. */
const dateOf = (time: number): number => barStart(time % HOUR === 0 ? time + DAY / 2 : time, DAY);

function timeframeOf(rows: readonly Item[], file: FileContext): number {
  const steps = stepsOf(rows);
  if (steps.length === 0) {
    const timeframe = file.named.timeframe ?? (rows[0].time % DAY === 0 ? DAY : MINUTE);
    file.note(`One candle has no step to tell its length, which is taken as ${formatDuration(timeframe)}.`);
    return timeframe;
  }
  // The last row may be the price of the moment at which the file was saved.
  const settled = steps.length > 2 ? steps.slice(0, -1) : steps;
  const shortest = settled.reduce((a, b) => Math.min(a, b));
  const isThirtyDays = settled.length > 2 && settled.every((step) => step === 30 * DAY);
  if (shortest >= 25 * DAY && shortest <= 34 * DAY && !isThirtyDays) {
    file.note("Candles are calendar months.");
    return MONTH;
  }
  const step = shortest > MONTH && steps.length > 2 ? shortest : usualStep(settled.length > 2 ? settled : steps);
  const timeframe = Math.round(step / SECOND) * SECOND;
  if (timeframe < SECOND || timeframe > WEEK) {
    const apart = timeframe > WEEK ? roughDuration(step) : formatDuration(step);
    throw fileError(file.path, `has candles ${apart} apart, and timeframes run from 1s to 1w, or are a month`);
  }
  file.note(`Candles are ${formatDuration(timeframe)} long, the usual step between rows.`);
  return timeframe;
}

export class CandleGrid {
  readonly timeframe: number;
  /** Where in their length all rows but the last lie. Null if they differ. */
  private readonly phase: number | null;
  /** Days and longer that keep no one grid, as across a change of the clocks, go by their dates. */
  private readonly isByDate: boolean;

  /** From the earliest `rows`, in time order. `areEnds`: whether their times are the candles' ends. */
  constructor(
    rows: readonly Item[],
    private readonly areEnds: boolean,
    private readonly lastTime: number,
    file: FileContext,
  ) {
    const timeframe = timeframeOf(rows, file);
    this.timeframe = timeframe;
    const phases = new Set(rows.flatMap(({ time }) => (time === lastTime ? [] : this.written(time) % timeframe)));
    this.phase = phases.size === 1 && rows.length > 3 ? [...phases][0] : null;
    this.isByDate = timeframe === MONTH || (timeframe % DAY === 0 && phases.size > 1);
    if (this.isByDate && timeframe !== MONTH) {
      file.note(
        "The rows' time of day varies, as across a change of the clocks, so each is placed by its date in UTC.",
      );
    }
  }

  startOf(time: number): number {
    const { timeframe, phase } = this;
    const start = this.written(time);
    if (!this.isByDate) {
      return phase === null || time !== this.lastTime ? start : start - ((start - phase) % timeframe);
    }
    // A week that is dated on Sunday begins then.
    if (timeframe === WEEK) return barStart(dateOf(start) + (time === this.lastTime && time % HOUR ? 0 : DAY), WEEK);
    return timeframe === MONTH ? barStart(dateOf(start), MONTH) : dateOf(start);
  }

  /** Whether this is a last row off the grid: the price of the moment, in a candle that has not ended. */
  isLive(time: number): boolean {
    return time === this.lastTime && !this.isByDate && this.startOf(time) !== this.written(time);
  }

  private written(time: number): number {
    // An end is often written as the candle's last millisecond.
    return this.areEnds ? Math.ceil(time / SECOND) * SECOND - (this.timeframe === MONTH ? DAY : this.timeframe) : time;
  }
}
