import type { MarketEvent } from "../core/events.ts";
import { UserError } from "../core/user-error.ts";
import type { Source } from "../feeds/source.ts";
import { printNotice } from "../io/print-notice.ts";
import { readSource } from "./read-source.ts";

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
  for (const { name, simulated } of source.instruments.values())
    if (simulated) printNotice(`${name} is SIMULATED data.`);
}
