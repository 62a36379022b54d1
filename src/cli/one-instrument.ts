import { UserError } from "../engine/basics/user-error.ts";
import type { MarketEvent } from "../engine/events.ts";
import type { Source } from "../feeds/source.ts";
import { readSource } from "./read-source.ts";
import { tell } from "./tell.ts";

/** Reads a source for a command whose output has room for one instrument, and refuses one that holds more. */
export async function readOneInstrument(
  source: Source,
  onBatch: (events: readonly MarketEvent[]) => unknown,
): Promise<void> {
  await readSource(source, (batch) => {
    if (source.instruments.size <= 1) return onBatch(batch);
    const names = [...source.instruments.keys()];
    throw new UserError(`The source holds ${names.join(", ")}. Choose one, like --instrument ${names[0]}.`);
  });
  for (const { name, simulated } of source.instruments.values()) if (simulated) tell(`${name} is SIMULATED data.`);
}
