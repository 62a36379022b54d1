import { Command } from "commander";
import type { Instrument } from "../../core/instrument.ts";
import { counted } from "../../core/wording.ts";
import type { Source } from "../../feeds/source.ts";
import { writeAtomically } from "../../io/atomic-file.ts";
import { printNotice } from "../../io/print-notice.ts";
import { addSourceOptions, openSourceFromFlags, type SourceFlags } from "../options/source-options.ts";
import { readSource } from "../read-source.ts";

interface ImportFlags extends SourceFlags {
  readonly out: string;
  readonly force?: boolean;
}

/** Returns the number of events. */
async function copyToTape(source: Source, path: string): Promise<number> {
  const { TapeWriter } = await import("../../tape/tape-writer.ts");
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

async function importSource(paths: string[], flags: ImportFlags): Promise<void> {
  const source = await openSourceFromFlags(paths, flags);
  const rules = { force: flags.force, sources: source.files };
  const events = await writeAtomically(flags.out, rules, (draft) => copyToTape(source, draft));
  const names = [...source.instruments.values()].map(({ name, simulated }) =>
    simulated ? `${name} (simulated)` : name,
  );
  const what = names.length > 3 ? counted(names.length, "instrument") : names.join(", ");
  printNotice(`Wrote ${counted(events, "event")} of ${what} to ${flags.out}.`);
}

export const command = new Command("import")
  .description("turn any source into a tape, which is smaller and opens at once")
  .argument("[source...]", "files or folders (default: $DATA_PATH)")
  .requiredOption("--out <file>", "the tape to write")
  .option("--force", "replace a file that exists")
  .addHelpText(
    "after",
    `
Examples:
  tapedeck import BTC-USDT-24-08-08.db --out day.tape
  tapedeck import data/ --instrument BTC-USDT --from 2024-08-01 --to 2024-08-07 --out week.tape
  tapedeck import frames.ndjson.gz --venue okx --out capture.tape`,
  )
  .action(importSource);

addSourceOptions(command);
