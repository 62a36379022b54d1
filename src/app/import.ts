import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { counted } from "../core/wording.ts";
import { Pipeline } from "../engine/pipeline.ts";
import { MarketIndex } from "../history/market-index.ts";
import { DiskSpill } from "../history/spill.ts";
import { writeAtomically } from "../io/atomic-file.ts";
import { printNotice } from "../io/print-notice.ts";
import type { WritableExtras } from "../tape/tape-extras.ts";
import { openFiles, readSource, type SourceOptions } from "./sources.ts";

export interface ImportOptions extends SourceOptions {
  readonly out: string;
  readonly force?: boolean;
}

const WORTH_AN_INDEX = 2000;

type Append = (events: readonly MarketEvent[]) => void;

/** Makes a tape, with its index, of what `fill` appends. */
export async function writeTape(
  path: string,
  described: ReadonlyMap<string, Instrument>,
  fill: (append: Append, extras: WritableExtras) => Promise<void>,
): Promise<void> {
  const { TapeWriter } = await import("../tape/tape-writer.ts");
  const tape = TapeWriter.open(path, { bulk: true });
  const spill = new DiskSpill();
  const indexes = new Map<string, MarketIndex>();
  try {
    const declared = new Set<Instrument>();
    const append: Append = (batch) => {
      const names = new Set(batch.map(({ instrument }) => instrument));
      const instruments = [...names].map((name) => described.get(name) ?? { name });
      for (const instrument of instruments) if (!declared.has(instrument)) tape.declare(instrument);
      for (const event of batch) tape.append(event);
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
    };
    await fill(append, tape.extras);
    for (const index of indexes.values()) index.flush();
  } catch (error) {
    tape.abandon();
    throw error;
  } finally {
    spill.close();
  }
  tape.close();
}

export async function importSource(paths: readonly string[], options: ImportOptions): Promise<void> {
  const source = await openFiles(paths, options);
  const rules = { force: options.force, sources: source.files };
  let events = 0;
  const copy = (append: Append): Promise<void> =>
    readSource(source, (batch) => {
      append(batch);
      events += batch.length;
    });
  await writeAtomically(options.out, rules, (draft) => writeTape(draft, source.instruments, copy));
  const names = [...source.instruments.values()].map(({ name, simulated }) =>
    simulated ? `${name} (simulated)` : name,
  );
  const what = names.length > 3 ? counted(names.length, "instrument") : names.join(", ");
  printNotice(`Wrote ${counted(events, "event")} of ${what} to ${options.out}.`);
}
