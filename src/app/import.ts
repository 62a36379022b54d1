import type { Instrument } from "../core/instrument.ts";
import { counted } from "../core/wording.ts";
import type { Source } from "../feeds/source.ts";
import { writeAtomically } from "../io/atomic-file.ts";
import { printNotice } from "../io/print-notice.ts";
import { openFiles, readSource, type SourceOptions } from "./sources.ts";

export interface ImportOptions extends SourceOptions {
  readonly out: string;
  readonly force?: boolean;
}

/** Returns the number of events. */
async function copyToTape(source: Source, path: string): Promise<number> {
  const { TapeWriter } = await import("../tape/tape-writer.ts");
  const tape = TapeWriter.open(path, { bulk: true });
  const declared = new Set<Instrument>();
  let events = 0;
  try {
    await readSource(source, (batch) => {
      for (const instrument of source.instruments.values()) {
        if (!declared.has(instrument)) tape.declare(instrument);
        declared.add(instrument);
      }
      for (const event of batch) tape.append(event);
      events += batch.length;
    });
  } catch (error) {
    tape.abandon();
    throw error;
  }
  tape.close();
  return events;
}

export async function importSource(paths: readonly string[], options: ImportOptions): Promise<void> {
  const source = await openFiles(paths, options);
  const rules = { force: options.force, sources: source.files };
  const events = await writeAtomically(options.out, rules, (draft) => copyToTape(source, draft));
  const names = [...source.instruments.values()].map(({ name, simulated }) =>
    simulated ? `${name} (simulated)` : name,
  );
  const what = names.length > 3 ? counted(names.length, "instrument") : names.join(", ");
  printNotice(`Wrote ${counted(events, "event")} of ${what} to ${options.out}.`);
}
