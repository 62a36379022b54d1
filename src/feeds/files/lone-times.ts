import type { MarketEvent } from "../../core/events.ts";
import { HOUR } from "../../core/timeframe.ts";
import { ABSURD_TIME } from "./causes.ts";
import type { Batch, FileContext } from "./file-reader.ts";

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
