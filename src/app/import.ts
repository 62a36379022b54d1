import type { Instrument } from "../core/instrument.ts";
import { counted } from "../core/wording.ts";
import { Pipeline } from "../engine/pipeline.ts";
import type { Source } from "../feeds/source.ts";
import { MarketIndex } from "../history/market-index.ts";
import { DiskSpill } from "../history/spill.ts";
import { writeAtomically } from "../io/atomic-file.ts";
import { printNotice } from "../io/print-notice.ts";
import { openFiles, readSource, type SourceOptions } from "./sources.ts";

export interface ImportOptions extends SourceOptions {
  readonly out: string;
  readonly force?: boolean;
}

const WORTH_AN_INDEX = 2000;

/** Returns the number of events. */
async function copyToTape(source: Source, path: string): Promise<number> {
  const { TapeWriter } = await import("../tape/tape-writer.ts");
  const tape = TapeWriter.open(path, { bulk: true });
  const spill = new DiskSpill();
  const indexes = new Map<string, MarketIndex>();
  let events = 0;
  try {
    const declared = new Set<Instrument>();
    await readSource(source, (batch) => {
      const names = new Set(batch.map(({ instrument }) => instrument));
      const instruments = [...names].map((name) => source.instruments.get(name) ?? { name });
      for (const instrument of instruments) if (!declared.has(instrument)) tape.declare(instrument);
      for (const event of batch) tape.append(event);
      events += batch.length;
      for (const instrument of instruments) {
        declared.add(instrument);
        const log = tape.log(instrument.name);
        if (log.length < WORTH_AN_INDEX) continue;
        const index =
          indexes.get(instrument.name) ??
          new MarketIndex(log, new Pipeline(instrument), { market: {}, spill, writesTape: "seldom" });
        indexes.set(instrument.name, index);
        index.read(Infinity);
      }
    });
    for (const index of indexes.values()) index.flush();
  } catch (error) {
    tape.abandon();
    throw error;
  } finally {
    spill.close();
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
