import { HOUR } from "../../engine/basics/timeframe.ts";
import type { MarketEvent } from "../../engine/events.ts";
import type { Batch } from "./file-reader.ts";

/**
 * For events that could not be surveyed beforehand. One that jumps an hour from its instrument's last waits for the
 * next, and is dropped if that one is back with the others. At the end, one that nothing follows is believed.
 */
export async function* withoutLoneTimes(
  batches: AsyncIterable<Batch>,
  onLone: (event: MarketEvent) => void,
): AsyncGenerator<Batch> {
  const instruments = new Map<string, { time: number; suspect: MarketEvent | null }>();
  for await (const batch of batches) {
    const kept: MarketEvent[] = [];
    for (const event of batch) {
      const state = instruments.get(event.instrument) ?? { time: event.time, suspect: null };
      instruments.set(event.instrument, state);
      const { suspect } = state;
      if (suspect !== null) {
        state.suspect = null;
        if (Math.abs(event.time - state.time) < Math.abs(suspect.time - state.time) / 2) onLone(suspect);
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
